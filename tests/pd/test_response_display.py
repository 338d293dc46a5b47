"""The [qs-response] abstraction."""
import numpy as np
import pytest
from scipy.io import wavfile

from harness import Patch, iso3382
from harness.signals import noise


@pytest.mark.parametrize("rate, t60_ms, length_ms, expected_ms", [
    (48000, 800, 1500, 800), (44100, 150, 400, 150), (48000, 6000, 1000, 0)])
def test_it_sends_one_sample_and_reads_the_decay_of_a_pole(rate, t60_ms, length_ms, expected_ms):
    patch = Patch(rate)
    click, display = patch.add("vline~"), patch.add(f"qs-response {length_ms}")
    patch.chain(click, f"rpole~ {0.001 ** (1000 / (t60_ms * rate)):.8f}", display, click)
    patch.send(display, "bang")
    patch.listen(display, 1)
    patch.record(click)
    result = patch.run(length_ms / 1000 + 0.2, waits=True)
    assert result.audio[result.audio != 0].tolist() == [1]
    assert [m[-1] for m in result.messages()] == pytest.approx([expected_ms], rel=0.01)


def test_its_figures_are_those_of_the_file_that_it_saves(tmp_path):
    patch = Patch()
    click, display = patch.add("vline~"), patch.add("qs-response 2000")
    patch.chain(click, "rev3~ 100 70 3000 20", display, click)
    patch.send(display, "bang")
    patch.send(display, f"octaves 1, write {tmp_path}/rev3.wav", 2150)
    patch.listen(display, 2)
    found = iso3382.measured(patch.run(2.2, waits=True))
    iso3382.assert_agree(found, iso3382.figures(wavfile.read(tmp_path / "rev3.wav")[1]))


def test_it_measures_a_file_at_its_own_rate_and_an_array_at_pds(tmp_path):
    decay = np.float32(noise(1, rate=32000) * 0.001 ** np.linspace(0, 2, 32000))
    wavfile.write(tmp_path / "room.wav", 32000, decay)
    patch = Patch()
    patch.files = {"my room.wav": (tmp_path / "room.wav").read_bytes()}
    patch.array("a", decay)
    display = patch.add("qs-response")
    patch.send(display, r"open my\ room.wav, array a, rate 16000, array a, "
                        f"open {tmp_path}/room.wav, array a")
    patch.listen(display, 1)
    assert [m[-1] for m in patch.run(waits=True).messages()] == pytest.approx(
        [500, 333, 1000, 500, 1000], rel=0.03)
