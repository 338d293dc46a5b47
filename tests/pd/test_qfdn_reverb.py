"""qfdn~ as a room, a string and a Geiger counter."""
import numpy as np
import pytest
from scipy import signal

from harness import Canvas, Patch, ask, music, render, tails
from harness.signals import burst_db, impulse, level_db, noise, sine

WET = "qfdn~ -seed 1 -sync 1 -wet 1 -dry 0"


def play(flags, sound, seconds, score=(), rate=48000):
    return render(f"{WET} {flags}", score, [sound], seconds, rate=rate).audio


def t30_s(pair, rate=48000):
    return np.mean([tails.octave_t30_s(side, 1000, rate) for side in pair])


def test_hall_is_dense_smooth_and_darkens():
    t30, density, deviation_db, treble = tails.figures(play("", impulse(), 3))
    assert t30 == pytest.approx(2.4, rel=0.04)
    assert density > 0.95 and deviation_db < 6.1 and treble < 0.6


@pytest.mark.parametrize("flags", ["-ring 1000", "-ring 30000", "-feedback 0.9"])
def test_a_room_decays_as_its_circuit_would(flags):
    """A `drive` that is not auto makes it run the circuit itself."""
    room, circuit = (play(f"{flags} -damping 0 {drive}", impulse(), 14, rate=8000)
                     for drive in ("", "-drive 0.01"))
    assert t30_s(room, 8000) == pytest.approx(t30_s(circuit, 8000), rel=0.15)


def test_without_modulation_hall_is_a_convolution():
    scale = music.scale()
    response = play("-modulation 0", impulse(), 4)[0]
    expected = signal.fftconvolve(scale, response)[:len(scale)]
    assert level_db(play("-modulation 0", scale, 4)[0] - expected) < level_db(expected) - 70


@pytest.mark.parametrize("preset", ["hall", "cathedral"])
def test_a_hot_sine_is_not_distorted(preset):
    heard = play(f"-preset {preset}", sine(500, 3, amplitude=1.41) * signal.windows.tukey(
        144000, 0.1), 2.5)[0, -48000:]
    power = abs(np.fft.rfft(heard * signal.windows.blackmanharris(48000))) ** 2
    assert 10 * np.log10(power[750:].sum() / power[450:550].sum()) < -80


@pytest.mark.parametrize("flags, decay_s, rate", [
    ("", 0.6, 48000), ("-size 2", 3, 44100), ("", 90, 8000), ("-preset gong", 2, 48000),
    ("-preset pluck", 5, 48000)])
def test_decay_is_the_t30(flags, decay_s, rate):
    pair = play(f"{flags} -decay {1000 * decay_s}", impulse(), decay_s + 0.2, rate=rate)
    assert t30_s(pair, rate) == pytest.approx(decay_s, rel=0.06)


@pytest.mark.parametrize("preset", ["hall", "gong", "pluck", "echo", "drone", "mist"])
def test_freeze_holds_the_sound_for_a_minute_and_takes_no_more(preset):
    rate = 8000
    sound = np.concatenate([noise(2.1, rate=rate), noise(10, rms=0.5, rate=rate)])
    heard = play(f"-preset {preset}", sound, 66, [(2000, "freeze 1")], rate)
    before, early, late = (level_db(heard[:, start * rate:(start + seconds) * rate])
                           for start, seconds in ((1, 1), (3, 3), (63, 3)))
    assert early == pytest.approx(before, abs=4) and late == pytest.approx(early, abs=0.5)


def test_size_scales_every_length():
    assert play("-preset gong -delays 5 7 -size 2", impulse(), 0.3) == pytest.approx(
        play("-preset gong -delays 10 14", impulse(), 0.3), abs=1e-6)


def test_stereo_takes_both_inputs_and_keeps_what_they_share():
    sound = noise(1)
    same, opposed = (render(f"{WET} -stereo", [], [sound, sign * sound], 1).audio
                     for sign in (1, -1))
    assert same == pytest.approx(play("", sound, 1), abs=1e-6)
    assert level_db(opposed) == pytest.approx(level_db(same), abs=2)
    assert abs(np.corrcoef(same[0], opposed[0])[0, 1]) < 0.3


