"""[sphearly] through a real Pd. tests/core/early holds the searches against brute force."""
import itertools
from collections import Counter

import numpy as np
import pytest
from harness.patch import Patch, as_text, ask


L_ROOM = "polygon 3 0 0 9 0 9 4 4 4 4 8 0 8, source 7 1.5 1.2, receiver 1.5 6.5 1.7"
CUBE_SIDES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]


def early(messages, **options):
    return ask("sphearly -sync 1", messages, **options)


def sets_of(result):
    sets = []
    for message in result.messages():
        if message[0] == "begin":
            sets.append([])
        elif message[0] == "path":
            sets[-1].append(message[1:])
    assert [[len(paths)] for paths in sets] == result.values("begin")
    return sets


def arrivals(paths):
    """Rows of length, order and direction, in an order that ties do not disturb."""
    rows = np.array([[p[0] * 0.343, p[5], *p[2:5]] for p in paths])
    return rows[np.argsort(rows @ [1, 0.37, 0.071, 0.113, 0.197])]


def box_mesh(size, flip=lambda index: False, holes=()):
    lines = ["reset"] + [f"vertex {x} {y} {z}"
                         for x, y, z in itertools.product(*[(0, side) for side in size])]
    triangles = [t for a, b, c, d in CUBE_SIDES for t in ((a, b, c), (a, c, d))]
    lines += ["face wood {} {} {}".format(*(t[::-1] if flip(index) else t))
              for index, t in enumerate(triangles) if index not in holes]
    return ", ".join(lines)


def until_done(messages, count=1, **options):
    patch = Patch()
    box = patch.add("sphearly")
    patch.send(box, messages)
    patch.listen(box, 0)
    patch.listen(box, 1)
    patch.stop_on(box, outlet=1, count=count)
    return patch.run(**options)


def test_a_box_gives_the_lattice_of_images():
    size, source, receiver = np.array([[6, 4.5, 2.8], [1.1, 3.2, 0.9], [4.7, 1.4, 1.6]])
    result = early("box 6 4.5 2.8, source 1.1 3.2 0.9, receiver 4.7 1.4 1.6, bands 500 2000,"
                   "material all 0.36 0.75, attenuation 0 0.1, order 4, bang")
    assert [m[0] for m in result.messages()] == ["bands", "begin", *["path"] * 129, "end", "done"]
    expected = []
    for cell in map(np.array, itertools.product(range(-4, 5), repeat=3)):
        offset = cell * size + np.where(cell % 2, size - source, source) - receiver
        length, order = np.linalg.norm(offset), np.abs(cell).sum()
        gains = np.array([0.8 ** order, 0.5 ** order * 10 ** (-0.1 * length / 20)]) / length
        if order <= 4:
            expected.append([length / 0.343, np.sqrt(np.mean(gains ** 2)), *offset / length, order,
                             *gains])
    paths = result.values("path")
    np.testing.assert_allclose([p[:8] for p in paths], sorted(expected), rtol=2e-6, atol=1e-7)
    assert all(len(p) == 8 + p[5] for p in paths)


@pytest.mark.parametrize("name", ["box", "l-room", "h-room", "pentagon"])
def test_the_reference_sets_exactly(reference_dir, name):
    lines = (reference_dir / "reference/paths" / f"{name}.tsv").read_text().splitlines()
    settings = ", ".join(line[2:] for line in lines if line.startswith("#"))
    expected = np.loadtxt([line for line in lines if line[0].isdigit()])
    for paths in sets_of(early(f"{settings}, bang, method image, bang, method beam, bang")):
        close = np.abs(arrivals(paths)[:, None] - expected[None]).max(axis=2) < 2.5e-4
        assert (close.sum(axis=0) == 1).all() and (close.sum(axis=1) == 1).all()


@pytest.mark.parametrize("method", ["image", "beam"])
def test_a_triangulated_box_has_each_image_once_whichever_way_its_faces_turn(method):
    rooms = ["box 4 2 2", box_mesh((4, 2, 2)), box_mesh((4, 2, 2), lambda index: True),
             box_mesh((4, 2, 2), lambda index: index % 3 == 0)]
    box, *meshes = sets_of(early([f"method {method}, order 2, source 1 1 1, receiver 3 1 1"]
                                 + [f"{room}, bang" for room in rooms]))
    assert Counter(p[5] for p in box) == {0: 1, 1: 6, 2: 18} and len(meshes) == 3
    for mesh in meshes:
        np.testing.assert_allclose(arrivals(mesh), arrivals(box), atol=1e-5)


