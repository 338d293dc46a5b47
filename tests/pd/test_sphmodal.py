import itertools

import numpy as np
import pytest

from harness import Patch, ask
from harness.patch import as_text

SMALL = "sphmodal -sync 1 -box 4 3 2.5 -limit 120 -air off"


def modes_of(result):
    return np.array(result.values("mode"))


def box_modes(size, limit_hz):
    """Rows of frequency and the three indices, rising."""
    rows = [(343 / 2 * np.linalg.norm(np.divide(index, size)), *index)
            for index in itertools.product(range(14), repeat=3)]
    return np.array(sorted(row for row in rows if 0 < row[0] <= limit_hz))


def test_a_box_gives_its_exact_frequencies_decays_and_levels():
    size, source, receiver = np.array([[4, 3, 2.5], [0.3, 0.8, 0.4], [3.1, 2.9, 1.7]])
    result = ask(SMALL, "impedance all 40, source 0.3 0.8 0.4, receiver 3.1 2.9 1.7, bang")
    exact, modes = box_modes(size, 120), modes_of(result)
    hz, index = exact[:, 0], exact[:, 1:]
    weights = np.where(index > 0, 2, 1)
    product = np.prod(weights / size * np.cos(np.pi * index * source / size)
                      * np.cos(np.pi * index * receiver / size), axis=1)
    assert result.values("begin") == [[len(exact), 1, 48000]]
    assert modes[:, 0] == pytest.approx(hz, rel=1e-3)
    assert modes[:, 1] == pytest.approx(6907.8 / (343 / 40 * (weights / size).sum(1)), rel=0.01)
    assert -modes[:, 2] * np.sin(modes[:, 3]) == pytest.approx(
        4 * np.pi * 343 ** 2 * product / (2 * np.pi * hz) / 48000, abs=1e-5)
    assert result.values("range")[0][::2] == [pytest.approx(120), "limit"]


def box_obj(low, high, cuts=1, noise_m=0.0, holes=0):
    """Triangles, whose corners are shifted at random; every `holes`-th square is left out."""
    lines = []
    for axis, side, u, v in itertools.product(range(3), (0, cuts), range(cuts), range(cuts)):
        if holes and (axis + side + u + 3 * v) % holes == 0:
            continue
        for du, dv in (0, 0), (1, 0), (1, 1), (0, 1):
            node = np.roll([side, u + du, v + dv], axis)
            shift = np.random.default_rng(node).normal(0, noise_m, 3)
            lines.append("v %f %f %f" % tuple(low + np.subtract(high, low) * node / cuts + shift))
        lines += ["f -4 -3 -2", "f -4 -2 -1"]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("model, tolerance", [
    (box_obj((0, 0, 0), (6, 4.4, 2.6), 7, 0.004), 0.01),
    (box_obj((0, 0, 0), (6, 4.4, 2.6), 12, 0.004, holes=37), 0.02),
    (box_obj((0, 0, 0), (6, 4.4, 2.6)) + box_obj((-0.3, -0.3, -0.3), (6.3, 4.7, 2.9)), 0.005),
    (box_obj((0, 0, 0), (6, 4.4, 2.6)) + box_obj((7, 0, 0), (27, 15, 8)), 0.005),
], ids=["rough", "scan with holes", "thick walls", "beside a larger room"])
def test_the_modes_are_those_of_the_air_round_the_listener(model, tolerance):
    result = ask("sphmodal -sync 1 -count 8", "source 1 1 1, receiver 5 3.5 2, open a.obj, bang",
                 files={"a.obj": model})
    modes = modes_of(result)
    assert modes[:, 0] == pytest.approx(box_modes((6, 4.4, 2.6), 120)[:8, 0], rel=tolerance)
    level = 8 * np.pi * 343 * 6 / np.pi / (6 * 4.4 * 2.6) * np.cos(np.pi / 6) ** 2 / 48000
    assert modes[0, 2] == pytest.approx(level, rel=0.05)


def test_a_guitar_body_has_its_helmholtz_resonance():
    """Its hole has an area of 57.3 cm2; Rayleigh's conductance is the diameter of such a circle."""
    modes = modes_of(ask("sphmodal -sync 1 -count 2", "source 0.1 0.13 0.07, "
                         "receiver 0.38 0.24 0.03, open rooms/guitar.obj, bang"))
    diameter = 2 * np.sqrt(0.00573 / np.pi)
    assert modes[0, 0] == pytest.approx(343 / (2 * np.pi) * np.sqrt(diameter / 0.0137), rel=0.03)


@pytest.mark.parametrize("change, hz", [
    ("air off", 120 / 1.25), ("receiver 9 1 1", 0), ("source 1 1 -1", 0), ("receiver 1.1 1 1", 0),
    ("material all 0.95", 0),
    ("reset, vertex 0 0 0, vertex 9 0 0, vertex 0 9 0, face floor 0 1 2", 0)])
def test_crossover_says_how_far_the_modes_serve(change, hz):
    result = ask(SMALL, f"source 1 1 1, receiver 3 2 2, {change}, crossover")
    assert result.values("crossover") == [[pytest.approx(hz)]]


