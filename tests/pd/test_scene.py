"""The scene's messages, through the [scene] probe."""
import numpy as np
import pytest

from harness import Patch, as_text, ask
from harness.run import LIBRARY, ROOT

QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]


def corners(size):
    return [" ".join(f"{side * (index >> axis & 1):g}" for axis, side in enumerate(size))
            for index in range(8)]


def obj_box(*size):
    return ("".join(f"v {corner}\n" for corner in corners(size)) + "usemtl old oak\n"
            + "".join("f %d %d %d %d\n" % tuple(i + 1 for i in quad) for quad in QUADS))


def mesh_box(*size):
    return (["reset"] + [f"vertex {corner}" for corner in corners(size)]
            + ["face glass %d %d %d %d" % quad for quad in QUADS])


FILES = {"my room.obj": obj_box(8, 6, 4), "mm.obj": obj_box(8000, 4000, -6000),
         "cut.obj": obj_box(8, 6, 4)[:-5], "oak.csv": "name;250;1000\nOld Oak;0,19;0,53\n",
         "bad.csv": "name,250,1000\nfloor,0.9,0.9\nwalls,0.1,x\n"}


def scene(messages, flags="-sync", **options):
    return ask(f"scene {flags}", messages, files=FILES, **options)


def in_background(messages, ends=1, flags=""):
    """Without sync 1, until the scene has been sent that many times."""
    patch = Patch()
    patch.files = FILES
    box = patch.add(f"scene {flags}")
    for message in messages:
        patch.send(box, message)
    patch.listen(box, 0)
    patch.listen(box, 1)
    patch.stop_on(box, "end", count=ends)
    return patch.run(allow_errors=True)


def volumes(result):
    return [round(shape[1], 2) for shape in result.values("shape")]


