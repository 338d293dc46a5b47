"""sphlate beside dense LAPACK, sphtail~ beside rev3~, and the late field of many sources."""
import os
import subprocess

from harness import ask
from harness.run import BUILD, ROOT
from harness.timing import heading, measure, row

SECONDS = 3
SURVEYED = ("bands", "room", "t60", "late", "slopes", "echogram")
SURVEY = ("-room 11000 4400 10 -t60 2100 2200 2200 2100 1900 1600 1100 "
          "-late 40 0.01 0.012 0.012 0.01 0.008 0.005 0.002")


def solve_ms(name, *arguments):
    order, ms = subprocess.check_output([BUILD / "tests/bench/late", *arguments]).split()
    row(f"{name}, order {int(order)}", float(ms), "ms")
    return float(ms)


def noise(patch):
    return patch.chain("noise~", "*~ 0.1")


def reverb(text, message=None):
    def build(patch):
        box = patch.chain(noise(patch), text)
        for step in range(60 * (SECONDS + 1) if message else 0):
            patch.send(box, message(step), step * 1000 / 60)
    return build


def main():
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle threads would count as LAPACK's time
    heading("sphlate, 8 lines")
    libraries = subprocess.run(["ldd", BUILD / "tests/bench/late"], capture_output=True).stdout
    if b"openblas" not in libraries:
        print("  This is not OpenBLAS, so dense LAPACK is several times slower than it can be.")
    dense = solve_ms("dense LAPACK, eigenvalues alone", "1", "dense")
    small, large, _ = (solve_ms("poles and residues", scale) for scale in ("1", "10", "66.76"))
    row("faster than dense LAPACK", dense / small, "x")
    row("cost of ten times the order", large / small, "x")

    heading("sphtail~, 16 lines, stereo")
    hall = ask("sphearly -sync 1 -quiet", "open rooms/hall.obj, source 4.5 10 2.5, "
               "receiver 19 13.5 2.3, survey").messages()
    flags = " ".join("-" + " ".join(map(str, each)) for each in hall if each[0] in SURVEYED)
    cases = {
        "rev3~": reverb("rev3~ 100 86 3000 20"),
        "one t60": reverb("sphtail~"),
        "a room, 7 bands": reverb(f"sphtail~ {SURVEY}"),
        "the echogram of hall.obj": reverb(f"sphtail~ {flags}"),
        "a room, the listener moving 60 times a second": reverb(
            f"sphtail~ {SURVEY}",
            lambda step: f"late {40 + step / 9} 0.01 0.012 0.012 0.01 0.008 0.005 0.002"),
        "a room, t60 changing 60 times a second": reverb(
            f"sphtail~ {SURVEY}", lambda step: f"t60 {2100 + step} 2200 2200 2100 1900 1600 1100")}
    costs = measure(*cases.values(), seconds=SECONDS, idle=noise)
    for name, cost in zip(cases, costs):
        row(name, cost.frame_ns, f"ns per frame; worst block {cost.worst_block_us:.0f} us")
    row("a room's cost over rev3~'s", costs[2].frame_ns / costs[0].frame_ns, "x")

    heading("The late field")
    for line in subprocess.check_output([BUILD / "tests/bench/field"], cwd=ROOT,
                                        text=True).splitlines():
        print(" ", line)


if __name__ == "__main__":
    main()
