"""A patch written from Python.

    patch = Patch()
    room = patch.add("sphearly -sync 1 -box 7 5 3")
    player = patch.add("sphpaths~")
    patch.connect(room, player)
    patch.send(room, "order 2, bang")       # before the first block; at_ms=... for later
    patch.listen(room)                      # result.messages("path")
    patch.feed(player, samples)
    patch.record(player, 2)                 # result.audio[channel, frame]
    result = patch.run(seconds=1)

render() and ask() do this for a single object.
"""
import re
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from .run import run_pd


def escape(text):
    """Text as it is typed into a box, in the form of Pd's files."""
    return re.sub(r"(?<!\\)([,;])", r" \\\1 ", str(text)).replace("$", "\\$")


def as_text(message):
    """A message that was heard, as it would be typed, with the six digits that Pd saves."""
    return " ".join(re.sub(r"([ ,;\\])", r"\\\1", atom) if isinstance(atom, str) else f"{atom:g}"
                    for atom in message)


class Canvas:
    def __init__(self):
        self.boxes = []
        self.cords = []

    def _box(self, kind, text):
        self.boxes.append(f"#X {kind} 10 {10 + 25 * len(self.boxes)} {escape(text)};")
        return len(self.boxes) - 1

    def add(self, text):
        return self._box("obj", text)

    def message(self, text):
        return self._box("msg", text)

    def connect(self, source, sink, outlet=0, inlet=0):
        self.cords.append(f"#X connect {source} {outlet} {sink} {inlet};")

    def chain(self, *boxes):
        """Connects boxes left to left, adding those given as text; returns the last."""
        boxes = [self.add(box) if isinstance(box, str) else box for box in boxes]
        for source, sink in zip(boxes, boxes[1:]):
            self.connect(source, sink)
        return boxes[-1]

    def subpatch(self, name, canvas):
        self.boxes.append(f"#N canvas 0 0 450 300 {name} 0;\n{canvas.text()}"
                          f"#X restore 10 {10 + 25 * len(self.boxes)} pd {name};")
        return len(self.boxes) - 1

    def blocked(self, text, block, inputs, outputs):
        """An object in a subpatch with [block~ <block>]. The subpatch has an inlet for messages,
        then `inputs` signal inlets; `outputs` signal outlets, then the object's next outlet.
        [block~] listens to the name `block`."""
        inner = Canvas()
        box = inner.add(text)
        inner.chain("r block", f"block~ {block}")
        for index in range(inputs + 1):
            port = inner.port("inlet~" if index else "inlet", index)
            inner.connect(port, box, inlet=max(index - 1, 0))
        for index in range(outputs + 1):
            inner.connect(box, inner.port("outlet~" if index < outputs else "outlet", index), index)
        return self.subpatch("blocked", inner)

    def port(self, kind, position):
        self.boxes.append(f"#X obj {10 + 60 * position} 0 {kind};")
        return len(self.boxes) - 1

    def text(self):
        return "".join(line + "\n" for line in self.boxes + self.cords)

    def file(self):
        return "#N canvas 0 0 600 400 12;\n" + self.text()


