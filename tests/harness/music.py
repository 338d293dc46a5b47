"""Sounds that show a reverb's faults: drums its rattle, a chord its wobble, speech its colour, and
a scale its uneven notes. Each lasts 4 s and peaks at 0.5."""
from pathlib import Path

import numpy as np
from scipy import signal
from scipy.io import wavfile

SECONDS = 4
VOICE = Path("/usr/share/puredata/doc/sound/voice.wav")


def _finished(samples, rate):
    samples = np.pad(samples, (0, SECONDS * rate))[:SECONDS * rate]
    return 0.5 * samples / np.max(np.abs(samples))


def _note(midi, seconds, rate, harmonics=1):
    times = np.arange(round(seconds * rate)) / rate
    phase = 2 * np.pi * 440 * 2 ** ((midi - 69) / 12) * times
    wave = sum(np.sin(k * phase) / k for k in range(1, harmonics + 1))
    return wave * signal.windows.tukey(len(times), 0.04 / seconds)


def drums(rate=48000):
    times = np.arange(rate // 2) / rate
    hiss = np.random.default_rng(1).standard_normal(len(times))
    kick = np.sin(2 * np.pi * (50 * times - 2 * np.exp(-times / 0.02))) * np.exp(-times / 0.08)
    snare = (0.4 * hiss + 0.5 * np.sin(2 * np.pi * 190 * times)) * np.exp(-times / 0.03)
    rim = 0.5 * np.diff(hiss, prepend=0) * np.exp(-times / 0.002)
    return _finished(np.concatenate([kick, rim, snare, 0 * rim, kick, rim, snare]), rate)


def chord(rate=48000):
    return _finished(sum(_note(midi, SECONDS, rate, 12) for midi in (48, 55, 64, 69, 74)), rate)


def speech(rate=48000):
    """The recording that comes with Pd."""
    its_rate, samples = wavfile.read(VOICE)
    return _finished(np.tile(signal.resample_poly(samples.astype(float), rate, its_rate), 2), rate)


def scale(rate=48000):
    """Sixteen equal sines, a semitone apart from middle C."""
    return _finished(np.concatenate([_note(60 + step, 0.25, rate) for step in range(16)]), rate)


SOUNDS = {"drums": drums, "chord": chord, "speech": speech, "scale": scale}


def plot_spectrograms(path, reverbs, tail_s=2, rate=48000):
    """A picture with a row for each of `reverbs`, {name: function from samples to samples}, and a
    column for each sound. Needs matplotlib."""
    from matplotlib.figure import Figure
    figure = Figure((18, 2.4 * len(reverbs)), layout="constrained")
    grid = figure.subplots(len(reverbs), len(SOUNDS), squeeze=False)
    for row, (name, reverb) in zip(grid, reverbs.items()):
        for axes, (title, sound) in zip(row, SOUNDS.items()):
            length, top_hz = (4096, 2000) if title in ("chord", "scale") else (512, 14000)
            hz, times, power = signal.spectrogram(
                reverb(np.pad(sound(rate), (0, tail_s * rate))), rate, "hann", length, length // 2)
            levels = 10 * np.log10(power[hz <= top_hz] + 1e-30)
            axes.imshow(levels - levels.max(), "magma", vmin=-80, origin="lower", aspect="auto",
                        extent=(0, times[-1], 0, top_hz))
            axes.set_title(f"{name}: {title}", fontsize=9)
    figure.savefig(path, dpi=90)
