"""[qs-floorplan]: what it passes on, and what it draws."""

from harness import ROOT, Patch


def add_plan(patch):
    """A copy whose $0 is 7, so that its inner names can be reached."""
    patch.files["plan.pd"] = (ROOT / "abstractions/qs-floorplan.pd").read_text().replace(
        r"\$0", "7")
    return patch.add("plan")


def test_it_draws_the_paths_and_turns_a_drag_into_metres():
    patch = Patch()
    plan = add_plan(patch)
    patch.listen(plan)
    patch.send(plan, "sync 1, box 10 5 3, source 1 1 1.5, receiver 5 2.5 2, order 1")
    patch.send(plan, "gain 2, rays 9")
    patch.send("7-dragged", "1 247 109", 100)
    pointer = patch.add("pointer")
    step = patch.add("t b p")
    patch.chain(pointer, step, patch.message("next"), pointer)
    fields = patch.add("get 7-line x0 y0 x1 y1 width")
    patch.connect(step, fields, 1)
    line = patch.add("pack f f f f f")
    for field in range(5):
        patch.connect(fields, line, field, field)
    patch.listen(line, label="lines")
    patch.send(pointer, "traverse pd-7-rays, next", 90)
    result = patch.run(0.2)
    assert [m[0] for m in result.messages()][:6] == "sync box source receiver order gain".split()
    # 37 pixels to the metre, with the room's centre at 210, 146.
    assert result.messages()[6:] == [["receiver", 6, 3.5, 2]]
    lines = result.values("list", "lines")
    assert len(lines) == 1 + 6 * 2
    assert [62, 201.5, 210, 146, 3] in lines


def test_no_path_is_no_error():
    patch = Patch()
    plan = patch.add("qs-floorplan")
    patch.send(plan, "sync 1, box 7 5 3, receiver 20 20 1")
    patch.send(plan, "receiver 21 20 1", 100)
    assert patch.run(0.3).console == ""


def markers(patch, at_ms):
    """Lists the x, y and colour of the receiver's marker and the source's, in either order."""
    pointer, step = patch.add("pointer"), patch.add("t b p")
    patch.chain(pointer, step, patch.message("next"), pointer)
    fields, row = patch.add("get 7-mark px py colour"), patch.add("pack f f f")
    patch.connect(step, fields, 1)
    for field in range(3):
        patch.connect(fields, row, field, field)
    patch.listen(row, label="marks")
    patch.send(pointer, "traverse pd-7-marks, next", at_ms)


def test_with_replies_it_draws_the_room_of_the_flags_and_a_drag_stays_inside():
    patch = Patch()
    plan = add_plan(patch)
    room = patch.add("sphroom~ -sync 1 -order 1 -box 10 5 3 -source 1 1 1.5 -receiver 5 2.5 2")
    patch.connect(plan, room)
    patch.connect(room, plan, 2, 1)
    patch.listen(plan)
    markers(patch, 200)
    patch.send("7-dragged", "1 247 109", 300)
    result = patch.run(0.4)
    assert sorted(result.values("list", "marks")) == [[62, 201.5, 842], [210, 146, 148]]
    assert result.values("receiver") == [[6, 3.5, 2]]


def test_markers_stand_where_a_new_room_placed_them_and_are_grey_outside():
    patch = Patch()
    plan = add_plan(patch)
    patch.listen(plan)
    patch.send(plan, "sync 1, polygon 3 -15 -2.5 -5 -2.5 -5 2.5 -15 2.5")
    markers(patch, 200)
    patch.send(plan, "receiver -10 0 4", 300)
    markers(patch, 500)
    marks = patch.run(0.6).values("list", "marks")
    assert all(25 < x < 395 and 53 < y < 239 and colour != 555 for x, y, colour in marks[:2])
    assert [210, 146, 555] in marks[2:]