@pytest.mark.parametrize("method", ["image", "beam"])
def test_a_hole_loses_only_the_paths_that_fall_into_it(method):
    whole, holed = sets_of(early([f"method {method}, order 1, source 1 0.4 0.7, receiver 3 1.2 1.5",
                                  box_mesh((4, 2, 2)), "bang",
                                  box_mesh((4, 2, 2), holes=(0, 1)), "bang"]))
    behind = max(whole, key=lambda p: p[5] * -p[2])
    np.testing.assert_allclose([p[:6] for p in holed], [p[:6] for p in whole if p is not behind],
                               atol=1e-12)


@pytest.mark.parametrize("method", ["image", "beam"])
def test_no_path_is_an_empty_set(method):
    result = early("polygon 3 0 0 10 0 10 16 0 16 0 10 8 10 8 6 0 6, source 3 13 1.5,"
                   f"receiver 3 3 1.5, order 1, method {method}, cull 60 10, bang, sine 440 1 0")
    assert result.messages()[1:3] == [["begin", 0], ["end"]]
    assert result.values("sine") == [[0, 440, 0, 0], [1, 440, 0, 0]]


def test_a_concave_room_at_order_ten_finishes_on_the_worker():
    result = until_done(f"{L_ROOM}, order 10, bang, dump")
    replies = [message[0] for message in result.messages()]
    assert replies.index("order") < replies.index("begin")
    assert max(p[5] for p in sets_of(result)[0]) == 10 and not result.messages("limit")


def test_a_limit_is_reported_each_time_and_printed_once():
    result = early("order 40, cap 50, bang, receiver 4 3 1, bang, order 2, bang")
    assert [len(paths) for paths in sets_of(result)] == [50, 50, 25]
    assert result.values("limit") == [["cap", 50]] * 2
    assert len(result.messages("warning")) == 1 and "cap of 50" in result.console


def test_an_order_out_of_reach_stops_at_a_complete_one():
    corners = np.exp(2j * np.pi * np.arange(1000) / 1000) * 50
    plan = " ".join(f"{c.real:.6g} {c.imag:.6g}" for c in corners)
    result = early(f"polygon 3 {plan}, source 9 5 1, receiver -7 3 2, method image, order 9, bang,"
                   "order 2, bang")
    stopped, asked = sets_of(result)
    assert result.values("limit") == [["order", 2]] and stopped == asked
    assert "stopped at order 2 of 9" in result.console


def test_cancel_stops_a_trace_and_forgets_its_questions():
    result = until_done(f"{L_ROOM}, method image, order 14, bang, sine 100 1 0, cancel,"
                        "order 1, bang", count=2)
    assert result.messages("cancelled") and not result.messages("sine")
    assert [max(p[5] for p in paths) for paths in sets_of(result)] == [1]


def test_a_waiting_request_gets_the_room_that_was_sent_before_it():
    def volumes(messages, dones):
        patch = Patch()
        patch.files = {f"{side}.obj": tetrahedron(side) for side in (30, 60, 90)}
        box = patch.add("sphearly -order 0")
        patch.send(box, messages)
        patch.listen(box)
        patch.stop_on(box, outlet=1, count=dones)
        return [round(room[0]) for room in patch.run().values("room")]

    def tetrahedron(side):
        return (f"v 0 0 0\nv {side} 0 0\nv 0 {side} 0\nv 0 0 {side}\n"
                "f 1 2 3\nf 1 2 4\nf 1 3 4\nf 2 3 4\n")

    # Each begins with a job that keeps the others waiting.
    assert volumes("bang, reset, vertex 0 0 0, vertex 30 0 0, vertex 0 30 0, vertex 0 0 30, "
                   "face a 0 1 2, face a 0 1 3, face a 0 2 3, face a 1 2 3, survey, bang",
                   3) == [30 ** 3 / 6]
    assert volumes("open 30.obj, open 60.obj, survey, open 90.obj", 3) == [90 ** 3 / 6]


def test_auto_sends_on_every_change_and_ends_on_the_newest():
    moves = ", ".join(f"receiver {x} 2.1 1.4" for x in (2.3, 3.3, 4.3))
    assert len(sets_of(early(f"auto 1, {moves}, order 1, cull 3 3, auto 0, order 2"))) == 6
    result = until_done(f"order 0, source 1.3 2.1 1.4, auto 1, {moves}", count=1)
    assert sets_of(result)[-1][0][0] == pytest.approx(3 / 0.343)


def test_auto_as_a_flag_waits_for_the_other_flags():
    result = ask("sphearly -sync 1 -auto 1 -box 4 3 2 -receiver 3 2 1 -order 1")
    assert result.values("begin") == [[7]] and not result.messages("warning")


