"""Drawn rooms as a scanner would save them."""
import numpy as np


def read_obj(path):
    """Vertices, and each face's material and corners."""
    vertices, faces, material = [], [], "default"
    for words in map(str.split, path.read_text().splitlines()):
        if words[:1] == ["v"]:
            vertices.append([float(word) for word in words[1:4]])
        elif words[:1] == ["usemtl"]:
            material = words[1]
        elif words[:1] == ["f"]:
            faces.append((material, [int(word) - 1 for word in words[1:]]))
    return np.array(vertices), faces


def ears(corners):
    """The triangles of a flat polygon."""
    left = list(corners)
    normal = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)

    def turn(a, b, c):
        return np.cross(b - a, c - a) @ normal

    while len(left) > 2:
        a, b, c, *rest = left
        if turn(a, b, c) > 1e-9 and all(
                min(turn(a, b, p), turn(b, c, p), turn(c, a, p)) < -1e-9 for p in rest):
            yield a, b, c
            del left[1]
        left = left[1:] + left[:1]


def scanned(path, cuts, noise_m):
    """The text of an OBJ with cuts^2 triangles for each one, and Gaussian noise on each vertex."""
    vertices, faces = read_obj(path)
    cells = [(i, j) for i in range(cuts) for j in range(cuts - i)]
    grid = np.array([[(i, j), (i + 1, j), (i, j + 1)] for i, j in cells]
                    + [[(i + 1, j), (i + 1, j + 1), (i, j + 1)]
                       for i, j in cells if i + j < cuts - 1]) / cuts
    parts = [(material, a + grid @ np.array([b - a, c - a]))
             for material, face in faces for a, b, c in ears(vertices[face])]
    corners = np.round(np.concatenate([part for _, part in parts]).reshape(-1, 3), 7) + 0.0
    points, indices = np.unique(corners, axis=0, return_inverse=True)
    points += np.random.default_rng(1).normal(0, noise_m, points.shape)
    lines = ["v %.6f %.6f %.6f" % tuple(point) for point in points.tolist()]
    for (material, _), triangles in zip(parts, indices.reshape(len(parts), -1, 3) + 1):
        lines += [f"usemtl {material}"] + ["f %d %d %d" % tuple(t) for t in triangles.tolist()]
    return "\n".join(lines) + "\n"
