"""sphearly: the search alone, in CPU time, and a walk through a hall in real-time Pd."""
import os
import subprocess
from collections import namedtuple
from pathlib import Path

from harness.patch import Patch
from harness.run import BUILD
from harness.timing import heading, row, target

Trace = namedtuple("Trace", "paths load_ms first_ms move_ms memory_mb")
ELMIA = "8.5 0 2.1", "19.9 5.1 2.7"


def trace(name, room, order, source, receiver, diffraction=0, repeats=9):
    command = [BUILD / "tests/bench/early", room, order, diffraction, repeats,
               *source.split(), *receiver.split()]
    cost = Trace(*map(float, subprocess.check_output(list(map(str, command))).split()))
    name += f", order {order}" + (", diffraction" if diffraction else "")
    row(f"{name}: {cost.paths:.0f} paths", cost.first_ms, "ms")
    row("  after the receiver has moved", cost.move_ms, "ms")
    return cost


def moves_answered(file, source, seconds=3):
    """Sets a second that arrive while the receiver moves 100 times a second."""
    patch = Patch()
    box = patch.add("sphearly")
    patch.send(box, f"sync 1, open {file}, source {source}, receiver 14 0 3, auto 1, sync 0")
    for step in range(100 * seconds):
        patch.send(box, f"receiver {14 + step / 50:g} 0 3", at_ms=1000 + 10 * step)
    patch.listen(box)
    ends = patch.run(seconds + 1, realtime=True).messages("end")
    return sum(end.ms > 1000 for end in ends) / seconds


def real_halls(rooms):
    elmia = trace("Elmia", rooms / "elmia.ply", 3, *ELMIA, repeats=3)
    target("  first trace / move", elmia.first_ms / elmia.move_ms, 20)
    target("  moves answered in real-time Pd, of 100 a second",
           moves_answered(rooms / "elmia.ply", ELMIA[0]), 60, unit="/s")
    trace("Elmia", rooms / "elmia.ply", 2, *ELMIA, diffraction=1, repeats=3)
    large = trace("Musikverein", rooms / "musikverein.obj", 2, "36.5 8.5 2.5", "32 5 1.25",
                  repeats=1)
    row("  loading it", large.load_ms, "ms")
    target("  memory", large.memory_mb, 1000, at_most=True, unit="MB")


heading("sphearly")
trace("Box", "box", 30, "1.3 2.1 1.4", "5.2 3.3 1.7")
trace("L-shaped room", "l", 9, "6.913 1.327 1.41", "1.219 5.731 1.73")
trace("L-shaped room", "l", 4, "6.913 1.327 1.41", "1.219 5.731 1.73", diffraction=1)
if os.environ.get("QSPACE_REFERENCE"):
    real_halls(Path(os.environ["QSPACE_REFERENCE"]).resolve() / "rooms")
