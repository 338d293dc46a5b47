"""sphmodal's solver beside SciPy's eigsh, on the same 35 x 25 x 15 grid."""
import os
import subprocess
import time
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh

from harness.timing import heading, row, target

SPACING_M = 0.2
PROGRAM = Path(os.environ.get("QSPACE_BUILD", "build")) / "tests/bench/modal"


def rigid_line(cells):
    difference = sparse.diags([-1.0, 1.0], [0, 1], (cells - 1, cells)) / SPACING_M
    return difference.T @ difference


def time_eigsh(matrix, **options):
    start = time.process_time()
    values = eigsh(matrix, 51, v0=np.cos(np.arange(matrix.shape[0]) ** 2.0), **options)[0]
    return time.process_time() - start, np.sort(values)[1:]


def main():
    heading("sphmodal: 50 modes on a 35 x 25 x 15 grid")
    ours_s, *values = min([float(word) for word in subprocess.check_output([PROGRAM]).split()]
                          for _ in range(3))
    matrix = sparse.kronsum(sparse.kronsum(rigid_line(35), rigid_line(25)), rigid_line(15)).tocsr()
    plain_s, exact = time_eigsh(matrix, which="SA")
    inverted_s, _ = time_eigsh(matrix.tocsc(), sigma=-0.01)
    loose_s, _ = time_eigsh(matrix + sparse.identity(matrix.shape[0]), which="SA", tol=1e-4)
    row("sphmodal, with gridding and wall integrals", 1000 * ours_s, "ms")
    row("eigsh", 1000 * plain_s, "ms")
    row("eigsh, shift and invert", 1000 * inverted_s, "ms")
    row("eigsh, tolerance 1e-4", 1000 * loose_s, "ms")
    row("largest relative difference in an eigenvalue", np.max(np.abs(values / exact - 1)), "")
    target("faster than the quickest eigsh", min(plain_s, inverted_s, loose_s) / ours_s, 3)


if __name__ == "__main__":
    main()
