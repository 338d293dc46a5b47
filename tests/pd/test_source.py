"""[qs-source~] plays the user's own sound file."""
import io

import numpy as np
import pytest
from scipy.io import wavfile

from harness import Patch
from harness.patch import as_text


def tone_file(rate, channels):
    """Half a second of 1 kHz."""
    tone = 0.05 * np.sin(2 * np.pi * 1000 * np.arange(rate // 2) / rate)
    file = io.BytesIO()
    wavfile.write(file, rate, np.tile(tone[:, None], channels).astype(np.float32))
    return file.getvalue()


def play(content, later=""):
    patch = Patch()
    patch.files = {"my sounds/a tone.wav": content, "song.mp3": b"ID3" + bytes(500)}
    source = patch.add("qs-source~")
    patch.send(source, r"open my\ sounds/a\ tone.wav, 1")
    if later:
        patch.send(source, later, 200)
    patch.record(source)
    return patch.run(1.4, allow_errors=bool(later)).audio[0]


@pytest.mark.parametrize("rate, channels", [(44100, 2), (48000, 1), (96000, 1)])
def test_it_loops_a_file_at_its_own_pitch_and_half_of_full_scale(rate, channels):
    sound = play(tone_file(rate, channels))[-24000:]
    power = np.abs(np.fft.rfft(sound * np.hanning(len(sound)))) ** 2
    assert np.abs(sound).max() == pytest.approx(0.5, abs=0.02)
    assert power[495:506].sum() > 0.99 * power.sum()


def test_a_file_that_cannot_be_read_leaves_the_last_one_playing():
    content = tone_file(44100, 1)
    assert np.array_equal(play(content, "open song.mp3"), play(content))


def test_it_stops():
    assert not play(tone_file(44100, 1), "0")[-24000:].any()


def test_it_plays_a_full_path_as_the_file_dialog_gives_it(tmp_path):
    (tmp_path / "my tone.wav").write_bytes(tone_file(48000, 1))
    name = as_text([str(tmp_path / "my tone.wav")])
    patch = Patch()
    source = patch.add("qs-source~")
    patch.send(source, f"open {name}, 1")
    patch.record(source)
    sound = patch.run(0.2).audio
    assert np.abs(sound).max() == pytest.approx(0.5, abs=0.02)
