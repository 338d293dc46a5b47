"""qspace-render, from the shell."""
import os
import subprocess

import numpy as np
import pytest
from scipy.io import wavfile

from harness import LIBRARY, render
from harness.objects import SIGNAL
from harness.run import PD, SANITIZE
from harness.signals import impulse, level_db, noise, sine

pytestmark = pytest.mark.skipif(bool(SANITIZE), reason="the sanitizers need a Pd of their own")


def echo(ms=0, gain=1):
    return f"sphpaths~ -channels 1 -bands 1000 -begin 1 -path {ms} 1 1 0 0 0 {gain} -end"


@pytest.fixture
def command(tmp_path):
    def run(*arguments, samples=noise(0.2), rate=48000, name="in.wav", status=0):
        wavfile.write(tmp_path / name, rate, np.float32(samples).T)
        (tmp_path / "work, $1").mkdir(exist_ok=True)
        done = subprocess.run([LIBRARY / "qspace-render", *arguments], cwd=tmp_path, text=True,
                              capture_output=True, timeout=120,
                              env=os.environ | {"PD": PD[0], "TMPDIR": f"{tmp_path}/work, $1"})
        assert done.returncode == status, done.stderr
        assert not [*tmp_path.glob("work*/*"), *tmp_path.glob(".qspace*")]
        return done.stdout + done.stderr
    return run


def output(tmp_path, name="out.wav"):
    return wavfile.read(tmp_path / name)[1].T


@pytest.mark.parametrize("subject", SIGNAL, ids=str)
def test_every_signal_object_sounds_as_in_a_patch(command, tmp_path, subject):
    flags = "".join(f" -{message}" for message in subject.start.split(", ") if message != "1")
    inputs = [noise(0.2, 0.03, 44100, seed) for seed in range(max(subject.inputs, 1))]
    command(subject.name + flags, "in.wav", "out.wav", samples=inputs, rate=44100)
    expected = render(subject.name, subject.start, inputs[:subject.inputs], 0.2, subject.outputs,
                      44100, waits=True).audio
    assert level_db(output(tmp_path)[:, :8820] - expected) < level_db(expected) - 80


def test_the_tail_is_kept_to_its_end_even_after_a_silence(command, tmp_path):
    command(echo(3000), "in.wav", "out.wav", samples=impulse() / 2, rate=8000)
    assert np.argmax(output(tmp_path)) == 24000 and len(output(tmp_path)) < 32000
    command("sphtail~ -t60 3000", "in.wav", "out.wav")
    tail = output(tmp_path)
    assert -125 < level_db(tail[:, -4800:]) - level_db(tail[:, 4800:14400]) < -85


def test_an_endless_tail_is_cut_with_a_warning(command, tmp_path):
    assert "still sounded 2 s after" in command("--tail", "2", "sphtail~ -t60 90000", "in.wav",
                                                "out.wav")
    assert output(tmp_path).shape == (2, 105600)


def test_a_long_file_shows_progress_and_comes_out_whole(command, tmp_path):
    samples = noise(70, rate=8000)
    told = command(echo(), "in.wav", "out.wav", samples=samples, rate=8000)
    assert " 50 %" in told and " 100 %" in told
    assert np.abs(output(tmp_path)[:len(samples)] - samples).max() < 1e-6


def test_more_channels_than_inlets_are_mixed(command, tmp_path):
    samples = [noise(0.1, seed=seed) for seed in range(6)]
    command(echo(), "in.wav", "out.wav", samples=samples)
    assert output(tmp_path)[:4800] == pytest.approx(np.mean(samples, 0), abs=1e-6)


def test_a_sound_that_would_clip_is_turned_down(command, tmp_path):
    told = command("--bits", "16", echo(gain=8), "in.wav", "out.wav", samples=sine(100, 0.1))
    assert "turned down by 6.2 dB" in told
    assert output(tmp_path)[:4800] / 32768 == pytest.approx(sine(100, 0.1, 0.98), abs=0.002)


def test_grains_can_read_the_input(command, tmp_path):
    command("poisson~ -source input -seed 1 -base 261.626 -range 0", "in.wav", "out.wav",
            samples=sine(777, 1))
    assert np.argmax(np.abs(np.fft.rfft(output(tmp_path)[0, :48000]))) == pytest.approx(777, abs=30)


def test_flags_read_and_write_in_the_present_folder(command, tmp_path):
    (tmp_path / "walls.csv").write_text("name,500\nfloor,1\n")
    command("sphroom~ -box 30 30 30 -material all 1 -materials walls.csv -write response.wav",
            "in.wav", "out.wav")
    assert output(tmp_path, "response.wav").any()


def test_an_input_that_sox_clips_gets_a_warning(command):
    assert "passes full scale" in command(echo(), "in.wav", "out.wav", samples=impulse() * 3)


@pytest.mark.parametrize("name", ["a b; c, $1 $(touch x) `touch x` *%s\\'\".wav", "|touch x.wav",
                                  "-n.wav", "bär\n.wav"])
def test_file_names_stay_text(command, tmp_path, name):
    command(echo(), f"./{name}" if name[0] == "-" else name, name[:-4] + "2.wav", name=name)
    assert {path.name for path in tmp_path.iterdir()} == {name, name[:-4] + "2.wav", "work, $1"}


@pytest.mark.parametrize("arguments, cause", [
    (["nothing~", "in.wav", "out.wav"], "cannot create [nothing~]"),
    (["qfdn~ -preset none", "in.wav", "out.wav"], "preset"),
    (["sphbinaural~ -sofa in.wav", "in.wav", "out.wav"], "not a SOFA file"),
    (["sphlate", "in.wav", "out.wav"], "no signal outlet"),
    (["qfdn~", "none.wav", "out.wav"], "no file named none.wav"),
    (["qfdn~", "out.wav", "new.wav"], "out.wav cannot be read"),
    (["qfdn~", "in.wav", "./in.wav"], "is the input"),
    (["qfdn~", "in.wav", "no/out.wav"], "cannot be written"),
    (["qfdn~", "in.wav", "out.xyz"], "cannot be written")])
def test_a_failure_names_its_cause_and_spares_an_earlier_output(command, tmp_path, arguments,
                                                                cause):
    (tmp_path / "out.wav").write_text("earlier")
    assert cause in command(*arguments, status=1)
    assert (tmp_path / "out.wav").read_text() == "earlier"


def test_it_explains_itself(command):
    assert command("--help").startswith("usage:")
    assert "--help" in command("qfdn~", "-seed", "3", "in.wav", "out.wav", status=2)
