"""sphpaths~, with the layouts and the path sets that it takes."""
import numpy as np
import pytest
from scipy.signal import hilbert

from harness import Patch, as_text, render
from harness.sets import OCTAVES, mode_set, path, path_set
from harness.signals import burst_db, impulse, level_db, sine

MONO = "sphpaths~ -layout mono"


def mono(messages, samples, seconds=0.5, **options):
    return render(MONO, messages, [samples], seconds, **options).audio[0]


def gain_at(response, hz, rate=48000):
    return np.exp(-2j * np.pi * np.outer(hz, np.arange(len(response))) / rate) @ response


@pytest.mark.parametrize("rate", [8000, 48000, 384000])
def test_flat_paths_are_exact_from_no_delay_on(rate):
    response = mono(path_set(path(0, 0.5), path(125, -0.25)), impulse(), 0.2, rate=rate)
    assert np.array_equal(response, 0.5 * impulse(rate // 5) - 0.25 * impulse(rate // 5, rate // 8))


def test_the_longest_path_is_exact_and_a_longer_one_is_refused():
    result = render(MONO, [path_set(path(10000)), path_set(path(10000.01))], [impulse()], 10.01,
                    allow_errors=True)
    assert np.flatnonzero(result.audio[0]).tolist() == [480000]
    assert len(result.errors) == 1 and "0 to 10000 ms" in result.errors[0]


def test_a_much_longer_path_waits_for_the_worker_while_the_old_set_plays():
    sets = [path_set(path(0, 0.5)), (100, path_set(path(0, 0.25), path(9000, 0.25)))]
    heard = mono(sets, np.ones(96000), 2, realtime=True)
    assert heard[4860] == 0.5 and heard.min() >= 0.25 and heard[-1] == 0.25
    assert mono(sets, np.ones(9600), 0.2, waits=True)[4860] < 0.5


def test_band_gains_hold_at_a_fractional_delay():
    gains = -np.array([0.9, 0.8, 0.85, 0.6, 0.4, 0.2, 0.05])
    response = mono(path_set(path(3.21, gains)), impulse())
    assert np.allclose(abs(gain_at(response, OCTAVES)), -gains, rtol=1e-3)
    assert response.sum() == pytest.approx(gains[0], abs=1e-4)
    assert not response[:154 - 16].any()


@pytest.mark.parametrize("layout, direction, gains", [
    ("layout stereo", (0, 1, 0), [1, 0, 0, 0]),
    ("layout stereo", (-1, 0, 0), [0.70711, 0.70711, 0, 0]),
    ("layout ring 4", (0, -1, 0), [0, 0, 0, 1]),
    ("layout speakers 30 0 -30 0 180 0 0 90", (0, 0, 1), [0, 0, 0, 1]),
    ("layout ambisonic 1", (0.48, 0.6, -0.64), [1, 0.6, -0.64, 0.48]),
    ("bases 3 1 0 0 0 2 0 0 1 1", (0.48, 0.6, -0.64), [0.48, 1.2, -0.04, 0]),
])
def test_a_layout_places_the_path_and_survives_a_dump(layout, direction, gains):
    dumped = render("sphpaths~ -channels 4", [layout, "dump"], seconds=0.01, channels=4).messages()
    assert layout in map(as_text, dumped)
    result = render("sphpaths~ -channels 4", [path_set(path(1, 1, direction)),
                                              *map(as_text, dumped)], [impulse()], 0.01, 4)
    assert np.allclose(result.audio[:, 48], gains, atol=1e-5)


@pytest.mark.parametrize("speed, sets_per_second", [(1, 60), (-10, 60), (30, 60), (5, 10)])
def test_a_moving_path_has_a_steady_doppler_shift(speed, sets_per_second):
    times = np.arange(2 * sets_per_second) / sets_per_second
    sets = [(1000 * t, path_set(path(100 + 1000 * t * speed / 343))) for t in times]
    sound = mono(sets, sine(1000, 2), 2)
    phase = np.unwrap(np.angle(hilbert(sound)))[57600:86400:480]
    shift_hz = np.diff(phase) * 100 / (2 * np.pi) - 1000
    assert shift_hz.mean() == pytest.approx(-1000 * speed / 343, rel=0.01)
    assert np.ptp(shift_hz) < 0.07 * abs(shift_hz.mean())
    assert burst_db(sound[24000:], 6000) < -70


@pytest.mark.parametrize("change", [
    path_set(path(61.3, -0.8)),
    path_set(path(10, [1, 0.1, 1, 0.1, 1, 0.1, 1])),
    path_set(path(10, 1, chain=[3])),
    path_set(path(10.5, [1, 0.3], bands=2), bands=[300, 3000]),
    path_set(*(path(10 + wall, 0.2, chain=[wall]) for wall in range(30))),
    "layout stereo",
], ids=["jump", "colour", "chain", "bands", "dense", "layout"])
def test_a_change_makes_no_click(change):
    sound = mono([path_set(path(10)), (251, change)], sine(220, 1) * np.minimum(
        np.arange(48000) / 4800, 1))
    assert burst_db(sound[9600:]) < -58
    assert level_db(sound[-4800:]) > -50


def test_an_empty_set_fades_out():
    sound = mono([path_set(path(10)), (200, "begin 0, end")], np.ones(48000))
    assert np.allclose(sound[9600:], np.maximum(1 - np.arange(14400) / 2400, 0), atol=1e-6)


def test_dense_reflections_leave_no_offset_unless_raw():
    dense = path_set(*(path(5 + 0.37 * wall, 0.05, chain=[wall]) for wall in range(200)))
    assert abs(mono(dense, np.ones(48000), 1)[-4800:]).max() < 1e-5
    assert mono([dense, "raw 1"], np.ones(48000))[-1] == pytest.approx(10, abs=1e-3)


def test_clear_empties_the_line_and_keeps_the_paths():
    sound = mono([path_set(path(100)), (50, "clear")], impulse(9600) + impulse(9600, 4800))
    assert np.flatnonzero(sound).tolist() == [9600]


def test_a_set_plays_from_text_and_between_the_lines_of_a_modal_set():
    patch = Patch()
    modal = mode_set([[100, 100, 1, 0], [200, 100, 1, 0]]).split(", ")
    paths = path_set(path(1, 0.5), path(2, 0.25)).split(", ")
    lines = modal[:2] + paths[:3] + modal[2:] + paths[3:] + ["room 1 2 3", "t60 5", "done 1"]
    patch.files["set.txt"] = ";\n".join(lines) + ";\n"
    text, sequence = patch.add("text define stored"), patch.add("text sequence stored")
    player = patch.chain(sequence, MONO)
    patch.send(text, "read set.txt")
    patch.send(sequence, "line 0, bang")
    patch.feed(player, impulse())
    patch.record(player)
    assert patch.run().audio[0, [48, 96]].tolist() == [0.5, 0.25]


@pytest.mark.parametrize("message, words", [
    (f"begin 3, path 1 2 3, {path(5)}, path x, end", "path takes <delay ms>"),
    (f"begin 1, {path(5)} 4, end", "order 0 with 7 bands has 13 numbers, not 14"),
    (path_set(path(-1)), "delay takes 0 to"),
    (path_set(path(1, chain=[0.5])), "a wall takes a whole number"),
    ("begin 1, path 1 1 1 0 0 0 1 1 1 1e999 1 1 1, end", "not inf"),
    (f"begin 2, {path(5)}, end", "announced 2 paths, but 1 came"),
    (f"begin 0, {path(5)}, {path(6)}, end", "announced 0 paths, but more came"),
    (f"{path(5)}, {path(6)}, end", "path must follow begin <count>"),
    ("end", "end must follow begin"),
    ("begin 1e9, end", "0 to 1000000"),
    ("bands 200 100", "bands must rise"),
    ("bands" + " 1" * 33, "1 to 32 frequencies"),
    ("layout ambisonic 1", "create it with -channels 4"),
    ("layout quad", "mono, stereo, ring, speakers or ambisonic, not quad"),
    ("layout speakers 0 0 90", "pairs of azimuth and elevation"),
    ("bases 3 1 0 0 1", "vectors of 3 numbers"),
])
def test_a_bad_message_gives_one_error_and_changes_nothing(message, words):
    result = render(MONO, [path_set(path(1)), message], [impulse()], 0.01, allow_errors=True)
    assert len(result.errors) == 1 and words in result.errors[0]
    assert np.array_equal(result.audio[0], impulse(480, 48))
