"""Seeded storms of valid and invalid messages while audio runs, with objects made and deleted,
DSP switched, and rates and blocks changed. QSPACE_STORMS sets how many seeds each object gets."""
import os
import random
import re

import numpy as np
import pytest

from harness import BUILD, Canvas, Patch, ask
from harness.objects import ALL, FILES, SIGNAL, Subject
from harness.run import SANITIZE, SUFFIX
from harness.signals import noise

SEEDS = range(int(os.environ.get("QSPACE_STORMS", 2)))
NASTY = ["0", "-1", "0.5", "1", "1e-30", "-1e30", "1e39", "-1e39", "4294967296", "off", "auto",
         "all", "%s%n", "a", "room.obj", "..", "w" * 900]
REPLACE = "clear, obj 0 0 r~ in, obj 0 0 slot, obj 0 0 throw~ out, connect 0 0 1 0, connect 1 0 2 0"
BLOCKS = ["1 1 1", "64 1 1", "64 1 1", "512 1 1", "64 1 0.25", "64 1 2"]


class Storm:
    def __init__(self, subject, seed):
        self.subject = subject
        self.random = random.Random(f"{subject.name} {seed}")
        rows = ask(subject.name, "help", outlets=[subject.report_outlet]).values("help")
        self.rows = [(name, takes) for name, takes, *_ in rows
                     if name[0] != "-" and name not in ("help", "print", "sync", "quiet", "float")]

    def parameter(self):
        name, takes = self.random.choice(self.rows)
        ranges = re.findall(r"(-?[\d.e+-]+) to (-?[\d.e+-]+)", takes)
        if not ranges or "<" in takes:
            return f"{name} {self.random.choice(re.findall(r'[a-z0-9]+', takes) or [''])}"
        low, high = map(float, ranges[-1])
        high = min(high, ({"ramp": 200} | self.subject.affordable).get(name, high))
        count = self.random.randint(0, 3) if "numbers" in takes else 1
        shares = [self.random.choice([0, 1, *(self.random.random() ** p for p in (1, 2, 8))])
                  for _ in range(count)]
        values = [low + (high - low) * share for share in shares]
        return " ".join([name, *(f"{round(v) if 'whole' in takes else v:.7g}" for v in values)])

    def spoilt(self, text):
        messages = [message.split() for message in text.split(", ")]
        words = self.random.choice(messages)
        at = self.random.randint(1, len(words))
        words[at:at + self.random.randint(0, 2)] = self.random.choices(
            NASTY, k=self.random.choice([0, 1, 1, 1, 2, 300]))
        return ", ".join(" ".join(message) for message in messages)

    def message(self):
        text = (self.parameter() if self.random.random() < 0.5
                else self.random.choice(self.subject.examples))
        return self.spoilt(text) if self.random.random() < 0.3 else text


def slot(subject, flags=""):
    """A subpatch with the object, whose block and rate can change."""
    inner = Canvas()
    box = inner.chain("r object", f"{subject.name} {flags}")
    inner.connect(box, inner.add("s replies"), subject.report_outlet)
    inner.chain("r block", "block~")
    source, sink = inner.add("inlet~"), inner.add("outlet~")
    for inlet in range(subject.inputs):
        inner.connect(source, box, inlet=inlet)
    for outlet in range(subject.outputs):
        inner.connect(box, sink, outlet)
    return inner


def stormy_patch(subject, seed, steps, step_ms):
    storm = Storm(subject, seed)
    patch = Patch()
    patch.files = FILES | {"slot.pd": slot(subject, "-quiet").file()}
    patch.array("a", noise(0.02))
    patch.array("b")
    patch.subpatch("holder", Canvas())
    patch.chain("noise~", "*~ 0.1", "s~ in")
    patch.record(patch.add("catch~ out"))
    patch.listen(patch.add("r replies"))
    # The first object is ready, and sounds, however slow the machine is.
    patch.send("pd-holder", REPLACE)
    patch.send("object", f"sync 1, {subject.start or 'cancel'}")
    patch.send("object", "sync 0", 1)
    for step in range(steps):
        at_ms = 50 + step * step_ms
        chance = storm.random.random()
        if chance < 0.02:
            patch.send("pd-holder", REPLACE, at_ms)
            patch.send("object", subject.start or "cancel", at_ms)
        elif chance < 0.04:
            patch.send("pd", "dsp 0, dsp 1", at_ms)
        elif chance < 0.07:
            patch.send("block", f"set {storm.random.choice(BLOCKS)}", at_ms)
        elif chance < 0.09:
            patch.send("a", f"resize {storm.random.choice([1, 100, 5000])}", at_ms)
        else:
            patch.send("object", storm.message(), at_ms)
    patch.send("pd-holder", "clear", 50 + steps * step_ms)
    return patch


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("subject", ALL, ids=str)
def test_a_storm_leaves_everything_finite(subject, seed):
    """In real time, so that the worker's results land amid the messages."""
    result = stormy_patch(subject, seed, steps=400, step_ms=4).run(1.9, realtime=True, timeout=600)
    assert np.isfinite(result.audio).all()
    assert result.audio.any() or not subject.outputs
    assert result.messages("error"), "some of the messages are bad"
    assert all(atom == atom for message in result.messages() for atom in message)


def count_offences(inner, score=()):
    patch = Patch()
    patch.files = FILES
    patch.array("a", noise(0.02))
    patch.array("b")
    end = patch.chain("noise~", "*~ 0.1", "guard~ 1", patch.subpatch("guarded", inner), "guard~ 0")
    patch.record(end)
    patch.listen(end, 1)
    for step, message in enumerate(score):
        patch.send("object", message, 10 * step)
    patch.send(end, "bang", 3000)
    preload = {"LD_PRELOAD": f"guard~.{SUFFIX}", "LD_LIBRARY_PATH": str(BUILD / "probes")}
    result = patch.run(3, environment=preload)
    assert result.audio.any()
    return result.values("float")[0][0]


@pytest.mark.skipif(bool(SANITIZE), reason="the sanitizers replace malloc themselves")
class TestPerformRoutines:
    def test_the_guard_notices_an_allocation(self):
        assert count_offences(slot(Subject("guard~", 1, 1), "2")) > 0

    @pytest.mark.parametrize("sync", [0, 1])
    @pytest.mark.parametrize("subject", SIGNAL, ids=str)
    def test_none_allocates_locks_prints_or_waits(self, subject, sync):
        storm = Storm(subject, sync)
        score = [subject.start, f"sync {sync}", *(storm.message() for _ in range(280))]
        assert count_offences(slot(subject, "-quiet -sync 1"), score) == 0
