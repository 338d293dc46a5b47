"""Every object inside libpd, with one instance and with two on threads of their own."""
import os
import subprocess

import numpy as np
import pytest

from harness import BUILD, LIBRARY, Canvas, Patch
from harness.objects import ALL, SIGNAL
from harness.signals import level_db

CHANNELS = 16
FRAMES = 64 * 400


def orchestra(canvas):
    """Returns the signal objects, playing. The others work in the background. Near the end,
    each is made anew and refuses a message."""
    source = canvas.chain("phasor~ 110", "-~ 0.5", "*~ 0.2")
    start = canvas.add("loadbang")
    ticks = canvas.chain("bang~", "f")
    canvas.connect(canvas.chain(ticks, "+ 1"), ticks, inlet=1)
    later = canvas.chain(ticks, f"sel {FRAMES // 64 - 10}")
    canvas.subpatch("late", Canvas())
    boxes = []
    for subject in ALL:
        box = canvas.add(f"{subject.name} -sync {int(subject in SIGNAL)}")
        messages = "box 9 7 4, bang" if subject.name in ("sphearly", "sphmodal") else subject.start
        if subject.name == "sphlate":
            messages = subject.start + ", bang"
        if messages:
            canvas.chain(start, canvas.message(messages), box)
        canvas.chain(later, canvas.message("nonsense"), box)
        canvas.chain(later, canvas.message(f"; pd-late obj 0 0 {subject.name}"))
        if subject.inputs:
            canvas.connect(source, box)
        boxes += [box] * (subject in SIGNAL)
    return boxes


def in_pd(rate):
    patch = Patch(rate)
    for box in orchestra(patch):
        patch.record(box)
    return patch.run(FRAMES / rate, allow_errors=True).audio


def in_libpd(kind, rates, folder):
    canvas = Canvas()
    for channel, box in enumerate(orchestra(canvas), 1):
        canvas.chain(box, f"dac~ {channel}")
    canvas.chain("loadbang", canvas.message("; pd dsp 1"))
    (folder / "all.pd").write_text(canvas.file())
    jobs = [str(word) for rate in rates for word in ("all.pd", rate, FRAMES, f"{rate}.raw")]
    done = subprocess.run([BUILD / "libpd" / kind, LIBRARY, *jobs], cwd=folder, timeout=120,
                          env=os.environ | {"MALLOC_PERTURB_": "165"},  # spoils what is freed
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "couldn't create" not in done.stdout
    for subject in ALL:
        assert done.stdout.count(f"error: {subject.name}: ") == len(rates), done.stdout
    return [np.fromfile(folder / f"{rate}.raw", np.float32).reshape(-1, CHANNELS).T
            for rate in rates]


@pytest.mark.parametrize("kind, rates", [("single", [48000]), ("multi", [48000]),
                                         ("multi", [96000, 44100])], ids=str)
def test_each_instance_sounds_as_pd_does_at_its_rate(kind, rates, tmp_path):
    for rate, audio in zip(rates, in_libpd(kind, rates, tmp_path)):
        for subject, heard, expected in zip(SIGNAL, audio, in_pd(rate)):
            assert level_db(expected) > -70, subject
            assert level_db(heard - expected) < level_db(expected) - 90, subject
