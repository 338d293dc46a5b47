"""Released presets and dumps keep their sound.

released/sounds-<version>.json holds fingerprints of seeded takes. To write a release's file:

    QSPACE_BUILD=<its build folder> PYTHONPATH=tests python3 tests/pd/test_released_sound.py > ...
"""
import json
from pathlib import Path

import numpy as np
import pytest

from harness import music, render

RELEASED = Path(__file__).with_name("released")
SECONDS, PARTS, PROJECTIONS = 1.5, 6, 8
INLETS = {"qreverb~": 2, "qfdn~": 1, "poisson~": 0}

# An object with its flags; and after a colon, messages at the start or, after a time, later.
TAKES = [
    *(f"{name}: dump" for name in INLETS),
    *(f"qreverb~ -preset {name}" for name in ("subtle", "medium", "heavy", "extreme")),
    "qreverb~ -raw 1", "qreverb~ -topology taps", "qreverb~ -trigger -20 -evolve 2000",
    "qreverb~: 300 bang; 500 mean 60; 900 tail 400, release",
    *(f"qfdn~ -preset {name}" for name in ("hall", "cathedral", "gong", "pluck", "echo", "bounce",
                                           "drone", "static", "mist")),
    *(f"qfdn~ -preset {name} -raw 1" for name in ("fig6", "fig9", "fig12")),
    *(f"poisson~ -preset {name} -fade 10: 0 1"
      for name in ("standard", "dense", "rhythmic", "chaotic")),
    "poisson~ -preset dense -raw 1: 0 1",
    *(f"qreverb~ -preset {name}" for name in ("close", "lush", "scatter", "bloom", "cavern")),
    *(f"qfdn~ -preset {name}" for name in ("chamber", "endless", "geiger"))]
SAVED = {(path.stem.removeprefix("sounds-"), take): prints
         for path in sorted(RELEASED.glob("sounds-*.json"))
         for take, prints in json.loads(path.read_text() or "{}").items()}

# Takes that had a fault corrected keep their level and decay, within so many dB, and not their
# samples.
CORRECTED = {("1.0", "qfdn~ -preset hall"): 2, ("1.0", "qfdn~ -preset cathedral"): 2,
             ("1.0", "qfdn~ -preset pluck"): 3}


def play(take):
    text, _, script = take.partition(": ")
    name = text.split()[0]
    if script == "dump":
        messages = (RELEASED / f"{name}-1.0.txt").read_text().replace("\n", "").split(";")[:-1]
        messages += ["1"] * (name == "poisson~")
    else:
        messages = [(int(ms), rest) for ms, rest in
                    (entry.split(" ", 1) for entry in script.split("; ") if entry)]
    sound = 0.5 * music.drums()[:48000] + 0.2 * music.chord()[:48000]
    return render(f"{text} -seed 7 -sync 1", messages, [sound, sound[::-1]][:INLETS[name]],
                  SECONDS).audio


def fingerprint(audio):
    """The RMS of each part, and products with random signs. These differ between two takes by
    about the RMS of their difference."""
    signs = np.random.RandomState(1).choice([-1.0, 1.0], (PROJECTIONS, audio.size))
    return {"rms": np.sqrt(np.mean(audio.reshape(2, PARTS, -1) ** 2, axis=(0, 2))),
            "products": signs @ audio.ravel() / np.sqrt(audio.size)}


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize("version, take", SAVED)
def test_a_released_take_sounds_the_same(version, take):
    released = SAVED[version, take]
    ours, level = fingerprint(play(take)), rms(released["rms"])
    assert level > 1e-3
    assert ours["rms"] == pytest.approx(
        released["rms"], rel=10 ** (CORRECTED.get((version, take), 0.1) / 20) - 1, abs=1e-3 * level)
    if (version, take) not in CORRECTED:
        assert rms(ours["products"] - released["products"]) < 0.01 * level


if __name__ == "__main__":
    print("{\n" + ",\n".join(
        f"{json.dumps(take)}: " + json.dumps({key: [float(f"{x:.5g}") for x in values]
                                              for key, values in fingerprint(play(take)).items()})
        for take in TAKES) + "\n}")
