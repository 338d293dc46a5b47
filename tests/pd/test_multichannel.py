"""-mc, in whichever Pd the tests are given: make test-pd PD=<a newer Pd> ONLY=multichannel."""
import re
import subprocess

import numpy as np
import pytest

from harness import Patch
from harness.objects import SIGNAL
from harness.run import PD
from harness.signals import noise

VERSION = subprocess.run([*PD, "-version"], capture_output=True, text=True)
HAS_MULTICHANNEL = int(re.search(r"Pd-0\.(\d+)", VERSION.stdout + VERSION.stderr)[1]) >= 54
SUBJECTS = [subject for subject in SIGNAL if subject.takes_channels]


def play(subject, flags, unpack, channels):
    patch = Patch()
    box = patch.add(f"{subject.name} -sync 1 -channels 5 {flags}")
    patch.send(box, f"layout ring 5, {subject.start}")
    if subject.inputs:
        patch.feed(box, noise(0.2))
    patch.record(patch.chain(box, unpack) if unpack else box, channels)
    return patch.run(0.5, allow_errors=True)


@pytest.mark.parametrize("subject", SUBJECTS, ids=str)
def test_one_outlet_carries_the_channels_or_says_why_not(subject):
    separate = play(subject, "", None, 5)
    assert separate.audio.any() and not separate.errors
    if HAS_MULTICHANNEL:
        together = play(subject, "-mc", "snake~ out 5", 5)
        assert np.array_equal(together.audio, separate.audio) and not together.errors
    else:
        first = play(subject, "-mc", None, 1)
        assert np.array_equal(first.audio[0], separate.audio[0])
        assert len(first.errors) == 1 and "needs Pd 0.54" in first.errors[0]
