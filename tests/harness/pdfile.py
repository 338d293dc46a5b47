"""Reads .pd files, and works out where Pd will draw their boxes."""
import itertools
import re
import textwrap
from dataclasses import dataclass, field
from pathlib import Path

from .run import ROOT

FONTS = {8: (5, 11), 10: (6, 13), 12: (7, 16), 16: (10, 19), 24: (14, 29), 36: (22, 44)}
SCREEN = (1200, 680)

# For each GUI object: its size from its arguments, and the index of its label among them.
GUIS = {
    "bng": (lambda a: (a[0], a[0]), 6), "tgl": (lambda a: (a[0], a[0]), 4),
    "hsl": (lambda a: (a[0], a[1]), 8), "vsl": (lambda a: (a[0], a[1]), 8),
    "hradio": (lambda a: (a[0] * a[3], a[0]), 6), "vradio": (lambda a: (a[0], a[0] * a[3]), 6),
    "nbx": (lambda a: (a[0] * 8 + a[1] / 2 + 4, a[1]), 8), "vu": (lambda a: (a[0], a[1]), 3),
    "cnv": (lambda a: (0, 0), 5)}


@dataclass
class Box:
    kind: str
    x: float
    y: float
    words: list
    width_chars: int = 0
    inner: "Window" = None

    @property
    def text(self):
        return re.sub(r"\\(.)", r"\1", re.sub(r" \\([,;])", r"\1", " ".join(self.words)))


@dataclass
class Window:
    name: str
    size: tuple
    boxes: list = field(default_factory=list)
    panel: tuple = None  # the size shown on its parent, if it is a graph

    def walk(self):
        yield self
        for box in self.boxes:
            if box.inner:
                yield from box.inner.walk()

    def find(self, name):
        return next((window for window in self.walk() if window.name == name), None)

    @property
    def text(self):
        return "\n".join(box.text for window in self.walk() for box in window.boxes)


def _records(path):
    for record in re.findall(r"(?:\\.|[^;\\])+", Path(path).read_text(), re.S):
        words = re.findall(r"(?:\\.|[^\s\\,])+|,", record)
        has_width = words[-3:-1] == [",", "f"]
        if len(words) > 1:
            yield (words[:-3], int(words[-1])) if has_width else (words, 0)


def read(path):
    """The patch's main window and its font size."""
    stack, font = [], 12
    for (target, kind, *rest), width in _records(path):
        if (target, kind) == ("#N", "canvas"):
            font = font if stack else int(rest[4])
            stack.append(Window(rest[4] if stack else "main", (int(rest[2]), int(rest[3]))))
        elif kind == "coords" and int(rest[6]):
            stack[-1].panel = (int(rest[4]), int(rest[5]))
        elif kind == "f":
            stack[-1].boxes[-1].width_chars = int(rest[0])
        elif kind in ("obj", "msg", "text", "floatatom", "symbolatom", "listbox", "restore"):
            inner = stack.pop() if kind == "restore" else None
            stack[-1].boxes.append(Box(kind, int(rest[0]), int(rest[1]), rest[2:], width, inner))
    return stack[0], font


def text_size(text, width_chars=0, font=12):
    lines = [line for part in re.split(r"(?<=;) ", text)
             for line in textwrap.wrap(part, width_chars or 60, break_on_hyphens=False) or [""]]
    columns = width_chars or max(map(len, lines))
    return columns * FONTS[font][0] + 4, len(lines) * FONTS[font][1] + 4


def _gui_areas(box):
    size, at = GUIS[box.words[0]]
    numbers = [float(word) if re.fullmatch(r"-?[\d.]+", word) else 0 for word in box.words[1:]]
    if len(numbers) < at + 5:
        return [(box.x, box.y, 18, 18)]
    areas = [(box.x, box.y, *size(numbers))]
    label, (dx, dy, _, points) = box.words[at + 1].replace("\\", ""), numbers[at + 1:at + 5]
    if label != "empty":
        areas.append((box.x + dx, box.y + dy - points / 2, 0.6 * points * len(label), points))
    return areas


def areas(box, font=12):
    """The rectangles (x, y, width, height) that a box covers. A [cnv] counts as background."""
    name = box.words[0] if box.words else ""
    if box.kind == "obj" and name in GUIS:
        return _gui_areas(box)
    inner = box.inner
    for folder in ("abstractions", "help-patches/installations"):
        if box.kind == "obj" and (ROOT / folder / f"{name}.pd").is_file():
            inner = read(ROOT / folder / f"{name}.pd")[0]
    if inner and inner.panel:
        return [(box.x, box.y, *inner.panel)]
    if box.kind in ("floatatom", "symbolatom", "listbox"):
        return [(box.x, box.y, *text_size("0", int(name) or 5, font))]
    width, height = text_size(box.text.ljust(3, "_"), box.width_chars, font)
    if box.kind == "text":
        return [(box.x, box.y + 2, text_size(box.text, box.width_chars, font)[0] - 4, height - 4)]
    return [(box.x, box.y, width, height)]


def _overlap(a, b):
    return all(min(a[i] + a[i + 2], b[i] + b[i + 2]) - max(a[i], b[i]) > 1 for i in (0, 1))


def layout_faults(path):
    """Boxes that overlap or are cut off, and windows too large for a laptop."""
    main, font = read(path)
    faults = []
    for window in main.walk():
        placed = [(box, area) for box in window.boxes for area in areas(box, font)]
        if window.size[0] > SCREEN[0] or window.size[1] > SCREEN[1]:
            faults.append(f"{window.name}: the window is {window.size}")
        faults += [f"{window.name}: [{box.text[:40]}] is cut off" for box, (x, y, w, h) in placed
                   if min(x, y) < 0 or x + w > window.size[0] or y + h > window.size[1]]
        faults += [f"{window.name}: [{a.text[:40]}] overlaps [{b.text[:40]}]"
                   for (a, a_area), (b, b_area) in itertools.combinations(placed, 2)
                   if a is not b and _overlap(a_area, b_area)
                   and not (a.inner and b.inner and a_area == b_area)]  # layers of one picture
    return faults
