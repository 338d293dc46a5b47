"""Moving things through a room, and what that does to a held note."""
import numpy as np
from scipy import signal

from .rooms import RATE


def walk(selector, start, velocity, seconds, step_ms=20, from_ms=0):
    """(ms, message) for each step along a straight line."""
    return [(from_ms + ms, selector + " {:.5f} {:.5f} {:.5f}".format(
        *np.add(start, np.multiply(velocity, ms / 1000))))
        for ms in np.arange(0, 1000 * seconds, step_ms)]


def sidebands_db(audio, hz, beyond_hz=10):
    """The share of the power that lies further than that from a tone."""
    window = signal.windows.blackmanharris(audio.shape[-1])
    power = np.sum(np.abs(np.fft.rfft(np.atleast_2d(audio) * window)) ** 2, axis=0)
    far = np.abs(np.fft.rfftfreq(audio.shape[-1], 1 / RATE) - hz) > beyond_hz
    return 10 * np.log10(power[far].sum() / power.sum())
