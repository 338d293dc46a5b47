"""SOFA files, read and written without libmysofa, and what two ears tell of a direction."""
from dataclasses import dataclass
from math import factorial

import netCDF4
import numpy as np
from scipy import signal, spatial, special

from .run import LIBRARY

KEMAR = next((path for path in [LIBRARY / "default.sofa"] if path.exists()),
             "/usr/share/libmysofa/default.sofa")
THIRDS_HZ = 1000 * 2 ** (np.arange(-7, 12) / 3)  # 200 Hz to 12.5 kHz
SIZE = 8192


def unit(azimuth, elevation=0.0):
    azimuth, elevation = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    return np.stack([np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation),
                     np.sin(elevation)], -1)


def angles(directions):
    """Azimuth and elevation in degrees."""
    x, y, z = np.moveaxis(directions, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def even_directions(count):
    index = np.arange(count)
    return unit(index * 180 * (3 - np.sqrt(5)), np.degrees(np.arcsin((2 * index + 1) / count - 1)))


def harmonics(directions, order):
    """[direction, channel], in ACN order with SN3D."""
    azimuth, elevation = np.radians(angles(directions))
    return np.stack([
        np.sqrt((2 - (m == 0)) * factorial(n - abs(m)) / factorial(n + abs(m))) * (-1) ** m
        * special.lpmv(abs(m), n, np.sin(elevation))
        * (np.sin if m < 0 else np.cos)(abs(m) * azimuth)
        for n in range(order + 1) for m in range(-n, n + 1)], -1)


@dataclass
class Head:
    directions: np.ndarray  # [direction, axis]
    responses: np.ndarray  # [direction, ear, frame]
    rate: float

    def horizon(self, step=1):
        """The measurements at ear height, in order of azimuth."""
        azimuth, elevation = angles(self.directions)
        level = np.flatnonzero(np.abs(elevation) < np.abs(elevation).min() + 2)
        chosen = level[np.argsort(azimuth[level] % 360)][::step]
        return Head(self.directions[chosen], self.responses[chosen], self.rate)

    def diffuse(self):
        """Responses from all round, each from the nearest measurement."""
        nearest = spatial.KDTree(self.directions).query(even_directions(1500))[1]
        chosen, counts = np.unique(nearest, return_counts=True)
        return self.responses[chosen] * np.sqrt(counts / 1500)[:, None, None]


def read_sofa(path):
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        places, responses = file["SourcePosition"][:], file["Data.IR"][:]
        if file["SourcePosition"].Type != "cartesian":
            places = unit(places[:, 0], places[:, 1])
        delays = file["Data.Delay"][:]
        size = responses.shape[-1] + 2 * int(np.ceil(delays.max() / 2))
        if delays.any():
            turns = np.exp(-2j * np.pi * np.fft.rfftfreq(size) * delays[..., None])
            responses = np.fft.irfft(np.fft.rfft(responses, size) * turns)
        return Head(unit(*angles(places)), responses, float(file["Data.SamplingRate"][0]))


def write_sofa(path, head, cartesian=False, delays=((0, 0),), data_type="FIR"):
    places = (1.2 * head.directions if cartesian
              else np.column_stack([*angles(head.directions), np.full(len(head.directions), 1.2)]))
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts({
            "Conventions": "SOFA", "Version": "1.0", "SOFAConventions": "SimpleFreeFieldHRIR",
            "SOFAConventionsVersion": "1.0", "DataType": data_type, "RoomType": "free field",
            **dict.fromkeys("APIName APIVersion Title DateCreated DateModified License".split(),
                            "test")})
        for name, size in zip("MRNICE", [*head.responses.shape, 1, 3, 1]):
            file.createDimension(name, size)
        for name, shape, values in [
                ("ListenerPosition", "IC", 0), ("ListenerView", "IC", [1, 0, 0]),
                ("ListenerUp", "IC", [0, 0, 1]), ("ReceiverPosition", "RCI", 0),
                ("EmitterPosition", "ECI", 0), ("SourcePosition", "MC", places),
                ("Data.IR", "MRN", head.responses), ("Data.SamplingRate", "I", head.rate),
                ("Data.Delay", "IR" if len(delays) == 1 else "MR", delays)]:
            variable = file.createVariable(name, "f8", tuple(shape), zlib=True, complevel=1)
            variable[:] = values
            variable.Type = "cartesian" if cartesian or name != "SourcePosition" else "spherical"
    return path


def ball_head(directions, rate, radius_m=0.0875):
    """Brown and Duda's model of a round head (1998): a delay and a shadow for each ear."""
    away = np.arccos(np.clip(directions @ unit(np.array([100, -100])).T, -1, 1))[..., None]
    across_s = radius_m / 343
    delay_s = 0.001 + across_s * np.where(away < np.pi / 2, -np.cos(away), away - np.pi / 2)
    hz = np.fft.rfftfreq(2 * round(rate / 400), 1 / rate)
    s = 2j * np.pi * hz
    shadow = (2 + (1.05 + 0.95 * np.cos(1.2 * away)) * s * across_s) / (2 + s * across_s)
    band = 1 / (1 + (hz / min(19000, 0.43 * rate)) ** 40)
    return Head(directions, np.fft.irfft(band * shadow * np.exp(-s * delay_s)), rate)


def _spectra(responses, rate):
    size = max(responses.shape[-1], round(SIZE * rate / 48000))
    return np.fft.rfft(responses, size), np.fft.rfftfreq(size, 1 / rate)


def _in_thirds(values, hz):
    return np.stack([values[..., np.abs(np.log2(hz / centre + 1e-9)) < 1 / 6].mean(-1)
                     for centre in THIRDS_HZ], -1)


def thirds_db(responses, rate):
    spectra, hz = _spectra(responses, rate)
    return 10 * np.log10(_in_thirds(np.abs(spectra) ** 2, hz))


def time_difference_us(responses, rate, up_to_hz=1500):
    """How much later the right ear hears: the peak of the ears' cross-correlation in the bass."""
    spectra, hz = _spectra(responses, rate)
    used = (hz > 200) & (hz < up_to_hz)
    lags_us = np.arange(-1000, 1001, 2)
    cross = (spectra[..., 1, :] * spectra[..., 0, :].conj())[..., used]
    turns = np.exp(2e-6j * np.pi * np.outer(hz[used], lags_us))
    return lags_us[np.argmax((cross @ turns).real, -1)]


def level_difference_db(responses, rate):
    """Left over right, for pink noise from 200 Hz to 12.5 kHz."""
    levels = 10 * np.log10(np.sum(10 ** (thirds_db(responses, rate) / 10), -1))
    return levels[..., 0] - levels[..., 1]


def diffuse_cues(responses, rate):
    """Level in dB and coherence of the ears in third octaves, of unrelated sounds through each of
    [response, ear, frame]."""
    spectra, hz = _spectra(responses, rate)
    left, right = _in_thirds(np.sum(np.abs(spectra) ** 2, 0), hz)
    cross = _in_thirds(np.sum(spectra[:, 0] * spectra[:, 1].conj(), 0).real, hz)
    return 10 * np.log10(left + right), cross / np.sqrt(left * right)


def steps(ears, rate):
    """A signal cut into overlapping pieces, as diffuse_cues takes them."""
    size = round(rate / 12)
    pieces = np.lib.stride_tricks.sliding_window_view(ears, size, -1)[:, ::size // 2]
    return np.moveaxis(pieces * signal.get_window("hann", size), 0, 1)


def errors(heard, rate, head, up_to_hz=1500):
    """For each of the head's directions, how far the responses heard are from its own: in time
    difference (us), level difference (dB), and the worst third octave of both ears' power (dB)."""
    def power_db(responses, rate):
        return 10 * np.log10(np.sum(10 ** (thirds_db(responses, rate) / 10), -2))
    colour = power_db(heard, rate) - power_db(head.responses, head.rate)
    return (np.abs(time_difference_us(heard, rate, up_to_hz)
                   - time_difference_us(head.responses, head.rate, up_to_hz)),
            np.abs(level_difference_db(heard, rate)
                   - level_difference_db(head.responses, head.rate)),
            np.abs(colour - colour.mean()).max(-1))
