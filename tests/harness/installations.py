"""The installation patches, opened beside a test patch that taps their outputs."""
import re

from .patch import Patch
from .run import LIBRARY

FOLDER = LIBRARY / "installations"
NAMES = ["clouds", "vessels", "wanderer", "consort"]
SCENES = 7


def tapped(name, channels, messages="", rate=8000):
    """A Patch that opens an installation and sends it messages, and a box for each channel."""
    patch = Patch(rate)
    folder = re.sub(r"([ ,;$\\])", r"\\\1", str(FOLDER))
    patch.send("pd", f"open {name}.pd {folder}")
    if messages:
        patch.send("installation", messages)
    return patch, [patch.add(f"receive~ {name}-{index + 1}") for index in range(channels)]


def play(name, messages, channels, seconds, later=(), rate=8000):
    """Records an installation. `later` holds further messages, as (ms, text)."""
    patch, taps = tapped(name, channels, messages, rate)
    for at_ms, text in later:
        patch.send("installation", text, at_ms)
    for tap in taps:
        patch.record(tap)
    return patch.run(seconds)


def remarks(result):
    """The console's lines, but for those that [soundfiler] posts as a test ends."""
    return [line for line in result.console.splitlines() if "biggest amplitude" not in line]
