"""sphearly's survey in an open scene."""
import pytest

from harness import ask
from harness.objects import needs_sphearly

pytestmark = needs_sphearly


def survey(scene):
    result = ask("sphearly -sync 1 -quiet", f"bands 500 2000, {scene}, survey")
    return result.values("t60")[0], result.values("late")[0][1:]


@pytest.mark.parametrize("receiver", ["15 11 1.6", "8 10 1.6", "12 3 1", "60 10 2", "5 9 9"])
def test_open_air_has_next_to_no_tail(receiver):
    """No path with two reflections is longer than 100 m here, which is 290 ms."""
    t60_ms, energy = survey(f"open rooms/barrier.obj, source 6 9 1.2, receiver {receiver}, order 2")
    assert max(t60_ms) < 600 and max(energy) < 0.01