def absorption(result, name):
    values = [m[1:] for m in result.values("surface") if m[0] == name][-1]
    return 1 - np.square(values[:len(values) // 2])


def warnings(result):
    return [as_text(m).replace("\\", "") for m in result.values("warning")]


def seen(result):
    return [m for m in result.messages() if m[0] in ("shape", "medium", "poses", "surface")]


def test_every_way_to_give_a_room():
    result = scene(["bang", "box 8 6 2, bang", "polygon 3 0 0 8 0 8 4 4 4 4 7 0 7, bang",
                    "open my room.obj, bang", *mesh_box(6, 5, 4), "bang",
                    "scale 0.001, up y, open mm.obj, bang"])
    assert volumes(result) == [105, 96, 132, 192, 120, 192]
    assert result.values("opened")[-1] == [6, 192, 0, 0, 0, 8, 6, 4]
    assert not warnings(result)


def test_messages_right_after_open_work_in_order():
    result = in_background(["open my room.obj", "material old oak 0.9", "materials oak.csv",
                            "bands 250 500 1000", "source 7.5 5.5 3.5", "bang"])
    assert volumes(result) == [192] and not warnings(result) and not result.errors
    assert absorption(result, "old_oak") == pytest.approx([0.19, 0.36, 0.53], abs=1e-6)
    result = in_background(["open my room.obj", "materials oak.csv", "material all 0.75", "bang"])
    assert absorption(result, "old_oak") == pytest.approx([0.75] * 7)


@pytest.mark.parametrize("later, volume", [(["box 9 9 9"], 729), (mesh_box(6, 5, 4), 120),
                                           (["cancel"], 105), (["open cut.obj"], 192)])
def test_the_latest_good_room_wins_over_one_still_loading(later, volume):
    assert volumes(in_background(["open my room.obj", *later, "bang"])) == [volume]


def test_a_large_plan_is_built_in_the_background():
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    plan = " ".join(f"{9 * np.cos(a):.4f} {9 * np.sin(a):.4f}" for a in angles)
    result = in_background([f"polygon 2 {plan}", "bang"])
    assert volumes(result) == [pytest.approx(2 * 81 * 100 * np.sin(np.pi / 100), abs=0.02)]


def test_the_listener_hears_of_each_change_and_of_nothing_else():
    changes = ["box 8 6 4", "speed 340", "air off", "attenuation 0.1", "bands 100", "source 1 1 1",
               "receiver 2 2 2", "directivity source 1", "material all wood", "scattering all 1",
               "open my room.obj", "materials oak.csv"]
    result = scene(changes + ["scale 2", "up y", "vertex 0 0 0", "dump"], "-sync -auto")
    assert len(result.messages("end")) == len(changes)


def test_a_dump_restores_everything_over_other_settings():
    setup = [*mesh_box(6, 5, 4), "scale 0.001, up y, open mm.obj, scale 2, up z",
             "materials oak.csv, bands 100 1000, reflectivity other -0.5 0.25",
             "scattering all audience, attenuation 0.01 0.1, bands 63 500 2000, speed 331",
             "source 1 2 3 40 -10, receiver 3 2 1 90, directivity receiver 0.5"]
    for extra in ("air 15 30", "material all carpet", "face wood 0 1 7", "box 9 9 9, air off",
                  "polygon 4 0 0 9 0 0 9", "fit 0.02"):
        first = scene([*setup, extra, "bang"])
        dump = ask("scene -sync", [*setup, extra, "dump"], [1], FILES).messages()
        dump = dump[[m[0] for m in dump].index("sync"):]
        again = scene(["material all 0.5, scattering old oak 1, air off, vertex 9 9 9",
                       *map(as_text, dump), "bang", "dump"])
        assert seen(again) == seen(first)
        assert again.messages()[-len(dump):] == dump


@pytest.mark.parametrize("message, words", [
    ("box 1 0 1", "0.001 to 100000, not 0"),
    ("box 1 1", "<x> <y> <z>"),
    ("polygon 3 0 0 4 4 4 0 0 4", "cross"),
    ("polygon 3 0 0 4 4 4 0 0", "<height>"),
    ("open nowhere.obj", "no such readable file"),
    ("open cut.obj", "cut.obj: line 15: a face has 2 corners"),
    ("open oak.csv", "only OBJ, STL, PLY, glTF"),
    ("materials bad.csv", "bad.csv: line 3: 'x' is not a number"),
    ("face wood 0 1 2", "no vertices yet"),
    ("bands 500 250", "bands must rise"),
    ("bands" + " 1" * 33, "1 to 32"),
    ("material floor 0.1 0.2", "one for each of the 7 bands"),
    ("material floor 2", "0 to 1, not 2"),
    ("material floor cheese", "no preset cheese"),
    ("scattering floor", "<name|all>"),
    ("fit -1", "0 to 1, not -1"),
    ("air 20 101", "0 to 100 %"),
    ("attenuation -1", "0 to 100 dB/m"),
    ("source 1 1e999 1", "not inf"),
    ("directivity walls 1", "source or receiver"),
], ids=lambda text: text[:20])
def test_a_bad_message_gives_one_error_and_changes_nothing(message, words):
    result = scene(["dump, bang", message, "dump, bang"], allow_errors=True)
    assert len(result.errors) == 1 and words in result.errors[0]
    kept = [m for m in result.messages() if m[0] not in ("error", "done")]
    assert kept[:len(kept) // 2] == kept[len(kept) // 2:]


def test_a_mesh_without_area_or_no_room_at_all_is_one_error():
    result = scene("reset, bang, vertex 0 0 0, vertex 1 0 0, face a 0 1 1, bang", allow_errors=True)
    assert len(result.errors) == 2
    assert "no room" in result.errors[0] and "any area" in result.errors[1]


def test_likely_mistakes_get_one_warning_each():
    result = scene(["source 0 0 0, bang", "source 9 1 1, bang, source 10 1 1, bang",
                    "material flor 0.2, bang, bang", "materials oak.csv, bang", "open mm.obj"])
    outside, name, table, side, size = warnings(result)
    assert "on its side" in side
    assert "source at 9 1 1 is outside the room" in outside
    assert "no material flor, only walls floor ceiling" in name
    assert "not in the table" in table and "ceiling" in table
    assert "8000 by 4000 by 6000 m" in size and "0.001 for mm" in size


def test_oversized_files_are_refused_unread(tmp_path):
    for name, megabytes in (("huge.obj", 129), ("huge.csv", 17)):
        with open(tmp_path / name, "wb") as file:
            file.truncate(megabytes << 20)
    result = scene([f"open {tmp_path}/huge.obj", f"materials {tmp_path}/huge.csv"],
                   allow_errors=True)
    assert "up to 128 MB" in result.errors[0] and "up to 16 MB" in result.errors[1]


def documented_rooms():
    """The cells of each row of the manual's table of example rooms."""
    lines = (ROOT / "docs/rooms.md").read_text().splitlines()
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]]
            for line in lines if line.startswith("| `rooms/")]


