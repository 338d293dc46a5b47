"""sphvoice~ and sphnoise~, against the same sounds sent through delay lines."""
import numpy as np
import pytest
from scipy.signal import welch

from harness import Patch, as_text, ask, render
from harness.signals import burst_db, level_db, octave, t30_s


SCENE = "sync 1, box 9 6 4, air off, material all 0.15, order 2"
RATE = 48000


def play(name, messages, seconds):
    return render(name, [SCENE, *messages], seconds=seconds)


@pytest.fixture(scope="module")
def room():
    """The survey, and the energy of the paths."""
    result = ask("sphearly", [SCENE, "survey", "bang"], outlets=[0])
    (t60s,), (late,) = result.values("t60"), result.values("late")
    return t60s[3] / 1000, late[0] / 1000, late[4], sum(p[1] ** 2 for p in result.values("path"))


def test_a_note_begins_as_it_would_through_the_paths(room):
    t = np.arange(RATE // 10) / RATE
    note = sum(amplitude * 10 ** (-3 * t / 0.4) * np.sin(2 * np.pi * hz * t)
               for hz, amplitude in [(300, 0.1), (810, 0.05)])
    patch = Patch()
    early, player = patch.add("sphearly"), patch.add("sphpaths~ -raw 1")
    patch.connect(early, player)
    patch.send(early, f"{SCENE}, bang")
    patch.feed(player, note)
    patch.record(player, 2)
    before_late = int(room[1] * RATE)
    expected = patch.run(0.1).audio[:, :before_late]
    voice = play("sphvoice~", ["decay 400, damping 0, partials 1 1 2.7 0.5, note 300 0.1"], 0.1)
    assert level_db(voice.audio[:, :before_late] - expected) < level_db(expected) - 50
    assert burst_db(voice.audio, 8000) < -40


def test_a_voice_has_the_rooms_decay_and_energy(room):
    t60, _, late_energy, path_energy = room
    ratios = 1 + np.cumsum(np.random.default_rng(1).uniform(0.04, 0.08, 60))
    partials = " ".join(f"{ratio:.4f} 1" for ratio in ratios)
    messages = f"decay 300, damping 0, partials {partials}, note 600 0.01"
    sound = play("sphvoice~", [messages], 2).audio
    dry_energy = 60 * 0.01 ** 2 / 2 * 0.3 / np.log(1e6) * RATE
    assert 10 * np.log10(np.sum(sound ** 2) / dry_energy / (late_energy + path_energy)) \
        == pytest.approx(0, abs=1)
    assert t30_s(sound[0]) == pytest.approx(t60, rel=0.05)


def test_a_burst_has_the_rooms_decay_and_energy_in_its_own_band(room):
    t60, _, late_energy, path_energy = room
    sound = play("sphnoise~", ["decay 100, damping 0, noise 900 5000 0.1"], 2).audio
    dry_energy = 0.1 ** 2 * 0.1 / np.log(1e6) * RATE
    assert 10 * np.log10(np.sum(sound ** 2) / dry_energy / (late_energy + path_energy)) \
        == pytest.approx(0, abs=0.5)
    assert t30_s(octave(sound[0], 2000)) == pytest.approx(t60, rel=0.05)
    assert not sound[:, :500].any()
    hz, power = welch(sound[0], RATE)
    assert power[(hz > 800) & (hz < 5600)].sum() > 0.88 * power.sum()
    assert abs(np.corrcoef(sound)[0, 1]) < 0.1


@pytest.mark.parametrize("name, note", [("sphvoice~", "note 440"), ("sphnoise~", "noise 90 900 1")])
def test_clear_silences_and_a_dump_restores(name, note):
    settings = "decay 123, damping 1, layout mono"
    result = play(name, [settings, note, (100, "clear"), (100, "dump")], 0.2)
    assert result.audio[:, :4800].any() and not result.audio[:, 4800:].any()
    dumped = [message for message in result.messages() if message[0] != "done"]
    again = render(name, [*map(as_text, dumped), "dump"], seconds=0.01).messages()
    assert {"decay 123", "layout mono", "modes 0"} <= set(map(as_text, dumped))
    assert [message for message in again if message[0] != "done"] == dumped


VOICES = {"sphvoice~": "note 440", "sphnoise~": "noise 200 900"}


@pytest.mark.parametrize("name", VOICES)
def test_flags_are_messages(name):
    settings = ["sync 1", "box 9 6 4", "order 1", "decay 90"]
    flagged = render(f"{name} -" + " -".join(settings), VOICES[name], seconds=0.1).audio
    assert flagged.any()
    assert np.array_equal(flagged, render(name, [*settings, VOICES[name]], seconds=0.1).audio)


@pytest.mark.parametrize("name, messages", [
    ("sphvoice~", ["note", "note -5", "partial 440", "partials", "partials 1", "decay 0",
                   "damping 3", "layout ring 3", "layout", "modes 2", "modes", "modes on"]),
    ("sphnoise~", ["noise", "noise 800 200 0.1", "decay 1e+06", "bands 100", "arrivals 0",
                   "layout ambisonic 1", "bases 2 1"])])
def test_a_bad_message_gives_one_error_and_changes_nothing(name, messages):
    result = play(name, [*messages, VOICES[name]], 0.1)
    assert len(result.messages("error")) == result.console.count(f"{name}: error") == len(messages)
    assert np.array_equal(result.audio, play(name, [VOICES[name]], 0.1).audio)


def record(name, messages, seconds, channels=16):
    patch = Patch()
    voice = patch.add(name)
    patch.send(voice, messages)
    patch.record(voice, channels)
    return patch.run(seconds).audio


WIDE = {"sphvoice16~": "note 440", "sphnoise16~": "noise 200 4000"}
DRY_FROM_THE_LEFT = "sync 1, box 9 6 4, material all 1, order 0, receiver 4 2 2, source 4 4 2"


@pytest.mark.parametrize("name", WIDE)
def test_a_sound_from_the_left_is_there_on_a_ring_and_in_ambisonics(name):
    ring = record(name, f"{DRY_FROM_THE_LEFT}, layout ring 8, {WIDE[name]}", 0.2)
    assert level_db(np.delete(ring, 2, axis=0)) < level_db(ring[2]) - 50
    w, y, z, x = record(name, f"{DRY_FROM_THE_LEFT}, layout ambisonic 1, {WIDE[name]}", 0.2)[:4]
    intensity = np.array([w @ x, w @ y, w @ z]) / (w @ w)
    assert intensity == pytest.approx([0, 1, 0], abs=0.2)
    assert level_db(w) == pytest.approx(level_db(ring[2]), abs=1)


def test_speakers_share_a_bursts_energy_evenly_and_independently(room):
    _, _, late_energy, path_energy = room
    burst = "decay 100, damping 0, noise 900 5000 0.1"
    sound = record("sphnoise16~", f"{SCENE}, layout ambisonic 3, layout ring 6, {burst}", 1)
    dry_energy = 0.1 ** 2 * 0.1 / np.log(1e6) * RATE
    assert 10 * np.log10(np.sum(sound ** 2) / dry_energy / (late_energy + path_energy)) \
        == pytest.approx(0, abs=0.5)
    tail = sound[:, RATE // 5:]
    assert np.ptp([level_db(each) for each in tail[:6]]) < 1.5
    assert np.abs(np.corrcoef(tail[:6]) - np.eye(6)).max() < 0.15
    assert level_db(tail[6:]) < level_db(tail[:6]) - 50


CORNERS = ("sync 1, box 4 3 2.5, air off, material all 0.2, source 0.3 0.3 0.3, layout mono, "
           "modes 1, decay 300, damping 0")


def test_a_low_partial_rings_the_rooms_modes():
    """The lowest mode is at 343 / 8 Hz, and has its node half-way along the room."""
    def low(x_m, hz):
        sound = record("sphvoice~", f"{CORNERS}, receiver {x_m} 2.7 2.2, partial {hz} 0.1", 1, 1)
        return np.abs(np.fft.rfft(sound[0, RATE // 2:], 10 * RATE))
    assert np.argmax(low(3.7, 38)) / 10 == pytest.approx(343 / 8, abs=0.5)
    assert low(2, 42.9)[429] < 0.1 * low(3.7, 42.9)[429]


def test_a_low_burst_rings_the_rooms_modes_and_a_high_one_is_as_without():
    def burst(band, more=""):
        return record("sphnoise~", f"{CORNERS}, receiver 3.7 2.7 2.2{more}, noise {band}", 1, 1)[0]
    spectrum = np.abs(np.fft.rfft(burst("30 48")[RATE // 2:], 10 * RATE))
    assert np.argmax(spectrum) / 10 == pytest.approx(343 / 8, abs=0.5)
    assert np.array_equal(burst("900 2000"), burst("900 2000", ", modes 0"))


def test_where_modes_cannot_serve_the_bass_stays_with_the_paths():
    close = f"{CORNERS}, receiver 0.4 0.3 0.3"
    sound = record("sphvoice~", f"{close}, partial 60 0.1", 0.2, 1)
    assert sound.any()
    assert np.array_equal(sound, record("sphvoice~", f"{close}, modes 0, partial 60 0.1", 0.2, 1))
