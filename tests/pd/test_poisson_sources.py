"""[poisson~] as a granulator: transposition, live input, level, envelopes, the grid, presets."""
import json

import numpy as np
import pytest
from scipy import signal

from harness import ROOT, Patch, music, render
from harness.signals import burst_db, level_db, noise, sine

RATE = 48000
AS_IT_IS = "base 261.626, range 0"


def granulate(messages, samples, seconds=2, live=False, later=()):
    patch = Patch()
    box = patch.add("poisson~ -seed 3 -fade 0 " + ("-input" if live else "-source sample"))
    if live:
        patch.feed(box, samples, inlet=1)
    else:
        patch.array("sample", samples)
    patch.send(box, f"{AS_IT_IS}, {messages}, 1")
    for at_ms, text in later:
        patch.send(box, text, at_ms)
    patch.record(box)
    return patch.run(seconds).audio[0]


def spectrum(audio):
    return signal.welch(audio, RATE, "blackmanharris", 8192)


def peak_hz(audio):
    hz, power = spectrum(audio)
    return hz[np.argmax(power)]


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize("semitones", [-7, 5, 12, 31])
def test_a_transposed_sawtooth_has_only_its_harmonics(semitones, live):
    phase = 2 * np.pi * 440 * np.arange(2 * RATE) / RATE
    sawtooth = sum(np.sin(k * phase) / k for k in range(1, 55)) / 2
    audio = granulate(f"transpose {semitones}, length 200, history 1300, raw 1", sawtooth, 2, live)
    hz, power = spectrum(audio[-RATE // 2:])
    pitch = 440 * 2 ** (semitones / 12)
    between = np.abs(hz - pitch * np.round(hz / pitch)) > 80
    assert peak_hz(audio) == pytest.approx(pitch, abs=6)
    assert 10 * np.log10(power[between].sum() / power.sum()) < -60


@pytest.mark.parametrize("settings", ["transpose 0", "transpose 0 24, reverse 0.5",
                                      "length 2000, transpose 12"])
def test_live_grains_never_meet_the_write_head(settings):
    tone = sine(203.7, 4) * signal.windows.tukey(4 * RATE, 0.05)
    audio = granulate(f"history 300, {settings}", tone, 4, live=True,
                      later=[(1500, "history 9000"), (2500, "history 100")])
    assert level_db(audio) > -45
    assert burst_db(audio, 4000) < -70


def test_history_is_how_far_back_grains_read():
    audio = granulate("history 700, low 100, high 100, length 50", noise(0.5), live=True)
    assert level_db(audio[round(1.05 * RATE):round(1.15 * RATE)]) > -50
    assert level_db(audio[round(1.28 * RATE):]) < -120


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize("sound, gain", [("speech", 0.2), ("chord", 0.03), ("chord", 1)])
def test_match_allows_for_the_level_of_the_source(sound, gain, live):
    samples = np.tile(gain * music.SOUNDS[sound](), 3)
    audio = granulate("match 1, low 30, high 30", samples, 12, live)
    assert level_db(audio[4 * RATE:]) == pytest.approx(-22, abs=2)


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize("chance", [0, 1])
def test_reverse_turns_a_rising_sweep_into_falling_grains(chance, live):
    sweep = signal.chirp(np.arange(6 * RATE) / RATE, 500, 6, 6500)
    audio = granulate(f"reverse {chance}, voices 1, low 9, high 9, length 300", sweep, 6, live)
    analytic = signal.hilbert(audio * signal.windows.tukey(len(audio), 0.05))
    hz = np.diff(np.unwrap(np.angle(analytic))) * RATE / (2 * np.pi)
    loud = np.abs(analytic[481:]) > 0.8 * np.abs(analytic).max()
    slope = np.median((hz[480:] - hz[:-480])[loud]) * 100
    assert slope == pytest.approx(-1000 if chance else 1000, rel=0.05)


def sines(messages, seconds, **options):
    return render("poisson~ -seed 3 -fade 0", [f"{messages}, 1"], seconds=seconds, **options)


def test_transpose_shifts_and_spreads_the_pitch():
    grains = np.array(sines("report 1, base 440, range 0, high 300, transpose 7 2", 2)
                      .values("grain"))
    semitones = 12 * np.log2(grains[:, 2] / 440)
    assert np.percentile(semitones, [0, 50, 100]) == pytest.approx([5, 7, 9], abs=0.2)


@pytest.mark.parametrize("shape, earliest, latest", [
    ("hann", 0.49, 0.51), ("flat", 0.49, 0.51), ("percussive", 0, 0.15), ("swell", 0.85, 1)])
def test_an_envelope_places_a_grains_energy_and_keeps_the_clouds_level(shape, earliest, latest):
    result = sines(f"envelope {shape}, report 1, raw 1, voices 1, base 2000, length 400", 1.5)
    first = round(result.values("grain")[0][0] * RATE / 1000)
    energy = result.audio[0, first:first + round(0.4 * RATE)] ** 2
    assert earliest < np.average(np.linspace(0, 1, len(energy)), weights=energy) < latest
    cloud = sines(f"envelope {shape}, low 200, high 200", 4).audio[0, RATE:]
    assert level_db(cloud) == pytest.approx(-22, abs=0.7)


@pytest.mark.parametrize("pull", [0, 0.5, 0.95])
def test_the_grid_draws_each_onset_towards_its_nearest_beat(pull):
    free, drawn = (np.array(sines(f"report 1, high 60, grid {grid}", 4).values("grain"))[:200, 0]
                   for grid in ("", f"250 {pull}"))
    assert drawn == pytest.approx(free + pull * (250 * np.round(free / 250) - free), abs=0.01)


def test_a_full_pull_puts_a_periods_grains_on_every_beat_from_the_first():
    grains = np.array(sines("report 1, randomize 0, low 400, high 400, length 9, grid 250", 1.9)
                      .values("grain"))
    beats, counts = np.unique(np.round(grains[:, 0], 2), return_counts=True)
    assert list(beats) == list(range(0, 2000, 250))
    assert counts == pytest.approx(300, abs=4 * np.sqrt(300))


@pytest.mark.parametrize("preset, lowest, highest, correlation", [
    ("shimmer", 1500, 12000, 0.3), ("rumble", 10, 130, 0.3), ("rain", 500, 12000, 0.3),
    ("pulse", 80, 1200, 0.9), ("bells", 200, 2500, 0.9)])
def test_presets_have_their_own_registers_at_one_level(preset, lowest, highest, correlation):
    audio = sines(f"preset {preset}", 20).audio[:, 3 * RATE:]
    hz, power = spectrum(audio[0])
    assert power[(hz > lowest) & (hz < highest)].sum() > 0.98 * power.sum()
    assert level_db(audio) == pytest.approx(-22, abs=1.5)
    assert abs(np.corrcoef(audio)[0, 1]) < correlation


def test_transpose_follows_ramp():
    result = render("poisson~ -seed 3 -report 1 -range 0 -base 200 -low 200 -high 200",
                    ["1", (500, "ramp 1000, transpose 12")], seconds=2)
    onsets, _, hz, *_ = np.array(result.values("grain")).T
    assert 12 * np.log2(hz / 200) == pytest.approx(np.interp(onsets, [500, 1500], [0, 12]), abs=0.5)


TAKES = json.loads((ROOT / "tests/pd/released/poisson~-1.0-takes.json").read_text())


@pytest.mark.parametrize("settings", TAKES)
def test_a_seed_gives_the_take_that_it_gave_in_1_0(settings):
    patch = Patch()
    box = patch.add("poisson~ -seed 7")
    patch.array("sample", sine(220, 1))
    patch.send(box, f"{settings}, 1")
    patch.record(box, 2)
    assert patch.run(3).audio[:, 72000::9001].ravel() == pytest.approx(TAKES[settings], abs=1e-4)
