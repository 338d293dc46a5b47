"""Timing patches inside a batch Pd, which never sleeps, for `make bench`."""
from dataclasses import dataclass

import numpy as np

from .patch import Patch


@dataclass
class Cost:
    frame_ns: float
    worst_block_us: float


def _ticks_ns(build, seconds, warm_up_s, options):
    patch = Patch()
    build(patch)
    ticks = patch.run(warm_up_s + seconds, timed="wall", **options).tick_wall_ns
    return ticks[round(warm_up_s * patch.rate / 64):]


def measure(*builds, seconds=5.0, warm_up_s=1.0, repeats=5, idle=lambda patch: None, **options):
    """A Cost for each function that fills a Patch, less that of `idle` (the same patch without
    what is being timed). Runs take turns, and each block counts with its fastest time over the
    repeats, which removes interruptions but keeps whatever the patch itself does in it."""
    runs = [[_ticks_ns(build, seconds, warm_up_s, options) for build in (idle, *builds)]
            for _ in range(repeats)]
    idle_ns, *ticks = np.min(runs, axis=0)
    return [Cost((each.mean() - idle_ns.mean()) / 64, (each.max() - idle_ns.mean()) / 1000)
            for each in ticks]


def heading(text):
    print(f"\n{text}", flush=True)


def row(name, value, unit):
    print(f"  {name:<62}{value:>10.4g} {unit}", flush=True)


def target(name, value, *goals, at_most=False, unit="x"):
    """A figure beside its goals, each marked met or MISSED."""
    verdicts = [f"{'at most ' if at_most else ''}{goal:g} "
                + ("met" if (value <= goal if at_most else value >= goal) else "MISSED")
                for goal in goals]
    row(name, value, f"{unit}  ({'; '.join(verdicts)})")
