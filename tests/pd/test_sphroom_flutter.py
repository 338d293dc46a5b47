"""Flutter as sphroom~ plays it, against all the images of a box with mirror walls."""
import numpy as np
import pytest
from scipy import signal

from harness.rooms import RATE, responses
from harness.signals import impulse

SECONDS = 7
BAND = signal.butter(4, [1000, 8000], "bandpass", fs=RATE, output="sos")

# Size; absorption of the walls, and of floor and ceiling; source; receiver.
BOXES = {"low room": ((10, 7, 4), 0.6, 0.03, (3, 2.5, 1.4), (6, 4.2, 1.7)),
         "wide room": ((20, 14, 5), 0.9, 0.03, (6, 5, 1.3), (9, 8, 1.7)),
         "tall room": ((6, 5, 8), 0.8, 0.02, (2, 2, 2), (3, 2.5, 5)),
         "shaft": ((3, 3.3, 25), 0.3, 0.06, (1.2, 1.4, 4), (1.9, 1.7, 15)),
         "hard shaft": ((2.5, 3, 50), 0.1, 0.1, (1.2, 1.4, 2), (1.4, 1.7, 6))}


def image_energies(size, walls, ends, source, receiver):
    """By the millisecond."""
    squares, kept = 0, 1
    for axis, absorption in enumerate([walls, walls, ends]):
        reach = int(min(SECONDS * 343 / size[axis], -20 / np.log(1 - absorption)))
        n = np.arange(-reach, reach + 1).reshape([-1] + [1] * axis)
        at = n * size[axis] + np.where(n % 2, size[axis] - source[axis], source[axis])
        squares = squares + (at - receiver[axis]) ** 2
        kept = kept * (1 - absorption) ** abs(n)
    return np.histogram(np.sqrt(squares) / 0.343, np.arange(1000 * SECONDS + 1),
                        weights=kept / squares)[0]


def remaining_db(energies):
    return 10 * np.log10(np.cumsum(energies[::-1])[::-1] + 1e-30)


@pytest.mark.parametrize("name", BOXES)
def test_flutter_follows_the_images_for_45_db(name):
    size, walls, ends, source, receiver = BOXES[name]
    response = responses("layout mono, air off, scattering all 0, box {} {} {}, ".format(*size)
                         + f"material all {ends}, material walls {walls}",
                         ["source {} {} {}, receiver {} {} {}".format(*source, *receiver)],
                         SECONDS).audio[0, 0]
    power = signal.sosfilt(BAND, response) ** 2 / np.sum(signal.sosfilt(BAND, impulse(999)) ** 2)
    heard, exact = power.reshape(-1, RATE // 1000).sum(1), image_energies(*BOXES[name])
    ours, right = remaining_db(heard), remaining_db(exact)
    ms = np.arange(2, np.argmax(right < right[0] - 45))
    error_db = np.abs(ours[ms] - np.clip(ours[ms], right[ms + 2], right[ms - 2])).max()
    late = slice(400, 1000)
    likeness = np.corrcoef(*[np.convolve(energy[late] * 10 ** (-right[late] / 10), np.hanning(7))
                             for energy in (heard, exact)])[0, 1]
    print(f"\n{name}: decay curve within {error_db:.1f} dB; the echoes correlate by {likeness:.2f}")
    assert error_db < 2
    assert likeness > 0.7