class Patch(Canvas):
    def __init__(self, rate=48000):
        super().__init__()
        self.rate = rate
        self.files = {}  # name: text or bytes, written beside the patch
        self._score = []
        self._inlets = set()
        self._samples = {}
        self._players = []
        self._recorded = 0
        self._kept = []
        self._stops_itself = False

    def send(self, box, text, at_ms=0, inlet=0):
        """Commas separate messages. `box` may also be the name of a receiver, such as "pd"."""
        if not isinstance(box, str):
            if (box, inlet) not in self._inlets:
                self._inlets.add((box, inlet))
                self.connect(self.add(f"r to-{box}-{inlet}"), box, inlet=inlet)
            box = f"to-{box}-{inlet}"
        self._score.append((at_ms, box, text))

    def listen(self, box, outlet=0, label="out"):
        self.connect(box, self.add(f"probe {label}"), outlet)

    def array(self, name, samples=(0,), keep=False):
        """With `keep`, its contents at the end are in result.arrays[name]."""
        self.add(f"array define {name} 1")
        self._samples[name] = np.asarray(samples, np.float32)
        if keep:
            self._kept.append(name)

    def feed(self, box, samples, inlet=0):
        name = f"input-{len(self._players)}"
        self.array(name, samples)
        self._players.append(self.add(f"tabplay~ {name}"))
        self.connect(self._players[-1], box, inlet=inlet)

    def record(self, box, channels=1, first_outlet=0):
        for outlet in range(first_outlet, first_outlet + channels):
            self.add(f"array define output-{self._recorded} 1")
            self._players.append(self.add(f"tabwrite~ output-{self._recorded}"))
            self.connect(box, self._players[-1], outlet)
            self._recorded += 1

    def stop_on(self, box, selector="done", outlet=0, count=1):
        """Ends the run at that message instead of after a time, for work without sync 1."""
        route = self.add(f"route {selector}")
        self.connect(box, route, outlet)
        counter = self.chain(route, "b", "f 1")
        self.connect(self.chain(counter, "+ 1"), counter, inlet=1)
        self.chain(counter, f"sel {count}", "delay 0", "s finish")
        self._stops_itself = True

    def _write(self, folder, frames):
        outputs = [f"output-{index}" for index in range(self._recorded)]
        start = [f"files read -resize -maxsize 1e9 {name}.wav {name}" for name in self._samples]
        start += [f"{name} resize {frames}" for name in outputs]
        finish = [f"files write -bytes 4 {name}.wav {name}" for name in outputs + self._kept]
        self.chain("r files", "soundfiler")
        self.chain("r finish", self.message("; " + "; ".join(finish + ["pd quit"])))
        play = self.add("r play")
        for player in self._players:
            self.connect(play, player)
        score = sorted(self._score, key=lambda entry: entry[0])
        score.insert(sum(entry[0] <= 0 for entry in score), (0, "play", "bang; pd dsp 1"))
        if not self._stops_itself:
            score.append(((frames + 130) * 1000 / self.rate, "finish", "bang"))
        lines, now = [f"{line};" for line in start], 0
        for at_ms, receiver, text in sorted(score, key=lambda entry: entry[0]):
            wait = float(np.float32(max(at_ms - now, 0)))
            lines.append((f"{wait!r} " if wait else "") + f"{receiver} {text};")
            now += wait
        (folder / "score.txt").write_text("\n".join(lines) + "\n")
        self.chain("r start", self.message("read score.txt, bang"), "qlist")
        (folder / "test.pd").write_text(self.file())
        for name, samples in self._samples.items():
            wavfile.write(folder / f"{name}.wav", self.rate, samples)
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def run(self, seconds=0.01, allow_errors=False, timed=None, **options):
        """Runs once, with DSP on. An error in Pd's window fails unless allowed. `timed` fills in
        the result's tick times: "wall", or "cpu" for both. See run_pd for the options."""
        frames = round(seconds * self.rate)
        if timed:
            self.add(f"ticktimer {frames // 64} {int(timed == 'cpu')}")
        with tempfile.TemporaryDirectory(prefix="qspace test ") as name:
            folder = Path(name)
            self._write(folder, frames)
            result = run_pd(["-open", "test.pd", "-send", "start bang"], folder, self.rate,
                            **options)
            assert allow_errors or not result.errors, result.console[-4000:]
            result.audio = np.array([_read_floats(folder / f"output-{index}.wav")[:frames]
                                     for index in range(self._recorded)])
            result.arrays = {kept: _read_floats(folder / f"{kept}.wav") for kept in self._kept}
            if timed:
                ticks = np.fromfile(folder / "ticks.bin").reshape(-1, 2)
                result.tick_cpu_ns, result.tick_wall_ns = ticks.T
        return result


def _read_floats(path):
    return wavfile.read(path)[1].astype(np.float64)


def _send_all(patch, box, messages):
    for message in [messages] if isinstance(messages, str) else messages:
        at_ms, text = (0, message) if isinstance(message, str) else message
        patch.send(box, text, at_ms)


def render(text, messages=(), inputs=(), seconds=1.0, channels=2, rate=48000, block=None,
           **options):
    """Plays `inputs`, one array per signal inlet, through one object and records `channels`
    outlets; the next is listened to. A message is text, or (ms, text). `block` gives the
    arguments of a [block~] around it; a block over 64 delays the sound by block - 64 frames."""
    patch = Patch(rate)
    box = patch.blocked(text, block, len(inputs), channels) if block else patch.add(text)
    for index, samples in enumerate(inputs):
        patch.feed(box, samples, inlet=index + bool(block))
    _send_all(patch, box, messages)
    patch.record(box, channels)
    patch.listen(box, channels)
    return patch.run(seconds, **options)


def ask(text, messages=(), outlets=(0, 1), files=None, rate=48000, **options):
    """Sends messages to one object and listens to its control outlets, in one ordered list."""
    patch = Patch(rate)
    patch.files = files or {}
    box = patch.add(text)
    _send_all(patch, box, messages)
    for outlet in outlets:
        patch.listen(box, outlet)
    return patch.run(**options)
