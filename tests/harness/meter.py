"""Level and memory over runs too long to record."""
import numpy as np

WINDOW = 8192


def add_meter(patch, source, period_s, outlet=0):
    """Every period, notes the mean square of a signal and the heap in use."""
    envelope = patch.add(f"env~ {WINDOW} {WINDOW}")
    patch.connect(source, envelope, outlet)
    total = patch.chain(envelope, "dbtopow", "+")
    store = patch.add("f")
    patch.connect(total, store, inlet=1)
    patch.connect(total, total, inlet=1)
    steps = patch.chain("loadbang", f"metro {period_s} 1 sec", "t b b b")
    zero = patch.message("0")
    patch.connect(steps, store, 2)
    patch.connect(steps, zero, 1)
    patch.connect(zero, total, inlet=1)
    patch.chain(store, f"* {WINDOW / patch.rate / period_s}", "probe power")
    patch.chain(steps, "heap", "probe heap")


def read_meter(result):
    """The level in dB of each period, and the heap in kB at its end."""
    power, heap_kb = (np.ravel(result.values("float", label))[1:] for label in ("power", "heap"))
    return 10 * np.log10(power + 1e-30), heap_kb
