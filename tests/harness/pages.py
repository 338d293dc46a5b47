"""Works the controls of a help patch or lesson, and hears what it plays."""
from . import pdfile
from .patch import Patch
from .run import LIBRARY

NUMBER = 7777  # stands for the page's $0


def _with_receiver(source):
    boxes = pdfile.read(source)[0].boxes
    route = next(index for index, box in enumerate(boxes) if box.words[0] == "route")
    return source.read_text() + f"#X obj 0 0 r page-source;\n#X connect {len(boxes)} 0 {route} 0;\n"


class Page(Patch):
    """Holds a copy of a page, whose controls and displays answer to their names without "$0-".
    Its [qs-source~] takes messages, and its [qs-out~] is recorded in place of [dac~]."""

    def __init__(self, path, rate=48000):
        super().__init__(rate)
        page = LIBRARY / path
        self.files = {f"parts/{part.name}": part.read_text()
                      for part in page.parent.glob("parts/*.pd")}
        self.files["copy.pd"] = page.read_text().replace(r"\$0", str(NUMBER))
        self.files["qs-source~.pd"] = _with_receiver(LIBRARY / "qs-source~.pd")
        self.files["qs-out~.pd"] = (LIBRARY / "qs-out~.pd").read_text().replace("dac~", "tap~")
        self.files["tap~.pd"] = ("#N canvas 0 0 300 200 12;\n#X obj 0 0 inlet~;\n"
                                 "#X obj 99 0 inlet~;\n#X obj 0 50 throw~ page-left;\n"
                                 "#X obj 99 50 throw~ page-right;\n"
                                 "#X connect 0 0 2 0;\n#X connect 1 0 3 0;\n")
        self.add("copy")
        for side in "left", "right":
            self.record(self.add(f"catch~ page-{side}"))

    def set(self, name, message, at_ms=1):
        self.send(f"{NUMBER}-{name}", message, at_ms)

    def click(self, name, at_ms=1):
        self.set(name, "bang", at_ms)

    def play(self, message, at_ms=0):
        self.send("page-source", message, at_ms)

    def watch(self, *names):
        for name in names:
            self.listen(self.add(f"r {NUMBER}-{name}"), label=name)

    def keep(self, array, at_ms, label):
        """Reports a drawn array as it is at that time."""
        getter = self.add(f"array get {NUMBER}-{array}")
        self.listen(getter, label=label)
        self.send(getter, "bang", at_ms)

    def run(self, seconds, **options):
        return super().run(seconds, waits=True, **options)


def shown(result, name, at_ms=float("inf")):
    """What a watched display held at that time: a number, or a list of them."""
    values = [message[1:] for message in result.messages(label=name) if message.ms <= at_ms][-1]
    return values[0] if len(values) == 1 else values
