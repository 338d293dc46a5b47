"""-mc, in whichever Pd the tests are given: make test-pd PD=<a newer Pd> ONLY=multichannel."""
import numpy as np
import pytest

from harness import Patch
from harness.objects import SIGNAL
from harness.signals import noise

SUBJECTS = [subject for subject in SIGNAL if subject.takes_channels]


@pytest.fixture(scope="module")
def has_multichannel():
    patch = Patch()
    patch.add("snake~")
    return not patch.run(allow_errors=True).errors


def play(subject, flags, unpack, channels):
    patch = Patch()
    box = patch.add(f"{subject.name} -sync 1 -channels 5 {flags}")
    patch.send(box, f"layout ring 5, {subject.start}")
    if subject.inputs:
        patch.feed(box, noise(0.2))
    patch.record(patch.chain(box, unpack) if unpack else box, channels)
    return patch.run(0.5, allow_errors=True)


@pytest.mark.parametrize("subject", SUBJECTS, ids=str)
def test_one_outlet_carries_the_channels_or_says_why_not(subject, has_multichannel):
    separate = play(subject, "", None, 5)
    assert separate.audio.any() and not separate.errors
    if has_multichannel:
        together = play(subject, "-mc", "snake~ out 5", 5)
        assert np.array_equal(together.audio, separate.audio) and not together.errors
    else:
        first = play(subject, "-mc", None, 1)
        assert np.array_equal(first.audio[0], separate.audio[0])
        assert len(first.errors) == 1 and "needs Pd 0.54" in first.errors[0]
