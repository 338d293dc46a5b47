"""Held notes in sphroom~ while the listener and the sources move."""
import numpy as np
import pytest

from harness import render
from harness.rooms import RATE
from harness.signals import level_db, sine
from harness.walks import sidebands_db, walk

HALL = "sphroom~ -sync 1 -open rooms/hall.obj -source 4.5 10 2.5 -receiver 19 13.5 2.3"
LISTENER = walk("receiver", (19, 13.5, 2.3), (-1.3, -0.5, 0), 6, 40)
SOURCE = walk("source", (4.5, 10, 2.5), (0.2, -1.1, 0), 6, 40)


@pytest.mark.parametrize("steps", [LISTENER, SOURCE, LISTENER + SOURCE],
                         ids=["listener", "source", "both"])
def test_a_held_note_has_no_sidebands(steps):
    tone = sine(1000, 6) * np.minimum(np.arange(6 * RATE) / RATE, 1) ** 2
    level = sidebands_db(render(HALL, steps, [tone], 6).audio[:, 3 * RATE:], 1000)
    print(f"\nbeyond 10 Hz of the tone: {level:.1f} dB")
    assert level < -40


@pytest.mark.parametrize("end, wanted_hz", [("receiver", 1000 * (1 - 20 / 343)),
                                            ("source", 1000 / (1 + 20 / 343))])
def test_doppler_is_that_of_the_end_that_moves(end, wanted_hz):
    scene = ("layout mono, material all 1, reset, vertex 0 0 0, vertex 9 0 0, vertex 0 9 0, "
             "face floor 0 1 2, source 1 1 1, receiver 1 1 1")
    steps = walk(end, (3, 1, 1), (20, 0, 0), 1.5, 10)
    heard = render("sphroom~ -sync 1", [scene, *steps], [sine(1000, 1.5)], 1.5).audio[0, RATE // 2:]
    spectrum = np.abs(np.fft.rfft(heard * np.hanning(RATE), 10 * RATE))
    assert spectrum.argmax() / 10 == pytest.approx(wanted_hz, abs=0.3)


def test_a_walk_ends_with_the_sound_of_its_last_place():
    box = "sphroom~ -sync 1 -material all 0.5"
    steps = walk("receiver", (5, 3, 1.7), (-1, 0.5, 0), 0.6) + walk(
        "source", (1, 1, 1.2), (0.5, 0, 0.5), 0.6)
    chord = sum(sine(hz, 2.5, 0.1) for hz in (70, 310, 1900))
    walked = render(box, steps, [chord], 2.5).audio[:, 2 * RATE:]
    placed = render(box, [steps[29][1], steps[-1][1]], [chord], 2.5).audio[:, 2 * RATE:]
    assert level_db(walked - placed) < level_db(placed) - 40


def test_a_millimetre_hardly_changes_the_decay():
    steps = [(5 * i, f"source {4.5 + i / 1000} 10 2.5") for i in range(1, 6)]
    t60s = np.array(render(HALL, steps, seconds=0.04).values("t60"))
    assert len(t60s) == 6 and np.abs(np.diff(np.log(t60s), axis=0)).max() < 0.02