def test_cull_keeps_the_strongest():
    everything, by_level, by_count, again = sets_of(early(
        "bang, cull 12 1000, bang, cull 100 5, bang, cull off, bang"))
    gains = sorted((p[1] for p in everything), reverse=True)
    assert by_level == [p for p in everything if p[1] >= gains[0] * 10 ** (-12 / 20)]
    assert by_count == [p for p in everything if p[1] >= gains[4]]
    assert again == everything and 5 < len(by_level) < len(everything)


def test_the_right_inlet_unites_sets_even_after_saving():
    stored = early("order 2, bang")
    patch = Patch()
    box = patch.add("sphearly -sync 1 -order 1")
    patch.listen(box)
    patch.send(box, ", ".join(map(as_text, stored.messages())), inlet=1)
    patch.send(box, "bang")
    patch.send(box, "bands 1000, begin 2, path 900 1 0 1 0 0 0.5, path 1 1 0 1 0 0 -1, end",
               inlet=1)
    patch.send(box, "bang")
    patch.send(box, "begin 0, end", inlet=1)
    patch.send(box, "bang")
    united, typed, alone = sets_of(patch.run())
    np.testing.assert_allclose(arrivals(united), arrivals(sets_of(stored)[0]), atol=1e-4)
    assert typed[1:-1] == alone and typed[0][6:] == [-1] * 7 and typed[-1][0] == 900


def test_sine_is_the_sum_of_its_arrivals_and_of_the_paths():
    result = early("bands 250 1000, material all 0.1 0.6, layout ambisonic 1, sine 500 2 0.3, bang,"
                   "arrivals 1, sine 500 2 0.3")
    paths = np.array([p[:8] for p in result.values("path")])
    shares = 2 * paths[:, 6:8].mean(axis=1) * np.exp(1j * (0.3 - np.pi * paths[:, 0]))
    pans = np.column_stack([np.ones(len(paths)), paths[:, [3, 4, 2]]])
    sums, each = np.array(result.values("sine")[:4]), np.array(result.values("sine")[4:])
    assert sums[:, :2].tolist() == [[channel, 500] for channel in range(4)]
    np.testing.assert_allclose(sums[:, 2] * np.exp(1j * sums[:, 3]), shares @ pans, atol=1e-4)
    np.testing.assert_allclose(each[:, 2] * np.exp(1j * each[:, 3]),
                               (shares[:, None] * pans).ravel(), atol=1e-5)
    assert (each[:, 4] == paths[:, 0].repeat(4)).all()


def test_questions_wait_for_the_trace_and_keep_their_order():
    questions = "layout mono, order 2, " + ", ".join(f"sine {hz} 1 0" for hz in range(100, 120))
    result = until_done(questions, count=2)
    assert result.values("sine") == early(questions).values("sine")
    assert len(result.values("sine")) == 20 and not result.messages("begin")


def test_noise_is_split_by_path_band_and_channel():
    result = early("bands 100 400 1600, attenuation 0 3 6, source 2 3 1, receiver 2 1 1, order 0,"
                   "noise 300 1000 0.5")
    ms = 2 / 0.343
    np.testing.assert_allclose(result.values("noise"), [
        [0, ms, 300, 800, 0.25 * 10 ** -0.3], [1, ms, 300, 800, 0],
        [0, ms, 800, 1000, 0.25 * 10 ** -0.6], [1, ms, 800, 1000, 0]], atol=1e-6)


def test_walls_and_rays_draw_the_paths():
    result = early(f"{L_ROOM}, order 2, diffraction 1, bang, walls, rays 1000")
    assert result.values("bounds") == [[0, 0, 0, 9, 8, 3]]
    walls = {w[0]: np.reshape(w[2:], (-1, 3)) for w in result.values("wall")}
    assert [w[1] for w in result.values("wall")] == ["walls"] * 6 + ["floor", "ceiling"]
    (corner,) = [e for e in result.values("edge") if e[10]]
    assert corner[1:3] == corner[4:6] == [4, 4] and corner[7] == 270
    assert result.values("raycount") == result.values("begin")
    for path, ray in zip(result.values("path"), result.values("ray"), strict=True):
        points = np.reshape(ray[3:], (-1, 3))
        length = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
        assert length == pytest.approx(path[0] * 0.343, abs=1e-4)
        for entry, point in zip(path[13:], points[1:-1], strict=True):
            outline = walls[entry] if entry >= 0 else np.reshape(corner[1:7], (2, 3))
            assert entry >= 0 or entry == -1 - corner[0]
            assert (outline.min(0) - 1e-5 <= point).all() and (point <= outline.max(0) + 1e-5).all()


