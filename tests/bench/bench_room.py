"""sphroom~ with many sources, still and moving, beside zita-convolver."""
import os
import resource
from pathlib import Path

import numpy as np

from harness import Patch, peers
from harness.timing import heading, measure, row, target

HALL = "open rooms/hall.obj, source 4.5 10 2.5, receiver 19 13.5 2.3"
BLOCK_NS = 64 / 48000 * 1e9


def noise_into(patch, *inlets):
    source = patch.chain("noise~", "*~ 0.01")
    for box, inlet in inlets:
        patch.connect(source, box, inlet=inlet)


def circle(patch, box, selector, centre, turn, from_ms, seconds, step_ms=1000 / 30):
    """Walks at 1.4 m/s round a circle of 1.5 m."""
    for ms in np.arange(0, 1000 * seconds, step_ms):
        angle = turn + 1.4 / 1.5 * ms / 1000
        x, y, z = np.add(centre, (1.5 * np.cos(angle), 1.5 * np.sin(angle), 0))
        patch.send(box, f"{selector} {x:.4f} {y:.4f} {z}", from_ms + ms)


def engine(sources):
    def build(patch):
        box = patch.add(f"sphroom~ -sources {sources}")
        patch.send(box, HALL)
        for index in range(1, sources):
            patch.send(box, f"move {index} {3 + index % 4} {7 + 2 * (index // 4)} 2.5")
        noise_into(patch, *((box, inlet) for inlet in range(sources)))
    return build


def walk(name, scene, stage, seat, sources, loading_s=8, seconds=8):
    """Everything moves 30 times a second in a real-time Pd."""
    patch = Patch()
    box = patch.add(f"sphroom~ -quiet -sources {sources}")
    patch.send(box, scene)
    ends = {f"move {i}": np.add(stage, (i % 4 * 0.5, i // 4 * 0.5, 0)) for i in range(sources)}
    for turn, (selector, centre) in enumerate({**ends, "receiver": seat}.items()):
        circle(patch, box, selector, centre, turn, 0, 0.01)
        circle(patch, box, selector, centre, turn, 1000 * loading_s, seconds)
    noise_into(patch, *((box, inlet) for inlet in range(sources)))
    route = patch.add("route t60")
    patch.connect(box, route, 2)
    patch.listen(route)
    result = patch.run(loading_s + seconds, realtime=True, timed="cpu")
    ticks = result.tick_cpu_ns[(loading_s + 1) * 750:]
    updates = sum(message.ms > 1000 * (loading_s + 1) for message in result.messages())
    target(f"{name}: updates a second", updates / (seconds - 1), 29.5, unit="")
    target("  Pd's thread, sound included", 100 * ticks.mean() / BLOCK_NS, 10, at_most=True,
           unit="%")
    target("  most CPU in one tick", ticks.max() / BLOCK_NS, 3, at_most=True, unit="blocks")


heading("sphroom~ in rooms/hall.obj")
patch = Patch()
engine(16)(patch)
patch.run(1, waits=True)
peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
target("16 sources: Pd's whole memory", peak_mb, 150, at_most=True, unit="MB")
one, sixteen = measure(engine(1), engine(16), seconds=3, idle=noise_into, waits=True)
convolver_ns = peers.convolver_ns(1, 2, 3)
row("zita-convolver, one fixed stereo response of 3 s", convolver_ns, "ns a frame")
row("one source", one.frame_ns, "ns a frame")
row("16 sources", sixteen.frame_ns, "ns a frame")
row("  against one", sixteen.frame_ns / one.frame_ns, "x")
target("  against zita-convolver's one", sixteen.frame_ns / convolver_ns, 8, 4, at_most=True)

heading("sphroom~ in real time, sources and listener walking")
walk("16 in rooms/hall.obj", "open rooms/hall.obj", (3.5, 9, 2.5), (19, 12, 2.8), 16)
if os.environ.get("QSPACE_REFERENCE"):
    rooms = Path(os.environ["QSPACE_REFERENCE"]).resolve() / "rooms"
    ELMIA = (f"open {rooms}/elmia.ply, materials {rooms}/elmia-materials.csv, "
             f"scatterings {rooms}/elmia-scattering.csv")
    walk("16 in Elmia", ELMIA, (5, -0.7, 2.1), (16, 2, 3), 16)
    walk("1 in Elmia, diffraction 1", ELMIA + ", diffraction 1", (5, -0.7, 2.1), (16, 2, 3), 1)
    walk("1 in the Musikverein, order 2", f"open {rooms}/musikverein.obj, order 2",
         (36.5, 8.5, 2.5), (30, 7, 1.6), 1)
