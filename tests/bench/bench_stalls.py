"""The longest that heavy work holds up a real-time Pd, in blocks of 64 frames."""
import os
from pathlib import Path

from harness import Patch
from harness.timing import heading, row, target

BLOCK_NS = 64 / 48000 * 1e9
PRIMES = "9973 10711 11351 12097 12853 13513 14321 15181"  # 100,000 samples together


def stall(name, seconds, control=None, messages="", player="sphmodes~"):
    patch = Patch()
    renderer = patch.chain("noise~", "*~ 0.01", player)
    if control:
        box = patch.add(f"{control} -quiet")
        patch.connect(box, renderer)
        patch.send(box, messages, 500)
        patch.listen(patch.chain(box, "route begin end"), 0, "begun")
        patch.listen(patch.chain(box, "route end"), 0, "ended")
    result = patch.run(seconds, realtime=True, timed="cpu")
    cpu, wall = result.tick_cpu_ns[200:] / BLOCK_NS, result.tick_wall_ns[200:] / BLOCK_NS
    if control:
        assert result.messages(label="ended"), f"{name} did not finish in {seconds} s"
        name += f" ({result.messages(label='begun')[-1][1]:.0f} in the set)"
    target(f"{name}: most CPU in one tick", cpu.max(), 3, at_most=True, unit="blocks")
    row("  longest wait between ticks on the wall clock", wall.max(), "blocks")


def change(name, text, before, messages, seconds=1.5):
    patch = Patch()
    box = patch.add(text)
    patch.send(box, before)
    patch.send(box, messages, 500)
    if "~" in text:
        patch.chain("noise~", box)
    cpu = patch.run(seconds, realtime=True, timed="cpu").tick_cpu_ns[200:] / BLOCK_NS
    target(f"{name}: most CPU in one tick", cpu.max(), 3, at_most=True, unit="blocks")


heading("Stalls of a real-time Pd, playing the result included")
stall("nothing", 4)
stall("example hall", 4, "sphearly", "open rooms/hall.obj, source 4.5 10 2.5, "
      "receiver 19 13.5 3.4, order 4, bang, survey", "sphpaths~")
if os.environ.get("QSPACE_REFERENCE"):
    model = Path(os.environ["QSPACE_REFERENCE"]).resolve() / "rooms/musikverein.obj"
    stall("Musikverein", 20, "sphearly", f"open {model}, source 36.5 8.5 2.5, receiver 32 5 1.25, "
          "order 2, bang", "sphpaths~")
stall("room modes", 8, "sphmodal", "box 7 5 3, bang")
stall("network modes", 10, "sphlate", f"samples {PRIMES}, bang")
change("a hall in sphroom~", "sphroom~", "order 3",
       "open rooms/hall.obj, source 4.5 10 2.5, receiver 19 13.5 3.4", seconds=4)
change("16 lines of qfdn~ grow to 2 s", "qfdn~", "seed 1", "delays 2000")
change("a new room in sphtail~", "sphtail~", "late 20 1",
       "room 200 200 3, t60 900 850 800 750 700 600 500, late 15 0.5")
change("a matrix that amplifies", "sphtail~", "samples 200001 200001, gains 0.4", "mix 3 -1 1 1")
change("an eigenpair of 64 lines", "sphlate", "layout ring 64", "eigen 100")
