"""The rooms behind sphroom~'s presets, as [sphearly] finds them."""
import math

import pytest

from harness import ROOT, ask


FOLDER = ROOT / "help-patches/rooms/presets"
# Seconds at 500 Hz and 1 kHz that are usual for a room of the kind.
USUAL = {"booth": (0.05, 0.25), "studio": (0.25, 0.6), "lounge": (0.4, 0.8), "club": (0.7, 1.3),
         "recital": (1.2, 1.8), "hall": (1.7, 2.3), "chamber": (2, 4), "church": (2.2, 4),
         "cathedral": (5, 9), "cistern": (6, 15)}


def test_every_preset_is_listed():
    assert {path.stem for path in FOLDER.glob("*.txt")} == set(USUAL)


@pytest.mark.parametrize("name", USUAL)
def test_it_is_closed_and_decays_like_its_kind_and_the_listener_faces_the_source(name):
    lines = (FOLDER / f"{name}.txt").read_text().replace(";", "").splitlines()
    result = ask("sphearly -sync 1 -order 0", [*lines, "bang", "survey"])
    assert result.console == ""
    walls, volume = result.values("opened")[0][:2]
    assert walls < 100 and volume > 0
    t60_ms = result.values("t60")[0]
    low, high = USUAL[name]
    assert low < (t60_ms[2] + t60_ms[3]) / 2000 < high and t60_ms[6] < 1.2 * t60_ms[3]
    (direct,) = result.values("path")
    assert abs(math.atan2(direct[3], direct[2])) < math.radians(1)
