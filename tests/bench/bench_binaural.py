"""sphbinaural~ beside zita-convolver, and what headphones and head tracking add to sphroom~."""
import tempfile
from pathlib import Path

from harness import hearing, peers
from harness.timing import heading, measure, row, target

HALL = "sphroom~ -open rooms/hall.obj -source 4.5 10 2.5 -receiver 19 13.5 2.3"


def noise(patch):
    return patch.chain("noise~", "*~ 0.01")


def playing(text, inlets=1, tracked=False):
    def build(patch):
        source, box = noise(patch), patch.add(text)
        for inlet in range(inlets):
            patch.connect(source, box, inlet=inlet)
        for step in range(300 * tracked):
            patch.send(box, f"head {step} {step % 20} 0", 10 * step + 5)
    return build


with tempfile.TemporaryDirectory() as folder:
    head = hearing.ball_head(hearing.even_directions(300), 48000)
    head.responses[:, 1] *= 0.9
    uneven = hearing.write_sofa(Path(folder) / "uneven.sofa", head)
    first, third, uneven_third, tracked_third, stereo, ears, uneven_ears, tracked_ears = (
        cost.frame_ns for cost in measure(
            playing("sphbinaural~", 4), playing("sphbinaural~ -order 3", 16),
            playing(f"sphbinaural~ -order 3 -sofa {uneven}", 16),
            playing("sphbinaural~ -order 3", 16, True), playing(HALL),
            playing(f"{HALL} -layout binaural"), playing(f"{HALL} -layout binaural -sofa {uneven}"),
            playing(f"{HALL} -layout binaural", tracked=True),
            seconds=2, repeats=3, idle=noise, waits=True))

heading("sphbinaural~")
row("zita-convolver, 16 by 2 responses of 128 samples", peers.convolver_ns(16, 2, 128 / 48000),
    "ns a frame")
row("order 1", first, "ns a frame")
row("order 3", third, "ns a frame")
row("  with a set whose ears differ", uneven_third, "ns a frame")
row("  with 100 turns of the head a second", tracked_third, "ns a frame")

heading("sphroom~ on headphones, in rooms/hall.obj")
row("stereo", stereo, "ns a frame")
target("binaural against stereo", ears / stereo, 2, at_most=True)
target("  with a set whose ears differ", uneven_ears / stereo, 2, at_most=True)
row("100 turns of the head a second add", 100 * (tracked_ears / ears - 1), "%")
