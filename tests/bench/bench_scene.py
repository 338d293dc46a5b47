"""Opening a model: how time and memory grow with its size."""
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from harness.run import BUILD, LIBRARY
from harness.scans import scanned
from harness.timing import heading, row, target


def write_dome(path, rings):
    """A sphere of 4 * rings^2 triangles with one missing, so that no shortcut applies."""
    tilt, turn = np.meshgrid(np.linspace(0, np.pi, rings + 1),
                             np.linspace(0, 2 * np.pi, 2 * rings + 1))
    points = 10 * np.stack([np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt)])
    index = 1 + np.arange(tilt.size).reshape(tilt.shape)
    faces = [np.stack([index[:-1, :-1], middle, index[1:, 1:]]).reshape(3, -1).T
             for middle in (index[1:, :-1], index[:-1, 1:])]
    with open(path, "w") as file:
        np.savetxt(file, points.reshape(3, -1).T, "v %.6f %.6f %.6f")
        np.savetxt(file, np.delete(np.concatenate(faces), rings // 2, axis=0), "f %d %d %d")


def load(name, write):
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder) / "room.obj")
        words = subprocess.check_output([BUILD / "tests/bench/scene_load", f"{folder}/room.obj"])
    ms, megabytes = map(float, words.split())
    row(name, ms, f"ms, {megabytes:.0f} MB")
    return ms, megabytes


def dome(rings):
    return load(f"a dome of {4 * rings ** 2:,} triangles with a hole",
                lambda path: write_dome(path, rings))


def hall(cuts, noise_mm):
    text = scanned(LIBRARY / "rooms/hall.obj", cuts, noise_mm / 1000)
    return load(f"the hall in {48 * cuts ** 2:,} triangles, {noise_mm} mm of noise",
                lambda path: path.write_text(text))


heading("Scene: reading and tidying an OBJ file")
small, large = dome(50), dome(158)
target("time for ten times the triangles", large[0] / small[0], 15, at_most=True)
target("memory for ten times the triangles", large[1] / small[1], 12, at_most=True)
clean, scan, larger = hall(46, 0), hall(46, 3), hall(92, 3)
target("time of a scan against the clean mesh", scan[0] / clean[0], 3, at_most=True)
target("memory of a scan against the clean mesh", scan[1] / clean[1], 2, at_most=True)
target("time for four times the scan", larger[0] / scan[0], 5, at_most=True)
