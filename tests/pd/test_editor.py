"""[qs-editor], worked with Pd's own mouse messages in a window that nobody sees."""
import re

import numpy as np
import pytest

from harness import ROOT, Patch

# The middles of cells, in the panel's pixels.
BOOTH, PLACE, Y_UP, CENTIMETRES = (180, 16), (30, 510), (136, 510), (215, 510)
FIRST_MATERIAL, BRICK = (480, 339), (640, 367)

# The plan's 362 x 184 pixels hold this room at 23 to the metre, and the section's 92 at 23 too.
BOX = "box 10 8 4, source 2 2 1, receiver 6 4 2 0 0"
CUBE = "".join(f"v {x} {y} {z}\n" for x in (-900, -300) for y in (500, 800) for z in (-200, 200))
CUBE += "usemtl Material.001\nf 1 2 4 3\nf 5 6 8 7\nf 1 2 6 5\nf 3 4 8 7\nf 1 3 7 5\nf 2 4 8 6\n"


def in_plan(x, y):
    return round(201 + 23 * (x - 5)), round(148 - 23 * (y - 4))


def in_section(x, z):
    return round(201 + 23 * (x - 5)), round(324 - 23 * (z - 2))


class Desk(Patch):
    """An editor whose $0 is 7, so that its layers can be read, wired to a room."""

    def __init__(self, flags="", saved=""):
        super().__init__()
        self.files["panel.pd"] = (ROOT / "abstractions/qs-editor.pd").read_text().replace(
            r"\$0", "7")
        self.files["desk.pd"] = (
            f"#N canvas 0 0 1000 700 12;\n#X obj 0 0 panel;\n{saved}"
            f"#X obj 0 600 sphroom~ -sync 1 -order 1 -open rooms/barrier.obj {flags};\n"
            "#X obj 0 560 r editor;\n"
            "#X obj 99 560 r room;\n#X obj 0 640 probe out;\n#X obj 200 560 probe sent;\n"
            "#X connect 0 0 5 0;\n#X connect 0 0 1 0;\n#X connect 1 2 4 0;\n#X connect 1 2 0 1;\n"
            "#X connect 2 0 0 0;\n#X connect 3 0 1 0;\n")
        self.chain("r open", self.message("dir"), "pdcontrol", self.message("; pd open desk.pd $1"))
        self.send("open", "bang")
        self.now = 0
        self.then("pd-desk.pd", "vis 1, map 1")

    def then(self, receiver, text, wait_ms=400):
        self.send(receiver, text, self.now)
        self.now += wait_ms

    def drag(self, start, *way):
        steps = "".join(f"motion {x} {y} 0, " for x, y in way)
        end = (start, *way)[-1]
        self.then("pd-desk.pd", "motion {0} {1} 0, mouse {0} {1} 1 0, ".format(*start) + steps
                  + "mouseup {} {} 1".format(*end))

    click = drag

    def read(self, layer, template, fields, label=None):
        """Lists those fields of every scalar of one template on a layer, under `label`."""
        pointer = self.add(f"pointer 7-{template}")
        step, other = self.add("t b p"), self.message("next")
        self.chain(pointer, step, other, pointer)
        self.connect(pointer, other, 1)
        get = self.add(f"get 7-{template} {fields}")
        self.connect(step, get, 1)
        row = self.add("pack " + " ".join("s" if f == "word" else "f" for f in fields.split()))
        for field in range(len(fields.split())):
            self.connect(get, row, field, field)
        self.listen(row, label=label or layer)
        self.then(pointer, f"traverse pd-7-{layer}, next", 1)

    def finish(self, **options):
        self.then("room", "positions", 1)
        return self.run(self.now / 1000, **options)


def words(result, layer):
    return [row[0] for row in result.values("list", layer)]


def test_it_shows_the_room_of_the_flags_and_follows_messages_that_pass_it_by():
    desk = Desk("-preset hall -sources 3")
    desk.read("materials", "label", "word x")
    desk.read("plan-marks", "mark", "word px")
    desk.then("room", BOX + ", material all 0.25")
    desk.read("plan-walls", "shape", "open x0 y0 x1 y1 x2 y2 x3 y3")
    desk.read("plan-walls", "label", "word x", "scale")
    desk.read("materials", "label", "word x", "box")
    desk.read("decay", "label", "word x")
    desk.read("section-marks", "mark", "px py")
    result = desk.finish()
    assert "audience" in [row.split()[0] for row in words(result, "materials")]
    assert words(result, "plan-marks") == ["L", "0", "1", "2"]
    floor, = [row[1:] for row in result.values("list", "plan-walls") if row[0] == 0]
    assert sorted(zip(floor[::2], floor[1::2])) == sorted(
        in_plan(x, y) for x in (0, 10) for y in (0, 8))
    assert words(result, "scale") == ["2 m"]
    assert result.values("list", "plan-walls")[0][3:8:4] == pytest.approx([292, 338])
    assert [row.split() for row in words(result, "box")[:2]] == [["all"], ["walls", "0.25"]]
    assert words(result, "decay")[::2] == [f"{ms / 1000:.2f}" for ms in result.values("t60")[-1]]
    assert np.allclose(result.values("list", "section-marks")[:2],
                       [in_section(6, 2), in_section(2, 1)])


