"""A week of each signal object in a batch Pd, changed all the while as an installation would.

It runs at 8 kHz to take minutes rather than hours; a week is then 1.13 times 2^32 samples.
`make soak DAYS=1` shortens it.
"""
import os

import numpy as np
import pytest

from harness import Patch
from harness.meter import add_meter, read_meter
from harness.objects import MODES, PATHS, SIGNAL

DAYS = float(os.environ.get("QSPACE_DAYS") or 7)
PERIODS = 56

# For each object: its settings, and two messages that take turns every 20 s.
LIVES = {
    "qreverb~": ("evolve 30000", "bang, spread 300", "spread 350"),
    "qfdn~": ("preset hall", "rotate 0 y 0.3, state", "rotate 0 y 0"),
    "poisson~": ("report 1", "bang, spatial scatter", "spatial wide"),
    "sphpaths~": ("glide 500", PATHS.replace("40.7", "41.9"), PATHS),
    "sphmodes~": ("fade 200", MODES.replace("220", "330") + ", partial 0 440 0.01 0 900", MODES),
    "sphtail~": ("t60 900", "t60 1400", "t60 900"),
    "sphroom~": ("gain 0.5", "receiver 3 2 1.2, head 40", "receiver 2.6 2.2 1.2, head 0"),
    "sphbinaural~": ("equalize 1", "head 40 10 0", "quaternion 1 0 0 0"),
    "sphsplit~": ("gain 1", "frequency 100", "frequency 300"),
}


@pytest.mark.parametrize("subject", SIGNAL, ids=str)
def test_level_and_memory_stay_flat(subject):
    settings, *changes = LIVES[subject.name]
    patch = Patch(8000)
    box = patch.add(f"{subject.name} -sync 1")
    patch.send(box, f"{subject.start}, {settings}")
    source = patch.chain("noise~", "*~ 0.1")
    for inlet in range(subject.inputs):
        patch.connect(source, box, inlet=inlet)
    for turn, change in enumerate(changes, 1):
        patch.chain("loadbang", f"delay {20000 * turn}", "metro 40000", patch.message(change), box)
    period_s = DAYS * 86400 / PERIODS
    add_meter(patch, box, period_s)
    patch.stop_on(patch.chain("loadbang", f"delay {period_s * (PERIODS + 0.01)} 1 sec"), "bang")
    level_db, heap_kb = read_meter(patch.run(timeout=None))
    growth_kb = heap_kb[PERIODS // 2:].max() - heap_kb[:PERIODS // 2].max()
    print(f"\n{subject.name}: {DAYS:g} days, level {level_db.min():.2f} to {level_db.max():.2f} dB,"
          f" heap {heap_kb[0]:.0f} kB at first and {heap_kb[-1]:.0f} kB at last")
    assert len(level_db) == PERIODS
    assert level_db.min() > -60 and np.ptp(level_db) < 1
    assert growth_kb <= 0.02 * heap_kb.max()