def test_moves_and_materials_follow_and_equal_a_fresh_solve():
    changes = "receiver 1 1 1, material floor 0.5, layout stereo"
    followed = ask(SMALL, "auto 1, " + changes)
    fresh = modes_of(ask(SMALL, changes + ", bang"))
    assert len(followed.values("end")) == 4
    assert followed.values("mode")[-len(fresh):] == fresh.tolist()
    assert fresh.shape[1] == 6


def test_shape_fills_an_array_with_the_mode():
    patch = Patch()
    patch.array("picture", keep=True)
    box = patch.add(SMALL)
    patch.send(box, "shape 1 1.2 picture 300")
    patch.listen(box, 1)
    result = patch.run()
    mode, hz, _, *layout = result.values("shape")[0]
    assert (mode, layout) == (1, [20, 15, 0, 0, 4, 3])
    assert hz == pytest.approx(343 / 6, rel=1e-3)
    rows = np.cos(np.pi * (np.arange(15) + 0.5) / 15)
    assert result.arrays["picture"] == pytest.approx(np.repeat(rows, 20), abs=0.01)


def test_reaching_the_count_or_the_spacing_is_reported_once():
    result = ask("sphmodal -sync 1 -box 7 5 3 -limit 2000", "spacing 1, bang, bang, count 3, bang",
                 allow_errors=True)
    assert [row[2] for row in result.values("range")] == ["spacing", "spacing", "count"]
    assert result.values("range")[2][0] == pytest.approx(box_modes((7, 5, 3), 50)[2, 0], rel=0.01)
    assert len(result.values("warning")) == 1


def test_a_room_without_loss_stops_at_the_usual_count_and_says_so():
    result = ask("sphmodal -sync 1 -box 5 4 0.02 -source 1 1 0.01 -receiver 2 1 0.01",
                 "material all 0, air off, spacing 0.08, bang", allow_errors=True)
    assert len(modes_of(result)) == 400 and np.isfinite(modes_of(result)).all()
    assert any("400" in as_text(words) for words in result.values("warning"))


def test_an_open_scene_has_no_modes():
    result = ask(SMALL, "reset, vertex 0 0 0, vertex 9 0 0, vertex 0 9 0, face floor 0 1 2, bang",
                 allow_errors=True)
    assert result.values("begin") == [[0, 1, 48000]]
    assert result.values("range") == [[0, 0, "open"]]
    assert not result.values("error")


@pytest.mark.parametrize("message", [
    "impedance floor", "impedance floor -1", "impedance floor 0 0", "impedance floor 1 2 3",
    "count 2001", "limit 0", "shape 0 1 missing", "shape 99 1 picture", "shape 0 9 picture",
    "spacing 0.001, bang, spacing auto"])
def test_a_bad_message_gives_one_error_and_changes_nothing(message):
    patch = Patch()
    patch.array("picture")
    box = patch.add(SMALL + " -count 4")
    patch.send(box, f"bang, {message}, bang")
    patch.listen(box)
    result = patch.run(allow_errors=True)
    assert len(result.errors) == 1
    assert result.values("mode")[:4] == result.values("mode")[4:]


def test_dump_restores_impedances():
    settings = "impedance all 30, impedance floor 4 -2, impedance ceiling off, count 5"
    first = ask(SMALL, settings + ", bang, dump")
    dumped = ask(SMALL, settings + ", dump", outlets=[1]).messages()
    second = ask("sphmodal -sync 1", [as_text(message) for message in dumped] + ["bang"])
    assert second.values("mode") == first.values("mode")


def test_cancel_stops_a_long_search_and_the_next_one_works():
    patch = Patch()
    box = patch.add("sphmodal -limit 1000 -count 500")
    patch.send(box, "bang")
    patch.listen(box)
    patch.listen(box, 1)
    progress = patch.add("route progress")
    patch.connect(box, progress, 1)
    patch.chain(progress, "> 0", "change", patch.message("cancel, count 2, bang"), box)
    patch.stop_on(box, "end")
    result = patch.run()
    assert result.values("cancelled")
    assert modes_of(result)[:, 0] == pytest.approx([343 / 14, 343 / 10], rel=1e-3)


@pytest.mark.parametrize("name, reading", [
    ("INRIA_MUSIS.stl", "scale 0.001"), ("concord.obj", "up z"), ("semi.obj", "up z"),
    ("bras_cr2_simplified.obj", "up y"), ("concert.obj", "up y"), ("elmia.ply", "up z"),
    ("ctk_church.obj", "up z"), ("vault.obj", "up y"), ("musikverein.obj", "up z")])
def test_real_rooms_give_the_same_modes_on_two_grids(reference_dir, name, reading):
    start = f"{reading}, open {reference_dir}/rooms/{name}, limit 5000, count 30, bang"
    usual = modes_of(ask("sphmodal -sync 1", start, allow_errors=True))
    spacing_m = 343 / usual[-1, 0] / 16
    fine = modes_of(ask(f"sphmodal -sync 1 -spacing {spacing_m:g}", start, allow_errors=True))
    errors = np.abs(usual[:, :2] / fine[:, :2] - 1)
    assert len(usual) == 30
    assert errors[:4, 0].max() < 0.02 and np.median(errors[:4, 1]) < 0.1
    assert np.median(errors[:, 0]) < 0.04  # narrow recesses ring differently on each grid
