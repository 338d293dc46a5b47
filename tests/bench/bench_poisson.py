"""[poisson~] beside grain voices patched in vanilla Pd, and beside Csound's grain3."""
import resource
import shutil
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from harness.signals import noise
from harness.timing import heading, measure, row, target

GRAINS = 500
PRESETS = ["standard", "dense", "sparse", "rhythmic", "chaotic"]


def vanilla_voices(patch):
    """A carrier, a raised-cosine window and a throw~ each, with nothing to schedule them."""
    patch.add("catch~ grains")
    for voice in range(GRAINS):
        product = patch.chain(f"osc~ {100 + 0.6 * voice}", "*~")
        patch.connect(patch.chain("osc~ 5", "*~ -0.25", "+~ 0.25"), product, inlet=1)
        patch.chain(product, "throw~ grains")


def cloud(grains, flags="", later=(), sample_s=5):
    """Three layers of 200 ms grains, at the rate that keeps this many sounding."""
    def build(patch):
        patch.array("sample", noise(sample_s))
        rate = grains / 0.2 / 3
        box = patch.add(f"poisson~ -seed 1 -low {rate} -high {rate} -voices 8192 {flags}")
        patch.send(box, "1")
        if "-input" in flags:
            patch.connect(patch.add("noise~"), box, inlet=1)
        for at_ms, text in later:
            patch.send(box, text.format(rate=rate), at_ms)
    return build


def grain3_frame_ns(grains):
    """The same cloud as `cloud` with a source: 200 ms Hann grains at speeds of 0.38 to 1.53, from
    anywhere in 5.5 s of noise. grain3 interpolates linearly, and does nothing about aliasing. The
    time is that of a 9 s score less that of a 1 s score, the least of three runs each."""
    table = 2 ** 18
    hz = 48000 / table

    def cpu_ns(seconds):
        score = f"""<CsoundSynthesizer>
            <CsInstruments>
            sr = 48000
            ksmps = 64
            nchnls = 1
            0dbfs = 1
            instr 1
            aCloud grain3 {0.955 * hz}, 0.5, {0.573 * hz}, 0.5, 0.2, {grains / 0.2}, \
                {grains + 8}, 1, 2, 0, 0, 1, 0
            out aCloud
            endin
            </CsInstruments>
            <CsScore>
            f 1 0 {table} 21 3
            f 2 0 8192 20 2
            i 1 0 {seconds}
            </CsScore>
            </CsoundSynthesizer>
            """
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "cloud.csd").write_text("\n".join(map(str.strip, score.splitlines())))
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            subprocess.run(["csound", "-n", "-d", "-m0", "cloud.csd"], cwd=folder, check=True,
                           capture_output=True)
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return 1e9 * (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)

    long, short = (min(cpu_ns(seconds) for _ in range(3)) for seconds in (9, 1))
    return (long - short) / (8 * 48000)


def sources():
    heading(f"poisson~, {GRAINS} grains that read a source")
    kinds = {"backwards": "-reverse 1", "with match": "-match", "scattered": "-spatial scatter",
             "percussive": "-envelope percussive", "an octave up": "-transpose 12"}
    array, live, long, *others = measure(
        cloud(GRAINS, "-source sample"), cloud(GRAINS, "-input"),
        cloud(GRAINS, "-source sample", sample_s=60),
        *(cloud(GRAINS, f"-source sample {flags}") for flags in kinds.values()),
        seconds=2, repeats=3)
    row("an array of 5 s", array.frame_ns / GRAINS, "ns per grain-sample")
    for name, cost in zip([*kinds, "the input", "an array of 60 s, in its first 3 s"],
                          [*others, live, long]):
        row(f"the same, {name}", cost.frame_ns / GRAINS, "ns per grain-sample")
    row("worst block", array.worst_block_us, "us")
    if shutil.which("csound"):
        pairs = [(grain3_frame_ns(GRAINS),
                  measure(cloud(GRAINS, "-source sample"), seconds=2, repeats=7)[0].frame_ns)
                 for _ in range(3)]
        row("Csound's grain3", median(theirs for theirs, _ in pairs) / GRAINS,
            "ns per grain-sample")
        target("faster than grain3", median(theirs / ours for theirs, ours in pairs), 1, 2)


def sines():
    heading(f"poisson~, {GRAINS} simultaneous grains")
    changes = [(1100 + 100 * step,
                f"preset {PRESETS[step % 5]}, mode standard, layers 3, low {{rate}}, "
                "high {rate}, bang") for step in range(19)]
    kinds = {"above 3 kHz": "-base 3000", "wide": "-spatial wide", "binaural": "-spatial binaural",
             "scatter over 8 speakers": "-channels 8 -spatial scatter"}
    vanilla, usual, tenfold, changing, growing, *others = measure(
        vanilla_voices, cloud(GRAINS), cloud(10 * GRAINS), cloud(GRAINS, later=changes),
        cloud(GRAINS, later=[(1500, "voices 32768")]),
        *(cloud(GRAINS, flags) for flags in kinds.values()), seconds=2)
    row("vanilla voices", vanilla.frame_ns / GRAINS, "ns per grain-sample")
    row("poisson~", usual.frame_ns / GRAINS, "ns per grain-sample")
    target("faster than vanilla voices", vanilla.frame_ns / usual.frame_ns, 10, 25)
    for name, cost in zip(kinds, others):
        row(f"the same, {name}", vanilla.frame_ns / cost.frame_ns, "x")
    target(f"cost of {10 * GRAINS} grains over that of {GRAINS}",
           tenfold.frame_ns / usual.frame_ns, 11, at_most=True)
    row("worst block", usual.worst_block_us, "us")
    row("worst block, with changes of preset and new draws", changing.worst_block_us, "us")
    row("worst block, making room for 32768 voices", growing.worst_block_us, "us")
    row(f"worst block, {10 * GRAINS} grains", tenfold.worst_block_us, "us")


if __name__ == "__main__":
    sines()
    sources()
