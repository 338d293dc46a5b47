"""ISO 3382-1 as the standard writes it, for responses without noise. It shares nothing with the
core."""
import numpy as np

from .signals import decay_curve_db, octave

OCTAVES_HZ = [125, 250, 500, 1000, 2000, 4000, 8000]


def _decay_ms(curve, from_db, to_db, rate):
    frames = np.flatnonzero((curve <= -from_db) & (curve >= -to_db))
    return -60000 / np.polyfit(frames / rate, curve[frames], 1)[0]


def _band(omni, lateral, hz, rate, gain_at_1_m):
    onset = np.argmax(np.abs(omni) >= np.abs(omni).max() / 10)

    def energy(samples, from_ms=-1, to_ms=1e6):
        first, end = (max(onset + round(ms * rate / 1000), 0) for ms in (from_ms, to_ms))
        return np.sum(octave(np.pad(samples[first:end], (0, rate // 4)), hz, rate) ** 2)
    band = octave(omni, hz, rate)
    curve = decay_curve_db(band[np.argmax(np.abs(band) >= np.abs(band).max() / 10):])
    free_field = np.sum(octave(np.eye(1, rate // 4)[0] * gain_at_1_m / 10, hz, rate) ** 2)
    return {"T20": _decay_ms(curve, 5, 25, rate), "T30": _decay_ms(curve, 5, 35, rate),
            "EDT": _decay_ms(curve, 0, 10, rate),
            "C50": 10 * np.log10(energy(omni, to_ms=50) / energy(omni, 50)),
            "C80": 10 * np.log10(energy(omni, to_ms=80) / energy(omni, 80)),
            "G": 10 * np.log10(np.sum(band ** 2) / free_field),
            "D50": 1 / (1 + energy(omni, 50) / energy(omni, to_ms=50)),
            "LF": 0 if lateral is None else energy(lateral, 5, 80) / energy(omni, to_ms=80)}


def figures(omni, lateral=None, rate=48000, bands=OCTAVES_HZ, gain_at_1_m=1):
    """For each figure's name, its value in each octave."""
    rows = [_band(np.float64(omni), lateral, hz, rate, gain_at_1_m) for hz in bands]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def measured(result, label="out"):
    """The same from an object's last `measured` messages."""
    return {name: np.array(values) for name, *values in result.values("measured", label)}


def assert_agree(found, expected):
    """To a third of what ISO 3382-1 gives as just noticeable, or less."""
    assert found.keys() == expected.keys()
    for name, values in found.items():
        limit = (0.015 * expected[name] if name in ("T20", "T30", "EDT")
                 else 0.015 if name in ("D50", "LF") else 0.3)
        assert np.all(np.abs(values - expected[name]) <= limit), (name, values, expected[name])