def test_the_example_rooms_are_as_the_manual_says():
    rooms = documented_rooms()
    assert {room[0] for room in rooms} == {f"rooms/{p.name}" for p in LIBRARY.glob("rooms/*.obj")}
    for name, _, volume, source, receiver in rooms:
        result = scene([f"open {LIBRARY / name}, source {source}, receiver {receiver}",
                        "materials oak.csv, bang"])
        assert [w for w in warnings(result) if "no material" not in w] == []
        expected = 0 if volume == "open" else float(volume.replace(",", ""))
        assert result.values("shape")[0][1] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("name, setup, volume, margin", [
    ("INRIA_MUSIS.stl", "scale 0.001", None, 0), ("concord.obj", "", None, 0),
    ("semi.obj", "", None, 0), ("bras_cr2_simplified.obj", "up y", 146.3, 0.001),
    ("concert.obj", "up y", None, 0), ("vault.obj", "up y", None, 0),
    ("elmia.ply", "source 8.5 0 2.1, receiver 37.8 6.4 8.45", 11000, 0.02),
    ("ctk_church.obj", "source 8 6.65 1.7, receiver 8 3.65 1.5", None, 0),
    ("musikverein.obj", "source 36.5 8.5 2.5, receiver 32 5 1.25", None, 0)])
def test_real_models_load_as_closed_rooms(reference_dir, name, setup, volume, margin):
    result = scene([setup or "up z", f"open {reference_dir}/rooms/{name}", "bang"])
    assert [w for w in warnings(result) if "source" in setup or "outside" not in w] == []
    assert volumes(result)[0] > 0
    assert not volume or volumes(result)[0] == pytest.approx(volume, rel=margin)


@pytest.mark.parametrize("name", ["sphearly", "sphmodal -count 4"])
def test_auto_answers_a_room_and_its_positions_together(name):
    """The old positions lie outside the new room, and must not be traced in it."""
    patch = Patch()
    box = patch.add(name)
    patch.send(box, "auto 1, box 1 1 1, source 0.2 0.3 0.4, receiver 0.7 0.6 0.5")
    patch.listen(box)
    patch.listen(box, 1)
    patch.stop_on(box, outlet=1)
    result = patch.run(realtime=True)
    direct_ms, lowest_hz = np.linalg.norm([0.5, 0.3, 0.1]) / 0.343, 343 / 2
    first = (result.values("path") or result.values("mode"))[0][0]
    assert first == pytest.approx(direct_ms if name == "sphearly" else lowest_hz, rel=0.01)
    assert not result.messages("warning")


def poses(result, *selectors):
    return np.array([m[-5:] for m in result.messages() if m[0] in selectors])


