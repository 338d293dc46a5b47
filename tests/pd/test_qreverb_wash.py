"""qreverb~ as a smooth reverb: decay, diffusion, damping, cross, freeze and the wet stage."""
import itertools

import numpy as np
import pytest

from harness import Patch, render, tails
from harness.signals import burst_db, impulse, level_db, noise, sine

WET = "qreverb~ -seed 1 -sync 1 -wet 1 -dry 0"


def play(flags, sound, seconds, score=(), rate=48000):
    return render(f"{WET} -mono {flags}", score, [sound], seconds, rate=rate).audio


@pytest.fixture(scope="module")
def lush():
    return [play(f"-preset lush -draw {draw}", impulse(), 3)[draw % 2] for draw in range(4)]


def test_lush_is_dense_smooth_and_darkens(lush):
    t30_s, density, deviation_db, treble = tails.figures(lush)
    assert t30_s == pytest.approx(2.4, rel=0.05)
    assert density > 0.95 and deviation_db < 6.05 and 0.4 < treble < 0.6


def test_each_draw_of_lush_has_its_own_swells(lush):
    """Two takes of one decaying noise would differ by 0.2 dB in these spans of 40 ms."""
    envelopes = [np.array([level_db(part) for part in np.split(each[1920:40320], 20)])
                 for each in lush]
    for a, b in itertools.combinations(envelopes, 2):
        assert np.std(a - b) > 0.9


@pytest.mark.parametrize("flags, decay_s, rate", [
    ("", 0.5, 48000), ("-preset extreme", 2, 16000), ("-preset lush", 1.2, 96000),
    ("-topology taps", 4, 16000), ("-preset lush", 40, 8000)])
def test_decay_is_the_t30_and_leaves_the_level(flags, decay_s, rate):
    pair = play(f"{flags} -decay {1000 * decay_s} -damping 0", impulse(), decay_s + 0.5, rate=rate)
    found = np.mean([tails.octave_t30_s(side, 1000, rate) for side in pair])
    assert found == pytest.approx(decay_s, rel=0.07)
    assert 10 * np.log10(np.sum(pair ** 2) / 2) == pytest.approx(0, abs=1.5)


def test_diffusion_adds_density_and_no_colour():
    takes = [play(f"-preset subtle -diffusion {amount}", impulse(), 5)[0] for amount in (0, 0.4, 1)]
    none, some, full = map(tails.echo_density, takes)
    assert none < 0.2 < some < 0.8 < full
    plain, _, diffused = abs(np.fft.rfft(takes)[:, 1000:])
    assert level_db(diffused - plain) < level_db(plain) - 50


@pytest.mark.parametrize("rate", [44100, 96000])
def test_damping_darkens_the_combs_alone_at_any_rate(rate):
    ratios = [tails.treble_ratio(play(f"-damping {amount}", impulse(), 3.5, rate=rate)[0], rate)
              for amount in (0, 1)]
    assert ratios[0] > 0.85 and ratios[1] < 0.65


def test_cross_leads_one_input_to_both_sides():
    def heard(flags, right):
        return render(f"{WET} {flags}", [], [noise(1), right * noise(1)], 1).audio
    assert not heard("-preset lush -cross 0", 0)[1].any()
    left, right = heard("-preset lush -cross 1", 0)
    assert level_db(right) == pytest.approx(level_db(left), abs=1)
    assert abs(np.corrcoef(left, right)[0, 1]) < 0.1
    assert heard("-cross 0.7", 1) == pytest.approx(heard("", 1), abs=1e-5)


@pytest.mark.parametrize("preset", ["medium", "lush", "close"])
def test_freeze_holds_the_sound_for_a_minute_and_takes_no_more(preset):
    rate = 8000
    sound = np.concatenate([noise(2.1, rate=rate), noise(10, rms=0.5, rate=rate)])
    heard = play(f"-preset {preset} -damping 0.1", sound, 70,
                 [(2000, "freeze 1"), (64000, "freeze 0")], rate)

    def during(start_s):
        return level_db(heard[:, start_s * rate:(start_s + 1) * rate])
    assert during(3) == pytest.approx(during(1), abs=4.5)
    assert during(63) == pytest.approx(during(3), abs=0.5)
    assert during(69) < during(63) - 60


def test_the_dry_sound_passes_a_frozen_reverb():
    assert play("-freeze -dry 1", noise(0.5), 0.5)[0] == pytest.approx(noise(0.5), abs=1e-6)


@pytest.mark.parametrize("preset", ["subtle", "lush"])
@pytest.mark.parametrize("messages", [
    "decay 300, decay 9000, decay off", "diffusion 0.3, diffusion 1, diffusion 0",
    "damping 1, damping 0", "cross 1, cross 0", "freeze 1, freeze 0",
    "preset close, bang, preset medium, preset lush"])
def test_changes_do_not_click(preset, messages):
    tone = sine(220, 2) * np.minimum(np.arange(96000) / 4800, 1) ** 2
    score = [(500 + 130 * step, text) for step, text in enumerate(messages.split(", ") * 2)]
    assert burst_db(render(f"{WET} -preset {preset}", score, [tone, 0 * tone], 2).audio) < -60


def test_clear_empties_everything():
    heard = play("-preset lush -predelay 100", noise(0.4), 1.5, [(450, "freeze 1"), (640, "clear")])
    assert level_db(heard[:, 24000:30000]) > -35 and abs(heard[:, 30784:]).max() < 1e-9


def test_the_wet_stage_acts_on_the_reflections_also_in_a_render():
    plain = play("-preset lush", impulse(), 0.5)
    staged = play("-preset lush -predelay 50 -width 0 -dry 1", impulse(), 0.5)
    assert staged[0, 0] == 1
    assert staged[0, 2400:] == pytest.approx(plain.sum(0)[:-2400] / np.sqrt(2), abs=1e-6)
    patch = Patch()
    patch.array("in", impulse())
    patch.array("out", keep=True)
    box = patch.add(f"{WET} -preset lush -predelay 50 -width 0 -dry 1 -freeze")
    patch.send(box, "render in out")
    assert patch.run().arrays["out"][1:24000] == pytest.approx(staged[0, 1:], abs=1e-6)
