"""What each lesson asks a class to predict comes true on its own displays."""
import numpy as np
import pytest

from harness import ROOT, pdfile
from harness.pages import Page, shown

LESSONS = sorted((ROOT / "help-patches" / "lessons").glob("*.pd"))


def check(lesson, buttons, displays, rate=48000):
    """Clicks the buttons in turn. Gives, for each display, what it showed after each."""
    page = Page(f"lessons/{lesson}.pd", rate)
    page.watch(*displays)
    for index, button in enumerate(buttons):
        page.click(button, 1 + 400 * index)
    result = page.run(0.4 * len(buttons))
    return [np.array([shown(result, name, 400 * (index + 1)) for index in range(len(buttons))])
            for name in displays]


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_it_has_a_prediction_and_its_answer(path):
    window = pdfile.read(path)[0]
    assert "Predict, then check" in window.text and window.find("answer")


def test_the_echo_from_behind_the_source_keeps_its_distance():
    direct, gap = check("image-sources", ["near", "far"], ["direct", "gap"])
    assert direct == pytest.approx([6000 / 343, 15000 / 343], abs=0.1)
    assert gap == pytest.approx([10000 / 343] * 2, abs=0.1)


def test_the_images_are_drawn_as_far_away_as_their_paths_are_long():
    page = Page("lessons/image-sources.pd")
    page.watch("image", "paths")
    page.set("order-set", "2", 100)
    result = page.run(0.2)
    column, row, _, x, y = np.array([m[1:] for m in result.messages(label="image")[-13:]]).T
    x, y = (80 * column + np.where(column % 2, 80 - x, x), 51 * row + np.where(row % 2, 51 - y, y))
    drawn = np.hypot((x - 160) * 22 / 80 - 13, (153 - y) * 14 / 51 - 9)
    level = [path[0] * 0.343 for path in result.values("path", "paths")[-25:] if path[4] == 0]
    assert sorted(drawn) == pytest.approx(level, abs=0.01)


def test_the_shadow_takes_3_db_an_octave():
    in_sight, hidden = check("round-a-corner", ["near", "far"], ["levels"])[0]
    assert np.ptp(in_sight) < 2
    assert np.diff(hidden) == pytest.approx([-3] * 6, abs=0.4)


def test_the_lowest_mode_is_silent_half_way_along():
    page = Page("lessons/room-modes.pd", 8000)
    page.watch("rounded", "level")
    page.set("mode-set", "0")
    page.set("play", "1", 300)
    page.set("to", "receiver 2 2.2 0.3", 3000)
    page.set("to", "receiver 3.9 2.2 0.3, source 2 0.1 0.1", 6000)
    result = page.run(9)
    loud, *faint = (shown(result, "level", ms) for ms in (3000, 6000, 9000))
    assert shown(result, "rounded") == pytest.approx(343 / 8, abs=0.3)
    assert loud > -25 and max(faint) < loud - 15


def test_twice_the_size_rings_twice_as_long():
    measured, sabine = check("reverberation-time", ["small", "large", "padded"],
                             ["measured", "sabine"], 8000)
    assert sabine == pytest.approx(np.array([1, 2, 1]) * 0.161 * 144 / (180 * 0.15), abs=0.01)
    assert measured[:2] == pytest.approx([0.8, 1.6], rel=0.1)
    assert 0.8 * measured[0] < measured[2] < sabine[2]


def test_curtains_double_the_critical_distance():
    page = Page("lessons/critical-distance.pd", 8000)
    page.watch("ratio", "clarity")
    for step, (walls, metres) in enumerate([(0, 2), (0, 16), (1, 4), (1, 16)]):
        page.set("walls-set", str(walls), 1 + 400 * step)
        page.set("to", f"receiver {8 + metres} 9 3", 1 + 400 * step)
    result = page.run(1.6)
    assert [shown(result, "ratio", ms) for ms in (400, 1200)] == pytest.approx([0, 0], abs=1)
    assert shown(result, "clarity") - shown(result, "clarity", 800) == pytest.approx(6, abs=1.5)


