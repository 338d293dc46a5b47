"""Path and modal sets as the messages a patcher would type."""
import numpy as np

OCTAVES = (125, 250, 500, 1000, 2000, 4000, 8000)


def _words(*numbers):
    return " ".join(f"{number:.12g}" for number in numbers)


def path(delay_ms, gains=1.0, direction=(1, 0, 0), chain=(), bands=len(OCTAVES)):
    """One gain serves all bands."""
    gains = np.broadcast_to(gains, bands)
    return "path " + _words(delay_ms, np.sqrt(np.mean(np.square(gains))), *direction, len(chain),
                            *gains, *chain)


def path_set(*paths, bands=OCTAVES):
    return ", ".join([f"bands {_words(*bands)}", f"begin {len(paths)}", *paths, "end"])


def mode_set(modes, rate=48000, channels=None):
    """Rows of frequency, t60, then amplitude and phase for each channel."""
    channels = channels or (len(modes[0]) - 2) // 2
    return ", ".join([f"begin {len(modes)} {channels} {rate}",
                      *(f"mode {_words(*mode)}" for mode in modes), "end"])


def random_modes(count, channels=2, seed=1):
    rng = np.random.default_rng(seed)
    columns = [np.sort(rng.uniform(20, 20000, count)), rng.uniform(500, 3000, count)]
    for _ in range(channels):
        columns += [rng.uniform(0, 0.1, count) / np.sqrt(count), rng.uniform(-3, 3, count)]
    return np.float32(columns).T.astype(float)


def modal_response(modes, frames, rate=48000):
    """The sum of the modes, as [channel, frame]."""
    modes = np.float32(modes).astype(float)
    t = np.arange(frames) / rate
    return sum(mode[2::2, None] * 10 ** (-3000 * t / mode[1])
               * np.cos(2 * np.pi * mode[0] * t + mode[3::2, None]) for mode in modes)
