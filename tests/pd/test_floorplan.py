"""[qs-floorplan]: what it passes on, and what it draws."""

from harness import ROOT, Patch


def test_it_draws_the_paths_and_turns_a_drag_into_metres():
    """A copy whose $0 is 7, so that its inner names can be reached."""
    patch = Patch()
    original = (ROOT / "abstractions/qs-floorplan.pd").read_text()
    patch.files["plan.pd"] = original.replace(r"\$0", "7")
    plan = patch.add("plan")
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