def pitch_hz(samples):
    spectrum = abs(np.fft.rfft(samples * np.hanning(len(samples)), 480000))
    return np.argmax(spectrum) / 10


def strike(at, frames=1000):
    return np.pad(0.5 * np.hanning(60), (at, frames))


@pytest.mark.parametrize("message", ["delays 2.27", "delays 6", "note 69"])
def test_a_string_struck_as_it_is_retuned_is_as_loud_as_ever(message):
    softly_then_hard = np.append(strike(0, 12228) * 0.01, strike(0))
    moved = play("-preset pluck", softly_then_hard, 0.8, [(256, message)])
    still = play(f"-preset pluck -{message}", strike(12288), 0.8)
    assert level_db(moved[:, 14000:]) == pytest.approx(level_db(still[:, 14000:]), abs=1)


def test_a_string_loses_nothing_to_vibrato_or_in_mono():
    vibrato = [(ms, f"delays {9.09091 * (1 + 0.02 * np.sin(ms / 27)):.5f}")
               for ms in range(20, 1000, 10)]
    still = play("-preset pluck", strike(0), 1)
    moved = play("-preset pluck", strike(0), 1, vibrato)
    assert level_db(moved[:, 36000:]) == pytest.approx(level_db(still[:, 36000:]), abs=1)
    fundamentals = still @ np.exp(-2j * np.pi * 110 * np.arange(48000) / 48000)
    assert abs(fundamentals.mean()) > 0.9 * abs(fundamentals).mean()


def test_note_tunes_the_string_and_glides():
    heard = play("-preset pluck -note 57 -decay 20000", sine(220, 0.1), 1.6,
                 [(400, "note 64 600")])[0]
    assert pitch_hz(heard[7200:19200]) == pytest.approx(220, abs=0.3)
    assert 240 < pitch_hz(heard[31200:36000]) < 300
    assert pitch_hz(heard[52800:]) == pytest.approx(329.63, abs=0.3)


@pytest.mark.parametrize("messages", [
    "freeze 1, freeze 0", "size 1.1, size 3, size 0.5", "decay 300, decay 9000, decay off",
    "modulation 0, modulation 1"])
def test_changes_do_not_click(messages):
    tone = sine(220, 1.5) * np.minimum(np.arange(72000) / 4800, 1) ** 2
    score = [(400 + 130 * step, text) for step, text in enumerate(messages.split(", ") * 2)]
    assert burst_db(play("", tone, 1.5, score)) < -60


def test_clear_while_switched_off_leaves_nothing():
    patch, inner = Patch(), Canvas()
    inner.chain("r on", "switch~")
    box = inner.chain("inlet~", f"{WET} -predelay 20")
    inner.chain(box, "outlet~")
    inner.connect(inner.add("r to"), box)
    switched = patch.subpatch("inner", inner)
    patch.feed(switched, noise(0.25))
    patch.record(switched)
    for at_ms, receiver, text in (0, "on", 1), (300, "on", 0), (400, "to", "clear"), (500, "on", 1):
        patch.send(receiver, str(text), at_ms)
    heard = patch.run(0.7).audio[0]
    assert level_db(heard[12000:14000]) > -40 and not heard[15000:].any()


def test_geiger_follows_the_born_rule():
    """With no gate, each pass leaves u or 1 - u, the latter with the chance (a - b)^2 / 2 for the
    amplitudes a and b that return: 0.2 when u is 0.9."""
    heard = render("qfdn~ -raw -seed 1 -structure geiger -gate identity -samples 30 30", [],
                   [np.full(48000, 0.8)], 0.9).audio[0, 100:]
    assert abs(heard - 0.5) == pytest.approx(0.4, abs=1e-5)
    assert np.mean(heard < 0.5) == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize("messages, words", [
    ("structure entangled, samples 60 60", "geiger"), ("structure comb2, join cnot", "marginal")])
def test_a_setting_that_the_structure_ignores_gets_a_warning(messages, words):
    warnings = ask("qfdn~ -quiet", messages, outlets=[2]).values("warning")
    assert len(warnings) == 1 and words in " ".join(map(str, warnings[0]))
