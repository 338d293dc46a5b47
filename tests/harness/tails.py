"""What a reverb's impulse response says about how it sounds."""
import math

import numpy as np
from scipy import ndimage, signal

from .signals import octave, t30_s


def echo_density(response, start_s=0.1, end_s=0.5, rate=48000):
    """Abel and Huang, "A simple, robust measure of reverberation echo density" (2006): the share
    of samples beyond one deviation in a Hann window of 20 ms, over that share in Gaussian noise.
    Near 0 is separate echoes, 1 a smooth wash. The mean between two times."""
    window = signal.windows.hann(round(0.02 * rate))
    window /= window.sum()
    first = max(round(start_s * rate) - len(window) // 2, 0)
    spans = np.lib.stride_tricks.sliding_window_view(
        response[first:round(end_s * rate) + len(window) // 2], len(window))[::len(window) // 8]
    beyond = spans ** 2 > (spans ** 2 @ window)[:, None]
    return np.mean(beyond @ window) / math.erfc(math.sqrt(0.5))


def spectral_deviation_db(response, start_s=0.3, end_s=1.5, rate=48000):
    """How much the tail rings: the deviation in dB of its power spectrum from 250 to 4000 Hz, with
    each half octave's decay undone, over its own mean across 300 Hz. Noise has 5.57."""
    span = slice(round(start_s * rate), round(end_s * rate))
    times = np.arange(span.stop - span.start) / rate
    hz = np.fft.rfftfreq(len(times), 1 / rate)
    levels = []
    for low in 250 * 2 ** np.arange(0, 4, 0.5):
        edges = [low, low * math.sqrt(2)]
        band = signal.sosfilt(signal.butter(3, edges, "bandpass", fs=rate, output="sos"),
                              response[:span.stop])[span]
        parts = np.array_split(np.arange(len(times)), 12)
        slope = np.polyfit([times[part].mean() for part in parts],
                           [np.log(np.mean(band[part] ** 2) + 1e-60) for part in parts], 1)[0]
        steady = response[span] * np.exp(-slope * times / 2) * signal.windows.tukey(len(times), 0.1)
        power = np.abs(np.fft.rfft(steady)) ** 2 + 1e-60
        mean = ndimage.uniform_filter1d(power, round(300 / hz[1]))
        inside = (hz >= edges[0]) & (hz < edges[1])
        levels.append(10 * np.log10(power[inside] / mean[inside]))
    return np.std(np.concatenate(levels))


def octave_t30_s(response, hz, rate=48000):
    return t30_s(octave(response, hz, rate), rate)


def treble_ratio(response, rate=48000):
    """T30 at 8 kHz over that at 1 kHz. Concert halls have about 0.5."""
    return octave_t30_s(response, 8000, rate) / octave_t30_s(response, 1000, rate)


COLUMNS = f"{'T30, 1 kHz':>12}{'density':>10}{'deviation':>11}{'8k / 1k':>9}"


def figures(responses, rate=48000):
    """The means over some channels or draws, in the order of COLUMNS."""
    return np.mean([[octave_t30_s(each, 1000, rate), echo_density(each, rate=rate),
                     spectral_deviation_db(each, rate=rate), treble_ratio(each, rate)]
                    for each in responses], axis=0)


def figures_text(responses, rate=48000):
    return "{:10.2f} s{:10.2f}{:8.2f} dB{:9.2f}".format(*figures(responses, rate))
