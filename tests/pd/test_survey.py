"""sphearly's survey in an open scene, and its scatter setting."""
import numpy as np
import pytest

from harness import ask


def survey(scene):
    result = ask("sphearly -sync 1 -quiet", f"bands 500 2000, {scene}, survey")
    return result.values("t60")[0], result.values("late")[0][1:]


@pytest.mark.parametrize("receiver", ["15 11 1.6", "8 10 1.6", "12 3 1", "60 10 2", "5 9 9"])
def test_open_air_has_next_to_no_tail(receiver):
    """No path with two reflections is longer than 100 m here, which is 290 ms."""
    t60_ms, energy = survey(f"open rooms/barrier.obj, source 6 9 1.2, receiver {receiver}, order 2")
    assert max(t60_ms) < 600 and max(energy) < 0.01


def paths_and_tail(settings):
    """The energy per band of the reflections and of the tail, and the rest of the survey."""
    result = ask("sphearly -sync 1", f"bands 125 4000, {settings}, bang, survey")
    paths = sum(np.square(path[6:8]) for path in result.values("path") if path[5] > 0)
    onset_ms, *tail = result.values("late")[0]
    return paths, np.array(tail), onset_ms, result.values("t60")[0]


def test_scatter_moves_energy_from_a_halls_paths_to_an_earlier_tail():
    hall = "open rooms/hall.obj, source 4.5 10 2.5, receiver 19 13.5 2.3"
    plain, scattered, alone = (paths_and_tail(f"{hall}, {settings}") for settings in
                               ("order 3", "order 3, scatter 1", "order 0, scatter 1"))
    assert np.all(scattered[0] < 0.8 * plain[0]) and scattered[2] < plain[2] - 15
    assert 10 * np.log10((scattered[0] + scattered[1]) / alone[1]) == pytest.approx(0, abs=0.6)
    assert scattered[3] == alone[3]


def test_in_a_box_scatter_takes_only_the_materials_share():
    plain, scattered = (ask("sphearly -sync 1", f"scattering all 0.36, scatter {on}, bang")
                        .values("path") for on in (0, 1))
    assert [path[6] for path in scattered] == pytest.approx(
        [path[6] * 0.8 ** path[5] for path in plain], rel=1e-6)


@pytest.mark.parametrize("hz, tolerance_db", [(125, 0.5), (500, 0.5), (16000, 2)])
def test_a_small_panel_reflects_as_kirchhoffs_integral_says(hz, tolerance_db):
    """Above the limit the integral ripples round the endless wall's level, so an octave is used."""
    source, receiver = np.array([-3, 0, 4]), np.array([9, 0, 12])
    result = ask("sphearly -sync 1", f"bands {hz}, air off, reset, vertex -0.5 -0.5 0, "
                 "vertex 0.5 -0.5 0, vertex 0.5 0.5 0, vertex -0.5 0.5 0, face panel 0 1 2 3, "
                 "material all 0, scattering all 0, source -3 0 4, receiver 9 0 12, "
                 "scatter 1, bang")
    across = (np.arange(200) + 0.5) / 200 - 0.5
    points = np.stack(np.meshgrid(across, across, [0]), -1).reshape(-1, 3)
    before, after = (np.linalg.norm(points - end, axis=1) for end in (source, receiver))
    waves = 343 / hz / 2 ** np.linspace(-0.5, 0.5, 9)[:, None]
    pressures = np.mean((4 / before + 12 / after) / 2 / (waves * before * after)
                        * np.exp(2j * np.pi * (before + after) / waves), axis=1)
    error_db = 10 * np.log10(result.values("path")[1][6] ** 2 / np.mean(np.abs(pressures) ** 2))
    assert abs(error_db) < tolerance_db
