"""What the grain display and the lesson on gaps draw."""
import numpy as np
import pytest

from harness import Patch
from harness.run import LIBRARY


def opened(path):
    """A patch that holds a copy of a shipped one, whose $0 is 777."""
    patch = Patch()
    patch.files = {"copy.pd": (LIBRARY / path).read_text().replace("\\$0", "777")}
    return patch, patch.add("copy")


def test_the_cloud_places_a_grain_by_time_pitch_and_length_and_later_hides_it():
    patch, cloud = opened("qs-cloud.pd")
    pointer = patch.add("pointer")
    get = patch.chain(pointer, "get 777-grain x y end on")
    for outlet, field in enumerate(["x", "y", "end", "on"]):
        patch.listen(get, outlet, field)
    patch.send(cloud, "grain 0 2 400 500 0.5, dropped 3", 1250)
    for at_ms in (1300, 6200):
        patch.send(pointer, "traverse pd-777-field, next", at_ms)
    result = patch.run(6.3)
    first = [result.values("float", field)[0][0] for field in ("x", "y", "end")]
    assert first == pytest.approx([352 / 4, 168 / 2, 352 / 10], abs=0.1)
    assert result.values("float", "on") == [[1], [0]]


def test_the_lesson_counts_gaps_into_its_histogram():
    patch, _ = opened("lessons/gaps.pd")
    gaps = np.random.default_rng(1).exponential(50, 200)
    for onset in np.cumsum(gaps):
        patch.send("777-grains", f"grain {onset} 1 800 12 1.5", 10)
    for name in ("share", "law"):
        get = patch.add(f"array get 777-{name}")
        patch.listen(get, 0, name)
        patch.send(get, "bang", 300)
    patch.listen(patch.add("r 777-mean"), 0, "mean")
    result = patch.run(0.4)
    edges = np.arange(0, 301, 10)
    assert result.values("list", "share")[0] == pytest.approx(np.histogram(gaps, edges)[0] / 200)
    law = np.exp(-(edges - 5) / 50) - np.exp(-(edges + 5) / 50)
    assert result.values("list", "law")[0] == pytest.approx(law, rel=1e-4)
    assert result.values("float", "mean")[-1] == pytest.approx([gaps.mean()], rel=1e-4)
