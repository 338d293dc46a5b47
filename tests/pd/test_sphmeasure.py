"""[sphmeasure]: ISO 3382 figures of arrays, and saving them."""
import subprocess

import numpy as np
import pytest
from scipy.io import wavfile

from harness import Patch, iso3382
from harness.signals import impulse, noise


def room(t60_s=0.8, seconds=1.3, rate=48000, seed=1):
    """A direct sound after 20 ms, and noise that decays."""
    tail = noise(seconds, 0.004, rate, seed) * 0.001 ** (np.arange(round(seconds * rate))
                                                         / rate / t60_s)
    tail[0] = 0.2
    return np.pad(tail, (rate // 50, 0))


def run(messages, *arrays, **options):
    patch = Patch()
    box = patch.add("sphmeasure -sync 1")
    for name, samples in zip("abc", arrays):
        patch.array(name, samples)
    patch.send(box, messages)
    patch.listen(box)
    return patch.run(**options)


@pytest.mark.parametrize("rate", [44100, 96000])
def test_it_agrees_with_a_plain_analysis(rate):
    omni, lateral = room(rate=rate), 0.5 * room(rate=rate, seed=2)
    result = run(f"rate {rate}, measure a b", omni, lateral)
    assert result.values("bands") == [iso3382.OCTAVES_HZ]
    iso3382.assert_agree(iso3382.measured(result), iso3382.figures(omni, lateral, rate))


def test_three_echoes_give_the_closed_forms():
    omni, lateral = np.zeros((2, 24000))
    omni[[500, 500 + 65 * 48, 500 + 120 * 48]] = 0.2, 0.1, 0.1
    lateral[[500, 500 + 65 * 48]] = 0.2, 0.05
    found = iso3382.measured(run("measure a b", omni, lateral))
    for name, value in {"C50": 3.01, "C80": 6.99, "G": 7.78, "D50": 2 / 3, "LF": 0.05}.items():
        assert found[name] == pytest.approx([value] * 7, rel=0.01), name


@pytest.mark.parametrize("silence_s", [0, 1])
def test_background_noise_does_not_lengthen_the_decay(silence_s):
    clean = room(seconds=3)
    noisy = np.pad(clean + noise(3.02, 0.004 * 10 ** (-48 / 20), seed=3), (0, silence_s * 48000))
    found, expected = iso3382.measured(run("measure a", noisy)), iso3382.figures(clean)
    assert iso3382.figures(noisy)["T30"][3] > 1.2 * expected["T30"][3]
    for name in "T20", "T30", "EDT":
        assert found[name] == pytest.approx(expected[name], rel=0.05), name
    assert found["C80"] == pytest.approx(expected["C80"], abs=0.1)


@pytest.mark.parametrize("samples", [
    room(3, 1), room(seconds=3) + noise(3.02, 0.004 * 10 ** (-25 / 20), seed=3), noise(1),
    np.zeros(1000), np.ones(1)], ids="cut-off noisy noise silent one-point".split())
def test_a_decay_that_the_response_does_not_show_is_0(samples):
    result = run("measure a", samples)
    assert not iso3382.measured(result)["T30"].any()
    assert result.values("table")[2][1].split() == ["T30", "s", *"-" * 7]


def test_octaves_beyond_the_rate_are_0():
    found = iso3382.measured(run("rate 16000, measure a", room(rate=16000)))
    assert found["T30"][:6].all() and not any(values[6] for values in found.values())


@pytest.mark.parametrize("names", ["a", "a b c"])
def test_what_it_writes_is_read_by_others(tmp_path, names):
    arrays = [3 * noise(0.3), noise(0.4, seed=2), impulse()]
    run(f"rate 44100, write {tmp_path}/%s\\ take {names}", *arrays)
    rate, samples = wavfile.read(tmp_path / "%s take.wav")
    assert rate == 44100
    for channel, array in zip(samples.reshape(14400, -1).T, arrays):
        assert np.array_equal(channel, np.float32(np.pad(array, (0, 14400))[:14400]))
    told = subprocess.run(["sox", "--i", "-c", tmp_path / "%s take.wav"], capture_output=True)
    assert int(told.stdout) == len(names.split())


@pytest.mark.parametrize("message, cause", [
    ("measure nothing", "no array named nothing"), ("write song.pd a", "must end in .wav"),
    ("write no/such.wav a", "No such file")])
def test_a_failure_names_its_cause(message, cause):
    error, = run(message, impulse(), allow_errors=True).errors
    assert cause in error
