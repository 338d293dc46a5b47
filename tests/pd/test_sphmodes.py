"""sphmodes~, with the modal sets and partials that it takes."""
import numpy as np
import pytest

from harness import render
from harness.sets import modal_response, mode_set, path, path_set, random_modes
from harness.signals import burst_db, impulse, level_db, sine

MODES = [[0, 200, 0.1, 0, 0.2, 3], [30, 20000, 0.3, 1, -0.1, 2], [440, 3, 0.2, 0, 0.1, -1],
         [24000, 500, 0.1, 0, 0.1, 3.14159]]


@pytest.mark.parametrize("modes", [MODES, random_modes(3000)], ids=["edges", "crowd"])
def test_an_impulse_and_a_bang_give_the_sum_of_the_modes(modes):
    expected = modal_response(modes, 2400)
    driven = render("sphmodes~", mode_set(modes), [impulse()], 0.05).audio
    struck = render("sphmodes~", [mode_set(modes), "bang"], seconds=0.05).audio
    assert np.array_equal(driven, struck)
    assert level_db(driven - expected) < level_db(expected) - 110


@pytest.mark.parametrize("rate, block", [(8000, None), (384000, None), (48000, "64 1 2")])
def test_at_another_rate_a_set_sounds_the_same(rate, block):
    modes = [[440, 100, 0.01, 0.5], [30000, 100, 0 if rate > 8000 else 1, 0]]
    options = dict(seconds=0.25, rate=rate, block=block)
    struck = render("sphmodes~", [mode_set(modes, 96000), "strike 2", "partial 1 440 0.02 0.5 100"],
                    **options).audio
    assert np.allclose(struck, 2 * modal_response(modes[:1], rate // 4, rate), atol=1e-7)
    driven = render("sphmodes~", mode_set(modes, 96000), [sine(440, 0.25, 1, rate)], **options)
    resonance = 0.01 / 2 * 96000 * 0.1 / np.log(1000)
    assert abs(driven.audio[0, -rate // 50:]).max() == pytest.approx(resonance, rel=0.02)


@pytest.mark.parametrize("change", [
    mode_set([[210, 900, -0.002, 2]]),
    mode_set([[333, 100, 0.01, 0], [9000, 10, 0.1, 0]]),
    "begin 0 1 48000, end",
    "layout stereo",
], ids=["amplitude", "modes", "empty", "layout"])
def test_a_change_makes_no_click(change):
    sound = render("sphmodes~", [mode_set([[210, 900, 0.001, 0]]), (301, change)], [sine(220, 1)],
                   0.5).audio[0]
    assert burst_db(sound[9600:]) < -60


def test_modes_ring_on_while_a_listener_moves():
    sets = [(step * 1000 / 60, mode_set([[50, 5000, np.cos(step / 20), 0]])) for step in range(61)]
    sound = render("sphmodes~", [sets[0], "bang", *sets[1:]], seconds=1.2).audio[0]
    assert np.allclose(sound[52800:], modal_response([[50, 5000, np.cos(3), 0]], 57600)[0, 52800:],
                       atol=1e-6)
    assert burst_db(sound[2400:]) < -80


@pytest.mark.parametrize("layout, gains", [
    ("layout mono", [1, 0, 0, 0]),
    ("layout ring 4", [0.5] * 4),
    ("layout ambisonic 1", [1, 0, 0, 0]),
])
def test_a_layout_spreads_a_set_of_one_channel(layout, gains):
    result = render("sphmodes~ -channels 4", [mode_set([[100, 100, 1, 0]]), layout, "bang"],
                    seconds=0.01, channels=4)
    assert np.allclose(result.audio[:, 0], gains)


def test_channels_without_an_outlet_are_left_out():
    result = render("sphmodes~ -channels 1", [mode_set(MODES), "bang", "partial 1 100 1 0 100"],
                    seconds=0.01, channels=1)
    assert np.allclose(result.audio, modal_response(MODES, 480)[:1], atol=1e-6)


def test_a_partial_waits_for_its_delay_and_clear_ends_it():
    sound = render("sphmodes~", [mode_set(MODES), "bang, clear", "partial 1 300 0.5 1 80 10",
                                 (40, "clear")], seconds=0.05).audio
    assert np.allclose(sound[1, 480:1920], modal_response([[300, 80, 0.5, 1]], 1440), atol=1e-6)
    assert not (sound[0].any() or sound[1, :480].any() or sound[1, 1920:].any())


def test_path_sets_pass_by_even_within_a_modal_set():
    lines = mode_set(MODES).split(", ")
    messages = [*lines[:3], path_set(path(1)), *lines[3:], path_set(), "bang"]
    assert np.allclose(render("sphmodes~", messages, seconds=0.01).audio,
                       modal_response(MODES, 480), atol=1e-6)


@pytest.mark.parametrize("message, words", [
    ("begin 2 1 48000, mode 100 100 1, mode 1, end", "1 channels has 4 numbers, not 3"),
    (mode_set([[100, -1, 1, 0]]), "t60 takes 0 to"),
    (mode_set([[-100, 1, 1, 0]]), "frequency takes 0 to"),
    ("begin 1 1 48000, mode 100 100 1e999 0, end", "not inf"),
    ("begin 1 1 0, mode 100 100 1 0, end", "sample rate takes 1 to"),
    ("begin 1 65 48000, end", "from 1 to 64"),
    ("begin 2 1 48000, mode 100 100 1 0, end", "announced 2 modes, but 1 came"),
    ("begin 1, mode 100 100 1 0, end", "begin <count> <channels> <sample rate>"),
    ("partial 100 1 0", "partial takes <channel>"),
    ("partial 0 100 1 0 -5", "t60 takes 0 to"),
    ("strike", "strike takes <strength>"),
])
def test_a_bad_message_gives_one_error_and_changes_nothing(message, words):
    result = render("sphmodes~", [mode_set(MODES), message, "bang"], seconds=0.01,
                    allow_errors=True)
    assert len(result.errors) == 1 and words in result.errors[0]
    assert np.allclose(result.audio, modal_response(MODES, 480), atol=1e-6)
