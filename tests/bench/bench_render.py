"""sphpaths~ and sphmodes~ in Pd beside vanilla's bp~, and the modes beside a plain bank."""
import os
import subprocess
from pathlib import Path

import numpy as np

from harness.sets import mode_set, path, path_set, random_modes
from harness.timing import heading, measure, row, target

FRAME_NS = 1e9 / 48000
AIR_PER_MS = 10 ** (-0.343 * np.array([0.4, 1.3, 2.7, 4.7, 9.9, 30, 105]) / 20000)
MODES_PROGRAM = Path(os.environ.get("QSPACE_BUILD", "build")) / "tests/bench/modes"
PATHS, VANILLA_MODES = 500, 500


def source(patch):
    return patch.add("noise~")


def room_paths(seconds):
    """Each path has its own direction, colour and speed, up to 2 m/s, and passes through air."""
    rng = np.random.default_rng(1)
    delays = np.sort(rng.uniform(20, 250, PATHS)) + seconds * rng.uniform(-6, 6, PATHS)
    return path_set(*(path(delay, rng.uniform(0.5, 1, 7) * AIR_PER_MS ** delay / delay,
                           rng.normal(size=3), [index])
                      for index, delay in enumerate(delays)))


def paths(flags="", moving=False):
    sets = [room_paths(step / 60) for step in range(120 if moving else 1)]

    def build(patch):
        player = patch.chain(source(patch), f"sphpaths~ {flags}")
        for step, messages in enumerate(sets):
            patch.send(player, messages, step * 1000 / 60)
    return build


def modes(count, channels):
    def build(patch):
        player = patch.chain(source(patch), f"sphmodes~ -channels {channels}")
        patch.send(player, mode_set(random_modes(count, channels)))
    return build


def vanilla_modes(patch):
    noise = source(patch)
    patch.add("catch~ sum")
    for mode in random_modes(VANILLA_MODES):
        patch.chain(noise, f"bp~ {mode[0]:g} 500", "throw~ sum")


def arriving_modes(patch):
    """The second set takes over from the first, 300 modes a block, as sphlate sends them."""
    player = patch.chain(source(patch), "sphmodes~")
    messages = mode_set(random_modes(50000)).split(", ")
    patch.send(player, ", ".join(messages))
    for block, first in enumerate(range(0, len(messages), 300)):
        patch.send(player, ", ".join(messages[first:first + 300]), 300 + block * 64 / 48)


def main():
    heading(f"sphpaths~, {PATHS} paths with 7 bands")
    still, moving, ambisonic = measure(
        paths(), paths(moving=True), paths("-channels 16 -layout ambisonic 3"),
        seconds=1.5, warm_up_s=0.5, idle=source)
    target("stereo, share of a core", 100 * still.frame_ns / FRAME_NS, 10, at_most=True, unit="%")
    target("stereo, all gliding, 60 sets a second with their messages",
           100 * moving.frame_ns / FRAME_NS, 10, at_most=True, unit="%")
    row("worst block while gliding", moving.worst_block_us, "us")
    row("third-order ambisonics", 100 * ambisonic.frame_ns / FRAME_NS, "%")

    heading("sphmodes~")
    for count in 200, 1000, 5000:
        for channels in 1, 2:
            times = subprocess.check_output([MODES_PROGRAM, str(count), str(channels)])
            ours_ns, plain_ns = map(float, times.split())
            target(f"{count} modes, -channels {channels}, against a plain float SIMD bank",
                   plain_ns / ours_ns, 1)
    sizes = [(count, channels) for count in (500, 5000) for channels in (1, 2)]
    vanilla, *costs = measure(vanilla_modes, *(modes(*size) for size in sizes), seconds=1.5,
                              warm_up_s=0.2, idle=source)
    vanilla_ns = vanilla.frame_ns / VANILLA_MODES
    row("vanilla bp~ and throw~, one channel", vanilla_ns, "ns per mode-sample")
    for (count, channels), cost in zip(sizes, costs):
        target(f"{count} modes, -channels {channels}, against vanilla",
               vanilla_ns * count / cost.frame_ns, 12, 25)
    large, arriving = measure(modes(50000, 2), arriving_modes, seconds=0.7, warm_up_s=0.2,
                              idle=source)
    row("50,000 modes, two channels, share of a core", 100 * large.frame_ns / FRAME_NS, "%")
    row("worst block while another 50,000 take over", arriving.worst_block_us, "us")


main()