def test_only_listed_edges_diffract():
    room = ("reset, vertex 0 -2 0, vertex 0 3 0, vertex 0 3 2, vertex 0 -2 2, face wood 0 1 2 3,"
            "source -2 0 0.5, receiver 2 0 0.5, order 1")
    result = early(f"{room}, bang, diffraction 1, bang, edges 1 3, bang, edges 1 9, bang,"
                   "edges auto, bang")
    assert [sorted(p[-1] for p in paths) for paths in sets_of(result)] == [
        [], [-4, -3, -2, -1], [-4, -2], [-2], [-4, -3, -2, -1]]
    assert "edge 9 does not exist" in result.console


def test_fringe_paths_are_one_entry_longer():
    soft, hard = sets_of(early(f"{L_ROOM}, order 2, diffraction 1, bang, fringe 0, bang"))
    assert hard == [p for p in soft if p[5] <= 2] and len(hard) < len(soft)
    assert all(p[5] == 3 and min(p[13:]) < 0 for p in soft if p not in hard)


def test_the_surveys_decay_does_not_depend_on_the_order():
    result = early("bands 1000, air off, material all 0.2, scattering all 1, order 0, survey,"
                   "order 6, survey")
    assert result.values("room")[0] == pytest.approx([105, 142, 4 * 105 / 142], rel=0.02)
    eyring_ms = 161 * 105 / (-142 * np.log(0.8))
    assert np.ravel(result.values("t60")) == pytest.approx(eyring_ms, rel=0.06)
    assert [len(late) for late in result.values("late")] == [2, 2]


@pytest.mark.parametrize("message", [
    "order 129", "order 1.5", "cap 0", "method ray", "cull 10", "cull -3 5", "cull 3 0", "edges",
    "edges all", "edges 1 -2", "sine 440", "sine -1 1 0", "noise 500 100 1", "rays", "walls 1"])
def test_a_bad_message_is_one_error_and_changes_nothing(message):
    result = early(f"order 1, cull 50 6, edges 2, dump, bang, {message}, dump, bang",
                   allow_errors=True)
    assert len(result.errors) == 1
    heard = [m for m in result.messages() if m[0] != "done"]
    middle = [m[0] for m in heard].index("error")
    assert heard[:middle] == heard[middle + 1:]


def test_dump_restores_the_paths():
    settings = (f"{L_ROOM}, order 2, diffraction 1, fringe 0, cull 30 12, method beam,"
                "directivity source 0.5, layout ring 4")
    dumped = [as_text(m) for m in early(f"{settings}, dump").messages()]
    restored, original = (early(each + ["bang, sine 300 1 0"], outlets=(0,))
                          for each in (dumped, [settings]))
    assert restored.messages() == original.messages()


MODELS = {"INRIA_MUSIS.stl": "scale 0.001", "concord.obj": "up z", "semi.obj": "up z",
          "bras_cr2_simplified.obj": "up y", "concert.obj": "up y", "elmia.ply": "up z",
          "ctk_church.obj": "up z", "vault.obj": "up y", "musikverein.obj": "up z"}


@pytest.mark.parametrize("name", MODELS)
def test_real_rooms_give_the_same_paths_by_both_methods(reference_dir, name):
    opening = f"{MODELS[name]}, open {reference_dir}/rooms/{name}"
    low, high = np.reshape(early(opening).values("opened")[0][2:], (2, 3))
    source, receiver = (" ".join(f"{x:.3f}" for x in low + (high - low) * share)
                        for share in ([0.41, 0.37, 0.37], [0.46, 0.43, 0.44]))
    order = 1 if name == "musikverein.obj" else 2
    images, beams = sets_of(early(f"{opening}, source {source}, receiver {receiver}, order {order},"
                                  "method image, bang, method beam, bang"))
    assert images == beams and len(images) >= 4


def test_a_large_hall_reports_progress_and_can_be_cancelled(reference_dir):
    patch = Patch()
    box = patch.add("sphearly")
    patch.send(box, f"sync 1, open {reference_dir}/rooms/musikverein.obj, sync 0,"
                    "source 36.5 8.5 2.5, receiver 32 5 1.25, order 4, bang")
    patch.connect(patch.chain(route := patch.add("route progress"),
                              patch.message("cancel, order 2, bang")), box)
    gate = patch.add("spigot 1")
    patch.connect(box, gate, 1)
    patch.connect(gate, route)
    patch.connect(patch.chain(route, patch.message("0")), gate, inlet=1)
    patch.listen(box, 0)
    patch.listen(box, 1)
    patch.stop_on(box, "end")
    result = patch.run()
    assert result.messages("progress") and len(result.messages("cancelled")) == 1
    assert [max(p[5] for p in paths) for paths in sets_of(result)] == [2]
