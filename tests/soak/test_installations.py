"""A day of each installation in a batch Pd, at 4 kHz so that it takes minutes. HOURS in the
environment sets another length, from 4."""
import os

import numpy as np
import pytest
from scipy import signal

from harness.installations import NAMES, remarks, tapped
from harness.meter import add_meter, read_meter

RATE = 4000
HOURS = int(os.environ.get("HOURS", 24))
PERIODS_AN_HOUR = 6
EXCERPT_S = 60
SPEAKERS = {"clouds": 8, "vessels": 2, "wanderer": 2, "consort": 2}


def add_power_and_peak(patch, taps):
    """Returns the root of the channels' summed squares. The array `peak` holds their highest."""
    total = patch.add("sqrt~")
    patch.array("peak", np.zeros(64), keep=True)
    highest = patch.add("tabreceive~ peak")
    for tap in taps:
        square = patch.chain(tap, "*~")
        patch.connect(tap, square, inlet=1)
        patch.connect(square, total)
        highest = patch.chain(highest, "max~")
        patch.connect(square, highest, inlet=1)
    patch.chain(highest, "tabsend~ peak")
    return total


def add_excerpts(patch, taps):
    """Records the sum of the channels for a while in the middle of each hour."""
    patch.array("excerpts", np.zeros(HOURS * EXCERPT_S * RATE), keep=True)
    writer = patch.add("tabwrite~ excerpts")
    for tap in taps:
        patch.connect(tap, writer)
    for hour in range(HOURS):
        at_s = 3600 * hour + 1800
        patch.send(writer, f"start {hour * EXCERPT_S * RATE}", 1000 * at_s)
        patch.send(writer, "stop", 1000 * (at_s + EXCERPT_S))


def render_day(name):
    count = SPEAKERS[name]
    patch, taps = tapped(name, count, f"sync 1, seed 7, form 1, speakers {count}", RATE)
    add_meter(patch, add_power_and_peak(patch, taps), 3600 / PERIODS_AN_HOUR)
    add_excerpts(patch, taps)
    patch.stop_on(patch.chain("loadbang", f"delay {3600 * HOURS + 1} 1 sec"), "bang")
    return patch.run(timeout=None)


def likenesses(excerpts):
    """The cosine between the power spectra, in semitone bands, of every two excerpts."""
    hz, power = signal.welch(excerpts, RATE, nperseg=RATE)
    edges = 440 * 2 ** ((np.arange(-36, 27) - 0.5) / 12)
    bands = np.array([np.histogram(hz, edges, weights=row)[0] for row in power])
    bands /= np.linalg.norm(bands, axis=1, keepdims=True)
    return (bands @ bands.T)[np.triu_indices(len(bands), 1)]


@pytest.mark.parametrize("name", NAMES)
def test_it_holds_its_level_and_keeps_changing(name):
    result = render_day(name)
    period_db, heap_kb = read_meter(result)
    hour_db = 10 * np.log10(np.mean(10 ** (period_db.reshape(HOURS, -1) / 10), axis=1))
    trend_db = np.polyfit(np.linspace(0, 1, HOURS), hour_db, 1)[0]
    peak = np.sqrt(result.arrays["peak"].max())
    excerpts = result.arrays["excerpts"].reshape(HOURS, -1)
    alike, alike_at_last = likenesses(excerpts), likenesses(excerpts[-max(HOURS // 4, 4):])
    morning_kb, evening_kb = heap_kb.reshape(2, -1).max(axis=1)
    print(f"\n{name}: hours {hour_db.min():.1f} to {hour_db.max():.1f} dB,"
          f" trend {trend_db:+.2f} dB, peak {20 * np.log10(peak):.1f} dB,"
          f" heap {morning_kb:.0f} then {evening_kb:.0f} kB,"
          f" likeness {np.median(alike):.2f} and at most {alike.max():.2f}")
    assert remarks(result) == []
    assert hour_db.min() > -36 and np.ptp(hour_db) < 6 and abs(trend_db) < 8 / np.sqrt(HOURS)
    assert period_db.min() > -45  # ten minutes hold at least three scenes
    assert peak < 0.9  # so the clip at full scale never acted
    assert evening_kb - morning_kb < 200
    assert alike.max() < 0.999 and np.median(alike_at_last) < 0.7  # a scene may come again
