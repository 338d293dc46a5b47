"""qfdn~ beside vanilla's rev3~, with noise going in."""
from harness.timing import heading, measure, row, target

MARGINAL = "qfdn~ -structure marginal -gate householder -delays 37.1 53.3"
PRESETS = "hall cathedral gong pluck echo bounce drone static mist geiger fig9 fig12 fig14".split()


def noise_only(patch):
    return patch.chain("noise~", "*~ 0.2")


def playing(text, score=()):
    def build(patch):
        box = patch.chain(noise_only(patch), text)
        for at_ms, message in score:
            patch.send(box, message, at_ms)
    return build


def main():
    heading("qfdn~")
    rev3, marginal = measure(playing("rev3~ 100 90 3000 20"), playing(MARGINAL), idle=noise_only)
    row("rev3~", rev3.frame_ns, "ns per frame")
    row("two-qubit marginal, 37 and 53 ms", marginal.frame_ns, "ns per frame")
    target("its share of rev3~", marginal.frame_ns / rev3.frame_ns, 0.5, 0.25, at_most=True)
    row("its worst block", marginal.worst_block_us, "us")

    others = {f"preset {name}": f"qfdn~ -preset {name}" for name in PRESETS}
    others["statespace, 16 cells"] = "qfdn~ -structure statespace"
    others["statespace, 1024 cells"] = "qfdn~ -structure statespace -samples 200 250 270 304"
    costs = measure(*map(playing, others.values()), idle=noise_only, seconds=0.5, warm_up_s=0.2)
    for name, cost in zip(others, costs):
        row(name, cost.frame_ns, "ns per frame")

    changes = [(1100 + 200 * step, f"preset {name}")
               for step, name in enumerate(PRESETS[::-1] + PRESETS)]
    sweep = [(1000 + 5 * step, f"rotate 0 y {step / 1000}") for step in range(1000)]
    changing, swept = measure(playing("qfdn~", changes), playing("qfdn~", sweep), idle=noise_only)
    row("worst block over 26 preset changes (a block lasts 1333)", changing.worst_block_us, "us")
    row("hall under a sweep of rotate", swept.frame_ns, "ns per frame")
    row("its worst block", swept.worst_block_us, "us")


if __name__ == "__main__":
    main()
