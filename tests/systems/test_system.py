"""Another system's package, under wine or qemu, beside this machine's own build."""
import re
import subprocess

import numpy as np
import pytest

from harness import LIBRARY, ROOT, Patch, run
from harness.objects import ALL, FILES, SIGNAL
from harness.run import SUFFIX
from harness.signals import level_db, noise

ROOMS = {
    "sphearly": "open rooms/coupled.obj, place, order 2, bang",
    "sphmodal": "box 4 3 2.5, count 6, spacing 0.5, bang",
    "sphmeasure": "bands 500 1000, measure a",
    "sphlate": "samples 37 59 83 101, t60 400, response 440"}


@pytest.fixture
def here_and_there(monkeypatch):
    def both(play):
        there = play()
        with monkeypatch.context() as native:
            native.setattr(run, "PD", ["pd"])
            native.setattr(run, "BUILD", ROOT / "build")
            native.setattr(run, "LIBRARY", ROOT / "build/qspace")
            return play(), there
    return both


def played(text, messages, inputs, outputs, **options):
    patch = Patch()
    patch.files = FILES | {"Hörsaal 室.obj": FILES["room.obj"]}
    patch.array("a", noise(0.1))
    patch.array("b")
    box = patch.add(f"{text} -sync 1")
    for inlet in range(inputs):
        samples = noise(0.1, seed=inlet)
        samples[1000:1003] = np.nan, np.inf, 3e38
        patch.feed(box, samples, inlet)
    patch.send(box, messages)
    patch.record(box, outputs)
    for outlet in [outputs] if outputs else [0, 1]:
        patch.listen(box, outlet)
    return patch.run(0.3, timeout=600, **options)


def assert_same_sound(here, there):
    assert level_db(here.audio) > -70
    difference_db = level_db(there.audio - here.audio) - level_db(here.audio)
    print(f"differs by {difference_db:.0f} dB")
    assert difference_db < -60


@pytest.mark.parametrize("subject", SIGNAL, ids=str)
def test_it_sounds_as_it_does_here_and_keeps_out_what_is_not_a_number(subject, here_and_there):
    assert_same_sound(*here_and_there(
        lambda: played(subject.name, subject.start, subject.inputs, subject.outputs)))


@pytest.mark.parametrize("text, messages", [
    ("qreverb~", "seed 7, preset lush"), ("qfdn~", "seed 7, preset hall"),
    ("poisson~", "seed 7, source a, preset rain, fade 0, 1"),
    ("sphroom~", "open Hörsaal\\ 室.obj, place, layout binaural")])
def test_so_do_its_other_kernels_and_files(text, messages, here_and_there):
    assert_same_sound(*here_and_there(lambda: played(text, messages, int(text != "poisson~"), 2)))


@pytest.mark.parametrize("name", [subject.name for subject in ALL if not subject.outputs])
def test_it_finds_what_it_finds_here(name, here_and_there):
    def replies():
        return [message for message in played(name, ROOMS[name], 0, 0).messages()
                if message[0] not in ("done", "progress")]
    here, there = here_and_there(replies)
    assert here and len(there) == len(here)
    for ours, theirs in zip(here, there):
        assert theirs == pytest.approx(ours, rel=1e-3, abs=1e-4)


def test_work_ends_in_the_background_and_pd_can_quit_during_more():
    patch = Patch()
    small, large = patch.add("sphearly -box 7 5 3"), patch.add("sphmodal -box 9 7 4 -count 300")
    for box in large, small:
        patch.send(box, "bang")
    patch.listen(small)
    patch.stop_on(small, outlet=1)
    assert patch.run(realtime=True).messages("path")


@pytest.mark.skipif(SUFFIX.endswith("dll"), reason="Windows has no versions of its C library")
def test_it_needs_no_newer_c_library_than_debian_11s():
    binaries = [*LIBRARY.glob(f"*.{SUFFIX}"), *LIBRARY.glob("libs/*")]
    versions = subprocess.check_output(["readelf", "-VW", *binaries], text=True)
    needed = max(map(int, re.findall(r"Name: GLIBC_2\.(\d+)", versions)))
    print(f"needs glibc 2.{needed}")
    assert needed <= 31
