"""[poisson~] beside the same number of grain voices patched in vanilla Pd."""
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


def cloud(grains, flags="", later=()):
    """Three layers of 200 ms grains, at the rate that keeps this many sounding."""
    def build(patch):
        patch.array("sample", noise(5))
        rate = grains / 0.2 / 3
        box = patch.add(f"poisson~ -seed 1 -low {rate} -high {rate} -voices 8192 {flags}")
        patch.send(box, "1")
        for at_ms, text in later:
            patch.send(box, text.format(rate=rate), at_ms)
    return build


def main():
    heading(f"poisson~, {GRAINS} simultaneous grains")
    changes = [(1100 + 100 * step,
                f"preset {PRESETS[step % 5]}, mode standard, layers 3, low {{rate}}, "
                "high {rate}, bang") for step in range(19)]
    kinds = {"above 3 kHz": "-base 3000", "wide": "-spatial wide", "binaural": "-spatial binaural",
             "scatter over 8 speakers": "-channels 8 -spatial scatter",
             "reading an array": "-source sample"}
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
    main()
