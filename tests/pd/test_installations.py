"""The installations start by themselves, in stereo and on many speakers."""
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from harness import Patch, run_pd
from harness.installations import FOLDER, NAMES, SCENES, play, remarks
from harness.signals import level_db

RELEASED = json.loads((Path(__file__).parent / "released/installations-1.0.json").read_text())

each = pytest.mark.parametrize("name", NAMES)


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
def test_a_seed_repeats_it(name):
    first, again = (play(name, "sync 1, seed 7, form 1", 2, 6).audio for _ in range(2))
    assert level_db(first) > -60 and np.array_equal(first, again)


def test_launches_differ():
    one, other = (play("clouds", "sync 1, scene 1", 2, 4).audio for _ in range(2))
    assert level_db(one - other) > level_db(one) - 10


def notes(audio):
    """The loudness of each pitch class in each second, at 8 kHz."""
    hz, power = signal.periodogram(audio.reshape(2, -1, 8000), 8000, "hann")
    classes = np.rint(12 * np.log2(hz[50:] / 440)).astype(int) % 12
    return np.ravel([np.bincount(classes, row[50:]) for row in power.sum(axis=0)]) ** 0.3


@pytest.mark.parametrize("name", RELEASED)
def test_a_seed_alone_plays_the_released_take(name):
    """Corrections to the objects change its samples, but not its notes or its level."""
    audio = play(name, "sync 1, seed 7", 2, 30).audio
    assert np.corrcoef(notes(audio), RELEASED[name]["notes"])[0, 1] > 0.85
    assert level_db(audio) == pytest.approx(RELEASED[name]["level_db"], abs=1.5)


@each
def test_its_scenes_differ_in_loudness_and_colour(name):
    rate, seconds = 12000, 16
    later = [(1000 * seconds * index, f"scene {index + 1}") for index in range(1, SCENES)]
    result = play(name, "sync 1, seed 7, speakers 1, scene 1", 1, SCENES * seconds, later, rate)
    scenes = result.audio.reshape(SCENES, -1)[:, 4 * rate:]
    hz, power = signal.welch(scenes, rate, nperseg=1024)
    centroids, levels_db = power @ hz / power.sum(axis=1), [*map(level_db, scenes)]
    assert remarks(result) == []
    assert min(levels_db) > -55 and np.ptp(levels_db) > 8
    assert centroids.max() > 2 * centroids.min()


def form_alone(messages, seconds):
    """The scenes that [form] chooses, and the values of a setting that scene 0 raises."""
    patch = Patch(1000)
    for part in ("start", "form"):
        patch.add(f"installations/parts/{part} 1")
    patch.listen(patch.add("r 1-scene"))
    patch.listen(patch.add("installations/parts/setting 1 height 3"), label="height")
    patch.chain("r 1-scene", "sel 0", patch.message("height 5"), "s 1-set")
    for at_ms, text in messages:
        patch.send("installation", text, at_ms)
    result = patch.run(seconds)
    return result.messages(), result.messages(label="height")


def test_each_round_visits_every_scene_in_an_order_of_its_own():
    heard, _ = form_alone([(0, "seed 7, form 1")], 7000)
    scenes = [scene for _, scene in heard][1:1 + 6 * SCENES]
    rounds = np.reshape(scenes, (6, SCENES))
    assert (np.sort(rounds) == range(SCENES)).all() and np.diff(scenes).all()
    assert len(set(map(tuple, rounds))) > 2
    lengths_s = np.diff([message.ms for message in heard]) / 1000
    assert 70 <= lengths_s.min() < 100 and 170 < lengths_s.max() <= 200


def test_form_0_returns_to_the_usual_settings_and_stays():
    heard, heights = form_alone([(0, "scene 1"), (10000, "form 0")], 500)
    assert [scene for _, scene in heard] == [0, -1]
    assert [value for message in heights if message.ms < 10000 for value in message[1:]][-1] == 5
    assert heights[-1][1] == 3 and heights[-1].ms == pytest.approx(12000, abs=200)


def test_mute_silences_it_while_it_plays_on():
    usual, muted = (play("clouds", "sync 1, seed 7", 2, 4, later).audio
                    for later in ([], [(1000, "mute 1"), (3000, "mute 0")]))
    assert not muted[:, 9000:23000].any()
    assert np.array_equal(muted[:, 25000:], usual[:, 25000:])


def test_the_speaker_test_visits_each_speaker_alone_and_gives_the_piece_back():
    audio = play("clouds", "sync 1, seed 7, speakers 3", 3, 8,
                 [(1500, "test 1"), (7500, "test 0")]).audio
    for turn in range(4):
        burst = audio[:, 12000 * (turn + 1):][:, 1000:7000]
        assert list(burst.any(axis=1)) == [channel == turn % 3 for channel in range(3)]
        assert -32 < level_db(burst[turn % 3]) < -18
    assert min(map(level_db, audio[:, 61000:])) > -50


def test_a_meter_reads_its_channel():
    patch = Patch(8000)
    for part in ("start 1", "output~ 1 piece", "surround~ 1"):
        patch.add(f"installations/parts/{part}")
    patch.chain("osc~ 500", "*~ 0.1", "throw~ 1-2")
    patch.listen(patch.add("r 1-meter-2"))
    patch.send("installation", "speakers 1", 3500)
    *_, (on,), (off,) = patch.run(5).values("float")
    assert on == pytest.approx(-23, abs=0.2) and off == -100


@pytest.mark.parametrize("name", RELEASED)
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
    bad = ["speakers 17", "speakers 2.5", "positions 30 0 90", "seed -1", "louder", "mute 2",
           "test on", "form", "scene 8", "scene 0", "position 1 1"]
    usual = play("clouds", "sync 1, seed 7", 2, 3)
    result = play("clouds", "sync 1, seed 7", 2, 3, [(1000, text) for text in bad])
    assert np.array_equal(result.audio, usual.audio)
    for text, line in zip(bad, remarks(result), strict=True):
        assert text.split()[0] in line