def test_sources_stand_apart_in_the_default_room_and_move_alone():
    result = scene("positions", "-sync -sources 64")
    spots = poses(result, "move")[:, :3]
    assert result.values("inside") == [[1] * 65] and np.allclose(spots[0], [1.3, 2.1, 1.4])
    assert len(np.unique(spots, axis=0)) == 64
    result = scene("move 2 9 1 1 45, source 1 1 1, positions, bang", "-sync -sources 3")
    assert result.values("move")[0::2] == [[0, 1, 1, 1, 0, 0], [2, 9, 1, 1, 45, 0]]
    assert result.values("inside") == [[1, 1, 1, 0]]
    assert "source 2 at 9 1 1 is outside" in warnings(result)[0]
    assert "0 to 2, not 3" in scene("move 3 1 1 1", "-sources 3", allow_errors=True).errors[0]


def test_a_dump_restores_every_source():
    dump = ask("scene -sources 3", "move 1 2 2 2 30 5, dump", [1]).messages()
    assert ["move", 1, 2, 2, 2, 30, 5] in [list(m) for m in dump]
    assert ask("scene -sources 3", [*map(as_text, dump), "dump"], [1]).messages() == dump


def test_changes_say_what_changed():
    asked = ["scale 1", "box 8 6 4", "material all wood", "speed 300", "move 2 1 1 1, source 1 1 2",
             "receiver 2 2 2", "directivity source 1", "scale 2"]
    result = scene([f"{message}, changes" for message in asked], "-sync -sources 3")
    assert result.values("changes") == [[1, 1, 1, 7], [1, 0, 0, 0], [0, 1, 0, 0], [0, 1, 0, 0],
                                        [0, 0, 0, 5], [0, 0, 1, 0], [0, 0, 0, 7], [0, 0, 0, 0]]


@pytest.mark.parametrize("room", [f"open {room[0]}" for room in documented_rooms()]
                         + ["box 50 2 2.5", "box 0.1 0.1 1", "box 200 100 30"])
def test_place_puts_a_listener_in_the_air_facing_the_sources(room):
    result = scene([room.replace("rooms/", f"{LIBRARY}/rooms/"), "place, positions"],
                   "-sync -sources 12")
    sources, listener = poses(result, "move")[-12:, :3], poses(result, "receiver")[-1]
    assert result.values("inside") == [[1] * 13] and len(np.unique(sources, axis=0)) == 12
    x, y, _ = sources.mean(axis=0) - listener[:3]
    assert np.cos(np.arctan2(y, x) - np.radians(listener[3])) > 0.98


def test_a_new_room_places_only_what_was_never_given_and_lies_outside():
    result = scene("box 3 3 3, positions, box 9 9 9, positions, box 3 3 3, receiver 1 1 1, "
                   "box 1 1 1, positions")
    assert result.values("inside") == [[1, 1], [1, 1], [1, 0]]
    assert np.allclose(result.values("move"), [[0, 1.3, 2.1, 1.4, 0, 0]] * 3)
    assert pytest.approx([5.2, 3.3, 1.7, 0, 0]) in result.values("receiver")
    assert result.values("receiver")[-1] == [1, 1, 1, 0, 0]


def test_place_waits_for_the_room_and_yields_to_a_later_position():
    result = in_background(["scale 0.1, open my room.obj, place, source 0.1 0.1 0.1, positions",
                            "bang"])
    assert np.allclose(result.values("move"), [[0, 0.1, 0.1, 0.1, 0, 0]])
    assert result.values("inside") == [[1, 1]]


def test_surfaces_give_area_and_absorption_until_materials_are_reset():
    result = ask("scene -sync", "bands 500 1000, material floor 0.3 0.4, surfaces, bare, surfaces",
                 [1]).values("surface")
    assert [row[0] for row in result[:3]] == ["walls", "floor", "ceiling"]
    assert np.allclose([row[1:] for row in result[:2]], [[72, 0.1, 0.1], [35, 0.3, 0.4]])
    assert result[4][1:] == pytest.approx([35, 0.1, 0.1])
