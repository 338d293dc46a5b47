"""Test signals and acoustic measures."""
import numpy as np
from scipy import signal


def impulse(frames=64, at=0):
    return np.eye(1, frames, at)[0]


def sine(hz, seconds, amplitude=0.25, rate=48000):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)


def noise(seconds, rms=0.1, rate=48000, seed=1):
    return rms * np.random.default_rng(seed).standard_normal(round(seconds * rate))


def level_db(samples):
    """RMS in dB; -400 for silence."""
    return 10 * np.log10(np.mean(np.square(samples)) + 1e-40)


def burst_db(samples, above_hz=4000, rate=48000):
    """The peak above a frequency, relative to the whole signal's: clicks in a low sine."""
    high = signal.sosfilt(signal.butter(8, above_hz, "highpass", fs=rate, output="sos"), samples)
    settled = high[..., rate // 100:]
    return 20 * np.log10(np.max(np.abs(settled)) / np.max(np.abs(samples)) + 1e-20)


def octave(samples, hz, rate=48000):
    edges = [hz / np.sqrt(2), min(hz * np.sqrt(2), 0.49 * rate)]
    return signal.sosfilt(signal.butter(3, edges, "bandpass", fs=rate, output="sos"), samples)


def decay_curve_db(response):
    """Schroeder's backward integral."""
    remaining = np.cumsum(np.square(response[::-1]))[::-1]
    return 10 * np.log10(remaining / remaining[0] + 1e-40)


def t30_s(response, rate=48000):
    """Reverberation time from a line through the decay curve between -5 and -35 dB."""
    curve = decay_curve_db(response)
    frames = np.flatnonzero((curve <= -5) & (curve >= -35))
    return -60 / np.polyfit(frames / rate, curve[frames], 1)[0]
