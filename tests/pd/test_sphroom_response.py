"""`measure`, `render` and `write` of [sphroom~]."""
import numpy as np
import pytest
from scipy.io import wavfile

from harness import Patch, ask, iso3382, render
from harness.signals import impulse, level_db, noise

ROOM = "box 12 9 5, material all 0.25, source 3 2 1.5, receiver 9 6.5 1.2 100"


def read(path):
    return np.atleast_2d(wavfile.read(path)[1].T)


@pytest.mark.parametrize("flags, settings", [
    ("", "layout mono, align 1, direct 0.5, dry 0.3"),
    ("-sources 3", "layout binaural, head 40 10, match 1, predelay 20, highcut 3000"),
    ("-channels 5", "head -70, tail 2, width 0.5")], ids=["mono", "binaural", "ring"])
def test_the_file_is_what_is_played(tmp_path, flags, settings):
    played = render(f"sphroom~ -sync 1 {flags}", f"{ROOM}, {settings}, write {tmp_path}/a",
                    [impulse() / 16], 1.6, 5 if "-channels" in flags else 2, 44100).audio * 16
    written = read(tmp_path / "a.wav")
    assert wavfile.read(tmp_path / "a.wav")[0] == 44100 and played[:len(written)].any(1).all()
    assert len(written) == played.any(1).sum()
    length = min(written.shape[1], played.shape[1])
    assert level_db(written[:, :length] - played[:len(written), :length]) < level_db(written) - 60
    assert -100 < level_db(written[:, -4410:]) - level_db(written[:, :4410]) < -78


def test_the_figures_are_those_of_the_written_file(tmp_path):
    result = ask("sphroom~ -sync 1 -channels 4",
                 f"{ROOM}, layout ambisonic 1, gain 3, write {tmp_path}/a.wav, layout stereo, "
                 "head 50, measure", outlets=[4])
    w, y, _, x = read(tmp_path / "a.wav")
    source = np.arctan2(-4.5, -6) - np.radians(100)
    assert result.values("bands")[-1] == iso3382.OCTAVES_HZ
    iso3382.assert_agree(iso3382.measured(result),
                         iso3382.figures(w, y * np.cos(source) - x * np.sin(source), gain_at_1_m=3))


def test_in_the_open_the_strength_is_that_of_the_distance():
    found = iso3382.measured(ask("sphroom~ -sync 1", "box 30 30 30, material all 1, air off, "
                                 "source 10 15 15, receiver 15 15 15, match 1, measure", [2]))
    assert found["G"] == pytest.approx([6.02] * 7, abs=0.3)
    assert found["D50"] == pytest.approx([1] * 7, abs=0.01)
    assert found["LF"] == pytest.approx([0] * 7, abs=0.01)


def test_arrays_get_the_channels_of_the_file_and_the_sound_goes_on(tmp_path):
    def run(messages):
        patch = Patch()
        box = patch.add("sphroom~ -sync 1")
        for name in "ab":
            patch.array(name, keep=True)
        patch.feed(box, noise(0.3))
        patch.send(box, ROOM)
        patch.send(box, messages, 100)
        patch.record(box, 2)
        return patch.run(0.3)
    result = run(f"render a b, write {tmp_path}/a.wav, measure")
    assert np.array_equal([result.arrays["a"], result.arrays["b"]], read(tmp_path / "a.wav"))
    assert np.array_equal(result.audio, run("gain 1").audio)


def test_in_real_time_each_file_has_the_seat_that_came_before_it(tmp_path):
    patch = Patch()
    box = patch.add("sphroom~")
    patch.send(box, f"{ROOM}, receiver 5 2 1.5, write {tmp_path}/near, layout mono, "
                    f"receiver 10 2 1.5, write {tmp_path}/far, receiver 7 7 3, measure")
    patch.listen(box, 2)
    patch.stop_on(box, outlet=2)
    assert len(patch.run(realtime=True).values("measured")) == 8
    for name, channels, distance in ("near", 2, 2), ("far", 1, 7):
        written = np.abs(read(tmp_path / f"{name}.wav"))
        assert len(written) == channels
        assert np.argmax(written[0] > written[0].max() / 3) == pytest.approx(
            distance / 343 * 48000, abs=3)


@pytest.mark.parametrize("message, cause", [
    ("render nothing", "no array named nothing"), ("render a a a", "3 arrays"),
    ("write", "<file.wav>"), ("write room.obj", "must end in .wav"),
    ("write no/such.wav", "No such file")])
def test_a_failure_names_its_cause(message, cause):
    patch = Patch()
    patch.array("a", [0])
    patch.send(patch.add("sphroom~ -sync 1 -box 30 30 30 -material all 1"), message)
    error, = patch.run(allow_errors=True).errors
    assert cause in error