def test_curtains_next_door_shorten_only_the_end_of_the_decay():
    early, late = check("coupled-rooms", ["bare", "draped"], ["early", "late"], 8000)
    assert 0.2 < early.min() and early.max() < 0.5
    assert late[0] > 2 and 0.2 < late[1] < 1


def test_the_delay_between_the_ears_does_not_tell_front_from_back():
    lag, levels = check("two-ears", ["side", "front", "back"], ["lag", "levels"])
    assert lag == pytest.approx([0.65, 0.25, 0.25], abs=0.06)
    assert levels[0, :2].max() < 4 and levels[0, -1] > 15


def test_each_cloud_adds_four_reflections():
    page = Page("lessons/collapse.pd", 8000)
    page.watch("count")
    page.set("threshold", "1")
    page.set("threshold", "0.5", 100)
    for throw in range(100):
        page.set("to", "bang", 200 + 50 * throw)
    result = page.run(5.2)
    counts = np.array([shown(result, "count", 245 + 50 * throw) for throw in range(100)])
    assert shown(result, "count", 99) == 40
    assert counts.mean() == pytest.approx(24, abs=2) and not (counts % 4).any()


@pytest.mark.parametrize("per_second", [20, 10])
def test_63_percent_of_the_gaps_are_shorter_than_the_mean(per_second):
    page = Page("lessons/gaps.pd", 8000)
    page.watch("short")
    page.set("low", str(per_second))
    page.set("play-set", "1", 2)
    assert shown(page.run(2500 / per_second), "short") == pytest.approx(63.2, abs=4.5)


def test_a_turned_qubit_climbs_whatever_the_input():
    page = Page("lessons/combs.pd")
    for step, message in enumerate(["drive 1", "rotate 0 y -1.5708", "drive 0.05"]):
        page.set("to", message, 1 + 400 * step)
        page.keep("quantum", 400 * (step + 1), "line")
    rests = [np.mean(line[-40:]) for line in page.run(1.3).values("list", "line")]
    assert rests[0] == pytest.approx(0.5, abs=0.01)
    assert abs(rests[1] - 0.5) > 0.15 and rests[2] == pytest.approx(rests[1], abs=0.02)


def test_a_hundred_times_the_shots_leave_a_tenth_of_the_noise():
    page = Page("lessons/measurement.pd")
    for step, shots in enumerate([0, 10, 1000]):
        page.set("to", f"shots {shots}", 1 + 400 * step)
        page.keep("wave", 400 * (step + 1), "wave")
    waves = np.array(page.run(1.3).values("list", "wave"))
    _, few, many = np.diff(waves, 3).std(axis=1)
    assert few / many == pytest.approx(10, rel=0.35)


def test_a_network_has_a_mode_for_every_two_samples():
    page = Page("lessons/network-modes.pd")
    page.watch("count")
    page.set("top-set", "24000")
    page.set("top-set", "6000", 300)
    result = page.run(0.6)
    assert [shown(result, "count", ms) for ms in (299, 600)] == pytest.approx([176, 44], abs=2)


def test_the_marks_on_a_mode_are_dragged_and_its_picture_is_not():
    """The room of 4 x 2.8 m is drawn from 728, 398, at 86 pixels to the metre."""
    page = Page("lessons/room-modes.pd", 8000)
    page.watch("to")
    page.send("pd-copy.pd", "vis 1, map 1")
    for step, (x, y, to_x, to_y) in enumerate([(800, 300, 850, 350), (1003, 209, 900, 312),
                                               (737, 389, 600, 600)]):
        page.send("pd-copy.pd", f"motion {x} {y} 0, mouse {x} {y} 1 0, motion {to_x} {to_y} 0, "
                  f"mouseup {to_x} {to_y} 1", 300 * (step + 1))
    moves = [m for m in page.run(1).messages(label="to") if m[0] in ("source", "receiver")]
    assert [move[0] for move in moves] == ["receiver", "source"]
    assert np.array([move[1:] for move in moves]) == pytest.approx(
        np.array([[2, 1, 0.3], [0, 0, 0.1]]), abs=0.03)
