"""The installations start by themselves, in stereo and on many speakers."""
import numpy as np
import pytest

from harness import Patch, run_pd
from harness.installations import FOLDER, NAMES, remarks, tapped
from harness.signals import level_db

each = pytest.mark.parametrize("name", NAMES)


def play(name, messages, channels, seconds, later=()):
    patch, taps = tapped(name, channels, messages)
    for at_ms, text in later:
        patch.send("installation", text, at_ms)
    for tap in taps:
        patch.record(tap)
    return patch.run(seconds)


def listener(name, channels):
    """A patch that ends Pd once every channel has sounded."""
    patch = Patch()
    count = patch.add("f 1")
    patch.connect(patch.chain(count, "+ 1"), count, inlet=1)
    for channel in range(1, channels + 1):
        level = patch.chain(f"receive~ {name}-{channel}", "env~ 4096", "moses 30")
        gate = patch.add("spigot 1")
        patch.connect(level, gate, outlet=1)
        heard = patch.chain(gate, "t b b")
        close = patch.message("0")
        patch.connect(heard, close, outlet=1)
        patch.connect(close, gate, inlet=1)
        patch.connect(heard, count)
    patch.chain(count, f"sel {channels}", patch.message("; pd quit"))
    return patch.file()


@each
@pytest.mark.parametrize("channels", [2, 8])
def test_it_starts_by_itself_and_sounds_on_every_channel(name, channels, tmp_path, monkeypatch):
    """In real time. If a channel stays silent, the run times out."""
    monkeypatch.setattr("harness.run.LIBRARY", tmp_path)  # the patch must find it unaided
    (tmp_path / "listener.pd").write_text(listener(name, channels))
    setting = ["-send", f"installation speakers {channels}"] * (channels != 2)
    result = run_pd([*setting, "-open", FOLDER / f"{name}.pd", "-open", "listener.pd"], tmp_path,
                    8000, realtime=True, timeout=60)
    assert result.console == ""


@each
def test_a_seed_repeats_it_and_launches_differ(name):
    first, again, unseeded, other = (play(name, "sync 1" + seed, 2, 4).audio
                                     for seed in (", seed 7", ", seed 7", "", ""))
    assert level_db(first) > -60 and np.array_equal(first, again)
    assert level_db(unseeded - other) > level_db(unseeded) - 10


@each
def test_any_speakers_share_the_same_power(name):
    settings = {2: "speakers 2", 16: "speakers 16", 3: "positions 30 0 -30 0 180 20"}
    totals_db = []
    for count, setting in settings.items():
        result = play(name, f"sync 1, seed 7, {setting}", 16, 20)
        assert remarks(result) == []
        assert min(map(level_db, result.audio[:count])) > -60 and not result.audio[count:].any()
        totals_db.append(level_db(result.audio) + 10 * np.log10(16))
    assert np.ptp(totals_db) < 3


def test_the_level_is_in_decibels_and_stays_within_full_scale():
    usual, lower = (play("clouds", f"sync 1, seed 7, level {db}", 2, 5).audio for db in (0, -20))
    assert level_db(usual) - level_db(lower) == pytest.approx(20, abs=0.1)
    assert np.abs(play("vessels", "sync 1, seed 7, speakers 1, level 12", 1, 20).audio).max() == 1


def test_a_speaker_that_returns_has_stored_nothing():
    steady, returned = (play("vessels", "sync 1, seed 7, speakers 8", 8, 3, later).audio[:, 20000:]
                        for later in ([], [(1000, "speakers 1"), (2500, "speakers 8")]))
    assert np.abs(returned - steady).max() < 0.3 * np.abs(steady).max()


def test_a_bad_message_gets_one_line_and_changes_nothing():
    bad = ["speakers 17", "speakers 2.5", "positions 30 0 90", "seed -1", "louder"]
    usual = play("clouds", "sync 1, seed 7", 2, 3)
    result = play("clouds", "sync 1, seed 7", 2, 3, [(1000, text) for text in bad])
    assert np.array_equal(result.audio, usual.audio)
    for text, line in zip(bad, remarks(result), strict=True):
        assert text.split()[0] in line
