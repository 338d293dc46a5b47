"""qreverb~ beside a vanilla patch of the same combs, and beside zita-convolver."""
import mmap
from pathlib import Path

from harness import Patch, ask, peers
from harness.timing import heading, measure, row, target

# A draw of average size: see the figures printed first.
REVERB = "qreverb~ -seed 2 -sync 1"
SECONDS = 4


def noise(patch):
    return patch.chain("noise~", "*~ 0.1")


def vanilla(taps):
    def build(patch):
        ends = [noise(patch)] * 2
        for index, (channel, delay_ms, gain, *_) in enumerate(taps):
            total = patch.add("+~")
            patch.connect(ends[int(channel)], total)
            echo = patch.chain(f"delread~ comb{index} {delay_ms}", f"*~ {gain}")
            patch.connect(echo, total, inlet=1)
            patch.chain(total, f"delwrite~ comb{index} {delay_ms}")
            ends[int(channel)] = total
    return build


def reverb(flags="", every_ms=0, message=None):
    def build(patch):
        box, source = patch.add(f"{REVERB} {flags}"), noise(patch)
        patch.connect(source, box)
        patch.connect(source, box, inlet=1)
        for step in range(1000 * (SECONDS + 2) // every_ms if message else 0):
            patch.send(box, message(step), step * every_ms)
    return build


def resident_mb(build):
    """Pd's resident memory after the patch has played."""
    patch = Patch()
    build(patch)
    reader = patch.add("file handle")
    patch.send(reader, "open /proc/self/statm, 100", 1000 * SECONDS)
    patch.listen(reader)
    fields = bytes(map(int, patch.run(SECONDS + 0.1).values("list")[0])).split()
    return int(fields[1]) * mmap.PAGESIZE / 1e6


def main():
    taps = ask(REVERB, "taps", outlets=[2]).values("tap")
    heading("qreverb~, Medium stereo")
    row("combs (203 on average)", len(taps), "")
    row("sum of their delays (70 on average)", sum(tap[1] for tap in taps) / 1000, "s")
    options = dict(seconds=SECONDS, warm_up_s=2, idle=noise)
    baseline, still = measure(vanilla(taps), reverb(), **options)
    row("vanilla patch of the same combs", baseline.frame_ns, "ns per frame")
    row("qreverb~", still.frame_ns, "ns per frame")
    target("speed over the vanilla patch", baseline.frame_ns / still.frame_ns, 5, 10)
    row("worst block", still.worst_block_us, "us")
    if Path("/proc/self/statm").exists():
        banged = reverb("", 250, lambda step: "bang")
        target("resident memory, with a bang every 250 ms",
               resident_mb(banged) - resident_mb(noise), 32, at_most=True, unit="MB")

    lush, = measure(reverb("-preset lush"), **options)
    row("lush", lush.frame_ns, "ns per frame")
    for block in 64, 1024:
        convolver_ns = peers.convolver_ns(inputs=2, outputs=2, seconds=2.4, block=block)
        row(f"zita-convolver, 2 x 2 of 2.4 s, in blocks of {block}", convolver_ns, "ns per frame")
        target("lush's speed over it", convolver_ns / lush.frame_ns, 2)

    cases = {
        "diffusion 1": reverb("-diffusion 1"),
        "damping 0.5": reverb("-damping 0.5"),
        "decay 3000": reverb("-decay 3000"),
        "evolve 10000": reverb("-evolve 10000"),
        "bang every 250 ms": reverb("", 250, lambda step: "bang"),
        "mean swept every 20 ms": reverb("", 20, lambda step: f"mean {180 - step % 100}"),
        "Extreme": reverb("-preset extreme"),
        "Extreme and Subtle by turns": reverb(
            "", 500, lambda step: "preset " + ("subtle" if step % 2 else "extreme")),
    }
    for name, cost in zip(cases, measure(*cases.values(), **options)):
        row(name, cost.frame_ns, f"ns per frame, worst block {cost.worst_block_us:.0f} us")


if __name__ == "__main__":
    main()
