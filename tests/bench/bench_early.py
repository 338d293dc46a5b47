"""sphearly and the tracker of paths, in CPU time, and walks through a hall in real-time Pd."""
import os
import subprocess
from collections import namedtuple
from pathlib import Path

from harness.patch import Patch
from harness.run import BUILD, LIBRARY
from harness.timing import heading, row, target

Trace = namedtuple("Trace", "paths load_ms first_ms move_ms memory_mb")
Walk = namedtuple("Walk", "update_ms longest_ms search_ms lack worst_lack")
HALL = "4.5 10 2.5", "19 13.5 2.3"
ELMIA = "8.5 0 2.1", "19.9 5.1 2.7"
MUSIKVEREIN = "36.5 8.5 2.5", "32 5 1.25"


def trace(name, room, order, source, receiver, diffraction=0, repeats=9):
    command = [BUILD / "tests/bench/early", room, order, diffraction, repeats,
               *source.split(), *receiver.split()]
    cost = Trace(*map(float, subprocess.check_output(list(map(str, command))).split()))
    name += f", order {order}" + (", diffraction" if diffraction else "")
    row(f"{name}: {cost.paths:.0f} paths", cost.first_ms, "ms")
    row("  after the receiver has moved", cost.move_ms, "ms")
    return cost


def track(name, room, places, sources=1, diffraction=-1, cull=0, steps=10):
    """The CPU time of a full trace, and the walks of the sources, the receiver and both."""
    command = [BUILD / "tests/bench/tracker", room, sources, diffraction, cull, steps,
               *" ".join(places).split()]
    first_ms, paths, *figures = map(float, subprocess.check_output(list(map(str, command))).split())
    walks = [Walk(*figures[at:at + 5]) for at in (0, 5, 10)]
    name += ", diffraction 1" if diffraction == 1 else ""
    row(f"{name}, {sources} x {paths:.0f} paths: full trace", first_ms, "ms")
    for who, walk in zip(("sources move", "listener moves", "both move"), walks):
        row(f"  {who}: update", walk.update_ms,
            f"ms; search {walk.search_ms:.3g} ms; energy off by {100 * walk.lack:.1f} %, "
            f"at most {100 * walk.worst_lack:.1f} %")
    if sources > 1:
        target("  updates a second on one core", 1000 / walks[2].update_ms, 30, unit="/s")
    return first_ms, walks


def track_hall(name, room, places, steps):
    """Without the tracker, every move of a source would cost a full trace."""
    first_ms, walks = track(name, room, places, steps=steps)
    target("  full trace / a source's update and search",
           first_ms / (walks[0].update_ms + walks[0].search_ms), 20, 50)
    track(name, room, places, sources=16, steps=steps)


def moves_answered(file, source, who, seconds=3):
    """Sets a second that arrive while `who` moves 100 times a second."""
    patch = Patch()
    box = patch.add("sphearly")
    patch.send(box, f"sync 1, open {file}, source {source}, receiver 14 0 3, auto 1, sync 0")
    for step in range(100 * seconds):
        x = 14 + step / 50 if who == "receiver" else 8.5 - step / 100
        patch.send(box, f"{who} {x:g} 0 3", at_ms=1000 + 10 * step)
    patch.listen(box)
    ends = patch.run(seconds + 1, realtime=True).messages("end")
    return sum(end.ms > 1000 for end in ends) / seconds


def real_halls(rooms):
    elmia = trace("Elmia", rooms / "elmia.ply", 3, *ELMIA, repeats=3)
    target("  first trace / move", elmia.first_ms / elmia.move_ms, 20)
    for who in "receiver", "source":
        target(f"  {who} moves answered in real-time Pd, of 100 a second",
               moves_answered(rooms / "elmia.ply", ELMIA[0], who), 60, unit="/s")
    trace("Elmia", rooms / "elmia.ply", 2, *ELMIA, diffraction=1, repeats=3)
    large = trace("Musikverein", rooms / "musikverein.obj", 2, *MUSIKVEREIN, repeats=1)
    row("  loading it", large.load_ms, "ms")
    target("  memory", large.memory_mb, 1000, at_most=True, unit="MB")
    track_hall("Elmia", rooms / "elmia.ply", ELMIA, steps=10)
    track("Elmia", rooms / "elmia.ply", ELMIA, diffraction=1, steps=4)
    for cull in 0, 200:
        track("Elmia", rooms / "elmia.ply", ELMIA, sources=16, diffraction=1, cull=cull, steps=1)
    track_hall("Musikverein", rooms / "musikverein.obj", MUSIKVEREIN, steps=4)


heading("sphearly")
trace("Box", "box", 30, "1.3 2.1 1.4", "5.2 3.3 1.7")
trace("L-shaped room", "l", 9, "6.913 1.327 1.41", "1.219 5.731 1.73")
trace("L-shaped room", "l", 4, "6.913 1.327 1.41", "1.219 5.731 1.73", diffraction=1)
track("hall.obj", LIBRARY / "rooms/hall.obj", HALL)
for mode in -1, 1:
    track("hall.obj", LIBRARY / "rooms/hall.obj", HALL, sources=16, diffraction=mode)
if os.environ.get("QSPACE_REFERENCE"):
    real_halls(Path(os.environ["QSPACE_REFERENCE"]).resolve() / "rooms")
