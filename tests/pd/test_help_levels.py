"""Every page that sounds is silent until asked, and then about as loud as the dry source."""
import io
import re

import numpy as np
import pytest
from scipy import signal
from scipy.io import wavfile

from harness import ROOT
from harness.pages import NUMBER, Page
from harness.signals import level_db, noise

RATE = 16000
HELP = ROOT / "help-patches"
PAGES = {str(path.relative_to(HELP)): path.read_text()
         for path in sorted([*HELP.glob("*-help.pd"), *HELP.glob("lessons/*.pd")])
         if " qs-out~;" in path.read_text()}
# These make a sound of their own, or need a click of their own, and have no use for a recording.
# The control that starts each is named here, unless it is the first one without a name.
GENERATORS = {"qs-cloud-help.pd": None, "qs-noiseband~-help.pd": None, "qs-phrase~-help.pd": None,
              "sphvoice~-help.pd": None, "sphvoice16~-help.pd": None, "sphnoise~-help.pd": None,
              "sphnoise16~-help.pd": None, "lessons/gaps.pd": "play-set",
              "lessons/network-modes.pd": "lines", "lessons/room-modes.pd": "play"}
PLAYERS = sorted(set(PAGES) - set(GENERATORS) - {"qs-response-help.pd"})


def loudest_db(sound):
    """Of any 400 ms."""
    starts = range(0, sound.shape[1] - 6400, 800)
    return max(level_db(sound[:, at:at + 6400] + 1e-9) for at in starts)


def play(path):
    """The phrase, and then a file of the user's: noise with the slope of music."""
    file = io.BytesIO()
    wavfile.write(file, RATE, signal.lfilter([1, -1], [1, -1.87, 0.872], noise(1)).astype("f4"))
    page = Page(path, RATE)
    page.files["mine.wav"] = file.getvalue()
    if path == "qs-poisson~-help.pd":
        page.set("panel", "input 1, preset blur, 1")
    page.play("phrase, 1", 200)
    page.play("open mine.wav", 2200)
    return np.split(page.run(4.2).audio, [3200, 35200], axis=1)


@pytest.fixture(scope="module")
def dry_db():
    return [loudest_db(part) for part in play("qs-out~-help.pd")[1:]]


@pytest.mark.parametrize("path", PLAYERS)
def test_it_plays_the_users_file_at_the_level_of_the_dry_sound(path, dry_db):
    before, *parts = play(path)
    gains_db = np.array([loudest_db(part) for part in parts]) - dry_db
    assert not before.any() and max(np.abs(part).max() for part in parts) < 0.7
    assert abs(gains_db.max()) < 7 and gains_db.min() > -15, gains_db


@pytest.mark.parametrize("path", GENERATORS)
def test_a_sound_of_its_own_is_about_as_loud(path, dry_db):
    page = Page(path, RATE)
    if not GENERATORS[path]:
        page.files["copy.pd"] = re.sub(r"(tgl \d+ 0|bng \d+ \d+ \d+ 0) empty empty",
                                       rf"\1 empty {NUMBER}-start", page.files["copy.pd"], count=1)
    page.set(GENERATORS[path] or "start", "1", 200)
    before, sound = np.split(page.run(3).audio, [3200], axis=1)
    assert not before.any() and np.abs(sound).max() < 0.7
    assert -12 < loudest_db(sound) - dry_db[0] < 5
