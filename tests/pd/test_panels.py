"""The panels play what their objects play, show their settings, and are saved with a patch."""
import re

import numpy as np
import pytest

from harness import LIBRARY, Patch, pdfile, render
from harness.patch import as_text
from harness.signals import noise

CHANGES = {"qreverb~": "preset cavern, decay 900, seed 16777213, bang, lowcut 120",
           "qfdn~": "preset pluck, note 57, wet 0.8, freeze 1",
           "sphroom~": "preset booth, gain 0.7, receiver 1 1 1.2 30, layout mono",
           "poisson~": "preset rain, input 1, scale 0 3 7, 1"}


def presets(name):
    window = pdfile.read(LIBRARY / f"qs-{name}.pd")[0]
    radio = next(box for box in window.boxes if box.words[0] == "vradio")
    return [box.words[6] for box in window.boxes
            if box.words[0] == "cnv" and box.x == radio.x + 17]


def saved(name, messages, flags=""):
    """A patch with a panel in it, as Pd saves it after these messages."""
    holder = Patch()
    holder.chain("r panel", f"qs-{name} {flags}")
    holder.connect(1, holder.add("s replies"), 2)
    for side in 0, 1:
        holder.connect(1, holder.add(f"s~ side-{side}"), side)
    patch = Patch(8000)
    patch.files = {"held.pd": holder.file()}
    patch.listen(patch.add("r replies"))
    patch.send("pd", "open held.pd .")
    patch.send("panel", f"{messages}, dump", 1)
    patch.send("pd-held.pd", "menusave 0, menuclose 1", 2)
    patch.send("pd", "open held.pd .", 3)
    patch.send("panel", "dump", 200)
    patch.record(patch.add("r~ side-0"))
    return patch.run(0.5, waits=True, allow_errors=True)


def dumps(result):
    """The two that were asked for, each up to the replies that follow it."""
    text = "".join(f"{as_text(message)};" for message in result.messages())
    return [re.sub("(?<=;)(source [^;]*;move|bands [^;]*;begin|opened|done).*", "", each)
            for each in text.split("sync 0;")[1:]]


@pytest.mark.parametrize("name", CHANGES)
def test_a_saved_patch_opens_with_every_setting(name):
    result = saved(name, CHANGES[name], "-quiet 1")
    assert [line for line in result.errors if "side-0" not in line] == []
    before, after = dumps(result)
    assert before == after and "quiet 1" in after
    assert name != "qreverb~" or result.values("seed") == [[16777213]] * 2


def test_a_cloud_that_was_playing_plays_on():
    assert np.abs(saved("poisson~", "preset rain, 1").audio[0, -800:]).max() > 0.01
    assert not saved("poisson~", "preset rain, 1, 0").audio[0, -800:].any()


@pytest.mark.parametrize("name", CHANGES)
def test_it_offers_every_preset_of_its_object(name):
    refusal = render(name, "preset none", seconds=0.01, allow_errors=True).errors[0]
    known = re.findall(r"(\w+)(?=,| or )|(?<= or )(\w+)", refusal)
    assert set(presets(name)) == {a or b for a, b in known if "fig" not in a + b}


@pytest.mark.parametrize("name, flags", [("qreverb~", "-preset lush -wet 0.4"),
                                         ("qfdn~", "-stereo -wet 0.4 -dry 1")])
def test_it_sounds_like_its_object(name, flags):
    sound = [noise(0.5), noise(0.5)[::-1]]
    panel, bare = (render(box, "seed 5", sound, 0.5, waits=True).audio
                   for box in (f"qs-{name}", f"{name} {flags}"))
    assert np.abs(panel - bare).max() < 1e-6


@pytest.mark.parametrize("ends, place, sent", [
    ("200 20000 1 ms 1", 0.5, 2000), ("200 20000 1 ms 1", 0, "off"), ("1 100 1 Hz 2", 1, "off"),
    ("2 400 1 ms 3", 0, ""), ("-24 24 0 0 0", 0.25, -12), ("0 1 0 0 0", 0, 0)])
def test_a_slider_sends_its_setting_and_shows_it(ends, place, sent):
    patch = Patch()
    text = (LIBRARY / "panels" / "slider.pd").read_text()
    patch.files = {"slider-copy.pd": text.replace(r"\$0", "8")}
    patch.add(f"slider-copy 7 decay {ends}")
    patch.listen(patch.add("r 7-to"))
    patch.listen(patch.add("r 8-place-set"), label="knob")
    patch.send("8-place", str(place))
    patch.send("7-shown", f"decay {sent}")
    result = patch.run()
    assert list(map(as_text, result.messages())) == [f"decay {sent}".strip()]
    assert result.values("set", "knob") == [[pytest.approx(place)]]
