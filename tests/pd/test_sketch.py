"""sketch, headroom and revision: what a display asks of a scene."""
import numpy as np
import pytest

from harness import ask


def replies(messages):
    return ask("sphearly -sync 1", messages)


def area(points):
    x, y = np.reshape(points, (-1, 2)).T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.mark.parametrize("yaw, pitch", [(30, 35), (200, 10), (-70, -50)])
def test_the_three_far_walls_of_a_box_fill_its_shadow(yaw, pitch):
    frame, *shapes, end = replies(f"box 7 5 3, sketch a 10 20 400 300 {yaw} {pitch} 99").values(
        "sketch")
    assert frame[:4] == ["a", "frame", yaw, pitch] and end == ["a", "end"]
    assert [shape[1] for shape in shapes] == ["face"] * 3 + ["ghost"] * 3
    assert ("floor" if pitch > 0 else "ceiling") in [shape[2] for shape in shapes[:3]]
    a, b = np.radians([yaw, pitch])
    shadow = np.abs([np.sin(a) * np.cos(b), np.cos(a) * np.cos(b), np.sin(b)]) @ [15, 21, 35]
    assert sum(area(s[4:]) for s in shapes[:3]) == pytest.approx(shadow * frame[4] ** 2, 1e-4)
    points = np.concatenate([shape[4:] for shape in shapes]).reshape(-1, 2)
    assert (points.min(0) + points.max(0)) / 2 == pytest.approx([210, 170])
    assert max(np.ptp(points, axis=0) / [400, 300]) == pytest.approx(1)


def test_an_intricate_floor_comes_in_parts_and_small_walls_are_left_out():
    turns = np.arange(40) * np.pi / 20
    star = (np.stack([np.cos(turns), np.sin(turns)], 1) * (5 + np.arange(40) % 2)[:, None]).round(2)
    frame, *shapes, _ = replies([f"polygon 3 {' '.join(map(str, star.flat))}",
                                 "sketch a 0 0 500 500 0 90 20"]).values("sketch")
    assert max(len(shape[4:]) for shape in shapes) <= 32
    assert sum(area(s[4:]) for s in shapes if s[1] == "fill") == pytest.approx(
        area(star) * frame[4] ** 2, 1e-4)
    assert [shape[1] for shape in shapes].count("cut") == 18


def test_headroom_is_that_of_the_nearest_air():
    result = replies("box 7 5 3, headroom 1 1 1, headroom 1 1 -9, headroom 8 1 1, "
                     "open rooms/hall.obj, headroom 34 9 0, headroom 34 9 8.7")
    inside, below, beside, stalls, balcony = result.values("headroom")
    assert inside == below == pytest.approx([0, 3]) and beside == []
    assert 0 < stalls[0] < stalls[1] < balcony[0] < 8.7 < balcony[1]


def test_the_revision_follows_the_shape_and_the_materials_but_no_move():
    first, moved, furnished, rebuilt = replies(
        "revision, source 1 1 1, revision, material all 0.3, revision, box 5 7 3, revision").values(
        "revision")
    assert moved == first
    assert furnished[0] == first[0] != rebuilt[0] and furnished[1] != first[1]


def test_a_named_material_is_drawn_however_small():
    def materials(name):
        shapes = replies(f"open rooms/hall.obj, sketch a 0 0 99 99 0 90 4 {name}").values("sketch")
        return {shape[2] for shape in shapes[1:-1]}
    assert "wood_floor" in materials("wood_floor") - materials("")