def test_marks_move_in_the_plan_rise_in_the_section_and_turn_by_their_noses():
    desk = Desk("-sources 2")
    desk.then("editor", BOX + ", move 1 3 6 3")
    desk.drag(in_plan(6, 4), in_plan(7, 4), in_plan(8, 6))
    desk.drag(in_section(8, 2), in_section(8, 3))
    desk.drag(in_plan(3, 6), in_plan(1, 7))
    x, y = in_plan(2, 2)
    desk.drag((x + 25, y), (x + 25, y - 40), (x + 3, y - 40))
    result = desk.finish()
    assert result.values("receiver")[-1] == pytest.approx([8, 6, 3, 0, 0])
    first, second = result.values("move")[-2:]
    assert first == pytest.approx([0, 2, 2, 1, 90, 0], abs=1)
    assert second[:4] == pytest.approx([1, 1, 7, 3])


def test_a_mark_outside_is_hollow_until_place_is_clicked():
    desk = Desk()
    desk.then("editor", BOX)
    desk.drag(in_plan(6, 4), in_plan(11, 4))
    desk.read("plan-marks", "mark", "fill ink", "outside")
    desk.read("status", "label", "word x")
    desk.click(PLACE)
    desk.read("plan-marks", "mark", "fill ink", "placed")
    result = desk.finish()
    assert [fill == 999 for fill, _ in result.values("list", "outside")] == [True, False]
    assert "outside" in words(result, "status")[0]
    assert 999 not in [fill for fill, _ in result.values("list", "placed")]


def test_a_walk_to_the_back_of_the_hall_climbs_its_floor():
    desk = Desk("-preset hall")
    pixels_per_m = 184 / 22
    desk.drag(*[(round(201 + pixels_per_m * (x - 19)), 127) for x in range(19, 36)])
    result = desk.finish()
    x, _, z, *_ = result.values("receiver")[-1]
    assert x == pytest.approx(35, abs=0.2) and z > 3.5
    assert all(inside == [1, 1] for inside in result.values("inside"))


def test_a_chosen_file_is_entered_and_a_refused_one_changes_nothing():
    desk = Desk()
    desk.files |= {"my room.obj": CUBE, "bad.obj": "v 1 2\n"}
    desk.then("7-chosen", r"symbol my\ room.obj")
    desk.click(CENTIMETRES)
    desk.click(Y_UP)
    desk.click(FIRST_MATERIAL)
    desk.click(BRICK)
    desk.then("7-chosen", "symbol bad.obj")
    desk.read("status", "label", "word colour")
    result = desk.finish(allow_errors=True)
    assert len(result.errors) == 1 and "bad.obj" in words(result, "status")[0]
    assert result.values("opened")[-1] == pytest.approx([6, 72, -9, -2, 5, -3, 2, 8])
    assert result.values("inside")[-1] == [1, 1]
    assert result.values("surface")[-1][:3] == ["Material.001", 108, pytest.approx(0.08)]
    assert result.values("match", "sent")[-1] == [1]
    assert len(result.messages("place", "sent")) == 3


def test_what_was_set_is_saved_with_the_patch(tmp_path):
    def settings(desk):
        desk.then("room", "dump")
        result = desk.finish()
        heard = result.messages()
        names = [m[0] for m in heard]
        return heard[names.index("sync"):names.index("layout")]

    desk = Desk("-sources 2")
    desk.files["a room, mine.obj"] = CUBE
    desk.click(BOOTH)
    desk.click(CENTIMETRES)
    desk.chain("r choose", desk.message("dir"), "pdcontrol", "list fromsymbol",
               "list append " + " ".join(map(str, b"/a room, mine.obj")), "list tosymbol",
               "s 7-chosen")
    desk.then("choose", "bang")
    desk.click(FIRST_MATERIAL)
    desk.click(BRICK)
    desk.then("editor", "decay 900, move 1 -4 6 1 45 10")
    desk.then("pd-desk.pd", f"savetofile saved.pd {tmp_path}")
    before = settings(desk)
    again = Desk("-sources 2", "".join(
        re.findall(r"#A saved (?:\\.|[^;\\])*;\n", (tmp_path / "saved.pd").read_text())))
    again.files["a room, mine.obj"] = CUBE
    after = settings(again)
    assert ["open", "a room, mine.obj"] in after and ["move", 1, -4, 6, 1, 45, 10] in after
    assert [m[0] for m in after] == [m[0] for m in before]
    for restored, original in zip(after, before):
        assert restored == pytest.approx(original, abs=1e-3)


def test_turning_asks_for_one_picture_at_a_time_and_a_resting_editor_for_nothing():
    desk = Desk()
    desk.drag((600, 150), *[(600 + 5 * step, 150) for step in range(1, 21)])
    start_ms, desk.now = desk.now - 400, desk.now + 2000
    result = desk.finish()
    asked = [m for m in result.messages("sketch", "sent") if m.ms >= start_ms]
    assert 2 <= len(asked) <= 3
    assert asked[-1][6:9] == [pytest.approx(30 - 0.6 * 100, abs=2), 35, 300]
    assert result.heard["sent"][-1].ms < start_ms + 600
