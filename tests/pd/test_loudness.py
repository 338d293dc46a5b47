"""Presets are equally loud, by plain RMS and by ITU-R BS.1770, whatever is played into them."""
from pathlib import Path

import numpy as np
import pytest
from scipy import signal
from scipy.io import wavfile

from harness import Patch, render
from harness.signals import impulse, level_db, noise

RATE = 48000
QFDN = ("hall chamber cathedral gong pluck echo bounce drone static mist "
        "fig2 fig3 fig4 fig6 fig9 fig12 fig13 fig14").split()
QREVERB = "subtle medium heavy extreme close lush scatter bloom cavern".split()
# These lose the treble, where white noise has its power, and have no gain control to make it up.
DARK = "hall chamber cathedral close lush scatter bloom cavern".split()
VOICE = Path("/usr/share/puredata/doc/sound/voice.wav")
K_WEIGHTING = [[1.53512486, -2.69169619, 1.19839281, 1, -1.69065929, 0.73248077],
               [1, -2, 1, 1, -1.99004745, 0.99007225]]


def material(kind, seconds):
    if kind == "speech":
        if not VOICE.exists():
            pytest.skip("needs the recording in Pd's documentation")
        rate, samples = wavfile.read(VOICE)
        return np.resize(signal.resample_poly(samples / 32768, RATE, rate), seconds * RATE)
    sound = noise(seconds)
    if kind == "pink":
        hz = np.fft.rfftfreq(len(sound), 1 / RATE)
        sound = np.fft.irfft(np.fft.rfft(sound) * (hz >= 20) * np.sqrt(3000 / (hz + 1)))
    return sound


def wet_outputs(boxes, sound):
    """[box, side, frame]"""
    patch = Patch(RATE)
    for text in boxes:
        box = patch.add(f"{text} -seed 1 -wet 1 -dry 0")
        patch.feed(box, sound)
        patch.record(box, 2)
    return patch.run(len(sound) / RATE).audio.reshape(len(boxes), 2, -1)


def gains_db(outputs, sound):
    """After the first second."""
    return np.array([level_db(each[..., RATE:]) - level_db(sound[RATE:]) for each in outputs])


@pytest.mark.parametrize("kind", ["white", "pink", "speech"])
@pytest.mark.parametrize("name, presets", [("qfdn~", QFDN), ("qreverb~ -mono", QREVERB)])
def test_presets_are_within_3_db(name, presets, kind):
    sound = material(kind, 5)
    presets = [preset for preset in presets if kind != "white" or preset not in DARK]
    outputs = wet_outputs([f"{name} -preset {preset}" for preset in presets], sound)
    weighted = signal.sosfilt(K_WEIGHTING, outputs), signal.sosfilt(K_WEIGHTING, sound)
    for gains in gains_db(outputs, sound), gains_db(*weighted):
        assert np.ptp(gains) < 3 and abs(gains).max() < 3, dict(zip(presets, gains.round(1)))


def test_one_message_from_the_default_network_leaves_both_sides_usable():
    flags = [f"-structure {name}" for name in
             "comb comb2 entangled marginal amplitude statespace classic".split()]
    flags += [f"-gate {name}" for name in "identity hadamard householder random".split()]
    flags += ["-qubits 1", "-qubits 2", "-qubits 3", "-join cnot", "-measure 0", "-shots 8"]
    sound = material("speech", 3)
    outputs = wet_outputs([f"qfdn~ {each}" for each in flags], sound)
    for each, sides in zip(flags, outputs):
        assert abs(gains_db(sides, sound)).max() < 6, each


def test_levelling_leaves_the_tail_alone():
    """A comb's echoes of a burst keep their ratio, whatever the burst did to the gain."""
    sound = np.concatenate([noise(1), np.zeros(2 * RATE)])
    left = wet_outputs(["qfdn~ -preset fig2 -samples 4800 -feedback 0.9 -ring 0"], sound)[0, 0]
    laps_db = [level_db(lap) for lap in np.split(left[RATE + 9600:], 18)]
    assert np.diff(laps_db) == pytest.approx(20 * np.log10(0.9), abs=0.02)


def test_neither_an_offset_nor_lone_clicks_move_the_level():
    sound = noise(4, rms=0.02)
    plain, lifted = (wet_outputs(["qfdn~ -preset fig2"], each) for each in (sound, sound + 0.2))
    assert level_db(lifted[..., -RATE:]) == pytest.approx(level_db(plain[..., -RATE:]), abs=1.5)
    clicks = np.tile(0.5 * impulse(RATE), 4)
    left = render("qfdn~ -ring 500 -dry 0", [], [clicks], 4).audio[0]
    assert level_db(left[-RATE:]) == pytest.approx(level_db(left[:RATE]), abs=0.2)
