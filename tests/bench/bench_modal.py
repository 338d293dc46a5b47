"""sphmodal's solver beside SciPy's eigsh, on the same 35 x 25 x 15 grid."""
import os
import subprocess
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle threads would count as eigsh's time

import numpy as np  # noqa: E402
from scipy import sparse  # noqa: E402
from scipy.sparse.linalg import eigsh  # noqa: E402

from harness.timing import heading, row, target  # noqa: E402

SPACING_M = 0.2
PROGRAM = Path(os.environ.get("QSPACE_BUILD", "build")) / "tests/bench/modal"


def rigid_line(cells):
    difference = sparse.diags([-1.0, 1.0], [0, 1], (cells - 1, cells)) / SPACING_M
    return difference.T @ difference


def time_eigsh(matrix, **options):
    start = time.process_time()
    first = np.cos(np.arange(matrix.shape[0]) ** 2.0).astype(matrix.dtype)
    values = eigsh(matrix, 51, v0=first, **options)[0]
    return time.process_time() - start, np.sort(values)[1:]


def main():
    heading("sphmodal: 50 modes on a 35 x 25 x 15 grid")
    ours_s, *values = min([float(word) for word in subprocess.check_output([PROGRAM]).split()]
                          for _ in range(3))
    matrix = sparse.kronsum(sparse.kronsum(rigid_line(35), rigid_line(25)), rigid_line(15)).tocsr()
    plain_s, exact = time_eigsh(matrix, which="SA")
    inverted_s, _ = time_eigsh(matrix.tocsc(), sigma=-0.01)
    single = (matrix + sparse.identity(matrix.shape[0])).astype(np.float32)
    loose_s = min(time_eigsh(single, which="SA", tol=1e-4)[0] for _ in range(3))
    libraries = Path("/proc/self/maps")
    if libraries.exists() and "openblas" not in libraries.read_text():
        print("  SciPy is not on OpenBLAS, so eigsh is several times slower than it can be.")
    row("sphmodal, with gridding and wall integrals", 1000 * ours_s, "ms")
    row("eigsh", 1000 * plain_s, "ms")
    row("eigsh, shift and invert", 1000 * inverted_s, "ms")
    row("eigsh, single precision, tolerance 1e-4", 1000 * loose_s, "ms")
    row("largest relative difference in an eigenvalue", np.max(np.abs(values / exact - 1)), "")
    target("faster than the quickest eigsh", min(plain_s, inverted_s, loose_s) / ours_s, 3)


if __name__ == "__main__":
    main()
