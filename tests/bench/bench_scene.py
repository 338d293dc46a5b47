"""Opening a model: how time and memory grow with its size."""
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from harness.run import BUILD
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


def load(rings):
    with tempfile.TemporaryDirectory() as folder:
        write_dome(Path(folder) / "dome.obj", rings)
        words = subprocess.check_output([BUILD / "tests/bench/scene_load", f"{folder}/dome.obj"])
    ms, megabytes = map(float, words.split())
    row(f"a dome of {4 * rings ** 2:,} triangles with a hole", ms, f"ms, {megabytes:.0f} MB")
    return ms, megabytes


heading("Scene: reading and tidying an OBJ file")
small, large = load(50), load(158)
target("time for ten times the triangles", large[0] / small[0], 15, at_most=True)
target("memory for ten times the triangles", large[1] / small[1], 12, at_most=True)
