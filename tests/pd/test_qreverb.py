"""[qreverb~] through Pd."""
import subprocess

import numpy as np
import pytest
from scipy import signal
from scipy.io import wavfile

from harness import Patch, as_text, ask, render
from harness.signals import burst_db, impulse, level_db, noise, octave, sine, t30_s

RATE = 48000
PRESETS = ["subtle", "medium", "heavy", "extreme"]
WET = "-dry 0 -wet 1"


def play(flags, sound, messages=(), seconds=None, rate=RATE, **options):
    return render(f"qreverb~ -mono -sync 1 -seed 3 {flags}", messages, [sound],
                  seconds or len(sound) / rate, rate=rate, **options)


def replies(messages, flags="-seed 3", **options):
    return ask(f"qreverb~ {flags}", messages, outlets=[2], **options)


def taps(messages="taps", flags="-seed 3"):
    """Rows of channel, delay, gain, state, substate."""
    return np.array(replies(messages, flags).values("tap"))


def at(seconds):
    return round(seconds * RATE)


def praat(folder, sound, reflections, fade_s=0):
    """The script's formulas, run by Praat on the given reflections."""
    wavfile.write(folder / "in.wav", RATE, sound.astype(np.float32))
    lines = ['Read from file: "in.wav"']
    lines += [f'Formula: "self + {gain:g} * self(x - {delay_ms:g} / 1000)"'
              for _, delay_ms, gain, *_ in reflections]
    if fade_s:
        lines.append(f'Formula: "if x > xmax - {fade_s} then self * (0.5 + 0.5 * '
                     f'cos(pi * (x - (xmax - {fade_s})) / {fade_s})) else self fi"')
    lines += ["Down to Matrix", 'Save as headerless spreadsheet file: "out.txt"']
    (folder / "reverb.praat").write_text("\n".join(lines) + "\n")
    subprocess.run(["praat", "--no-pref-files", "--no-plugins", "--run", "reverb.praat"],
                   cwd=folder, check=True, timeout=120)
    return np.loadtxt(folder / "out.txt")


def burst(seconds):
    return np.pad(noise(0.2), (8, at(seconds) - at(0.2) - 8))


@pytest.mark.parametrize("flags, seconds", [
    ("", 1.5), ("-preset subtle -mean 0 -spread 2 -offset 0 -jitter 1", 0.3)])
def test_raw_matches_praat(tmp_path, flags, seconds):
    result = play(f"-raw 1 {flags}", burst(seconds), "taps")
    reflections = np.array(result.values("tap"))
    for channel, ours in enumerate(result.audio):
        theirs = praat(tmp_path, burst(seconds), reflections[reflections[:, 0] == channel])
        assert level_db(theirs - burst(seconds)) > level_db(theirs) - 12
        assert level_db(ours - theirs) - level_db(theirs) < -70


def test_render_matches_praat_with_tail_and_fade(tmp_path):
    patch = Patch()
    box = patch.add("qreverb~ -seed 5 -preset subtle -raw 1 -fade 500")
    patch.array("in", burst(0.4))
    for name in ("left", "right"):
        patch.array(name, keep=True)
    patch.send(box, "taps, render in left right, bang")
    patch.listen(box, 2)
    patch.stop_on(box, outlet=2)
    result = patch.run()
    reflections = np.array(result.values("tap"))
    for channel, name in enumerate(("left", "right")):
        theirs = praat(tmp_path, burst(1.2), reflections[reflections[:, 0] == channel], 0.5)
        assert level_db(result.arrays[name] - theirs) - level_db(theirs) < -70


@pytest.mark.parametrize("preset, published", zip(PRESETS, [48, 103, 157, 240]))
def test_reflection_counts_average_the_guides(preset, published):
    draws = 150
    found = taps(["bang, taps"] * draws, f"-seed 1 -preset {preset}")
    assert np.sum(found[:, 0] == 0) / draws == pytest.approx(published, rel=0.025)


def test_moving_a_parameter_reshapes_the_draw_and_right_overrides_one_side():
    before, shifted = np.split(taps("jitter 0, taps, offset 60, right offset 25, taps"), 2)
    assert shifted[:, 1] - before[:, 1] == pytest.approx(40 * (before[:, 0] == 0), abs=0.011)
    assert np.array_equal(shifted[:, 2:], before[:, 2:])
    assert np.array_equal(taps("right states 3, right states auto, taps"), taps())
    collapsed = taps("threshold 0, right states 3, taps")
    assert collapsed[:, 3].tolist() == [*range(1, 36), 1, 2, 3] and not collapsed[:, 4].any()


def test_a_dump_restores_the_settings_and_the_draw():
    first = replies("mean 3, spread 5, states 1000, substates 2, right mean 0, topology taps, "
                    "trigger -20, evolve 9000, bang, bang, dump, taps", "")
    dump = [as_text(m) for m in first.messages() if m[0] != "tap"]
    assert replies([*dump, "dump, taps"], "-right jitter 3").messages() == first.messages()


@pytest.mark.parametrize("message, words", [
    ("preset huge", "bloom or cavern, not huge"),
    ("right wet 1", "not wet"),
    ("right mean -5", "0 to 2000 ms or auto, not -5"),
    ("substates 16", "up to 1024 MB are allowed"),
    ("render nowhere neither", "neither"),
])
def test_a_bad_message_gets_one_error_and_changes_nothing(message, words):
    result = replies(["states 1000, dump", message, "dump, states 1"], allow_errors=True)
    assert len(result.errors) == 1 and words in result.errors[0]
    dumps = [m for m in result.messages() if m[0] != "error"]
    assert dumps[:len(dumps) // 2] == dumps[len(dumps) // 2:]


def test_the_inlets_are_separate_channels_and_silence_stays_silent():
    audio = render("qreverb~ -wet 0", inputs=[noise(0.3), np.zeros(1)], seconds=0.3).audio
    assert np.array_equal(audio[0], noise(0.3).astype(np.float32)) and not audio[1].any()
    audio = render("qreverb~ -evolve 100", inputs=[np.zeros(1), noise(0.3)], seconds=0.3).audio
    assert not audio[0].any() and level_db(audio[1] - noise(0.3)) > -50


def test_the_tail_decays_as_the_raw_one_does_but_leaves_no_offset():
    raw, wet = (play(flags, impulse(), seconds=8).audio[0] for flags in ("-raw 1", WET))
    raw[0] = 0
    assert t30_s(octave(wet, 500)) == pytest.approx(t30_s(octave(raw, 500)), rel=0.02)
    assert 2 < t30_s(wet) < 4 < t30_s(raw) + 1
    audio = play(f"{WET} -preset extreme", np.full(20 * 8000, 0.5), rate=8000).audio
    assert np.abs(audio).max() < 0.5 and np.abs(audio[:, -8000:]).max() < 1e-3


def material(kind, rate, seconds=6):
    """Pink noise, or a bass line with a kick drum and an offset."""
    time = np.arange(seconds * rate) / rate
    if kind == "bass":
        notes_hz = 41.2 * 2 ** (np.random.default_rng(1).integers(0, 20, 4 * seconds) / 12)
        phase = np.cumsum(notes_hz[(4 * time).astype(int)]) / rate
        kick = np.sin(60 * (1 - np.exp(-5 * (time % 0.5)))) * np.exp(-20 * (time % 0.5))
        return 0.2 * signal.sawtooth(2 * np.pi * phase, 0.8) + 0.3 * kick + 0.02
    spectrum = np.fft.rfft(noise(seconds, rate=rate))
    hz = np.fft.rfftfreq(len(time), 1 / rate)
    return np.fft.irfft(spectrum * (hz > 40) * np.sqrt(400 / (hz + 1)))


def wet_gain_db(flags, sound, rate, messages=()):
    audio = play(f"{WET} {flags}", sound, messages, len(sound) / rate + 6, rate).audio
    return 10 * np.log10(np.sum(audio ** 2, axis=1) / np.sum(sound ** 2))


@pytest.mark.parametrize("kind, tolerance_db", [("pink", 1), ("bass", 2.5)])
def test_presets_and_draws_are_equally_loud(kind, tolerance_db):
    sound = material(kind, 8000)
    gains = np.array([wet_gain_db(f"-preset {preset} -draw {draw}", sound, 8000)
                      for preset in PRESETS for draw in range(3)])
    assert np.abs(gains - gains.mean()).max() < tolerance_db and -2 < gains.mean() < 0.5


@pytest.mark.parametrize("flags", [
    "-topology taps", "-states 300", "-states 1", "-amplitude 0.05", "-spread 0 -jitter 0",
    "-amplitude 1 -decaymin 1 -substates 16", "-preset extreme -spread 4",
    "-preset extreme -evolve 500", "-preset extreme -trigger -30",
    "-mean 0 -spread 0 -offset 0 -jitter 3"])
def test_far_settings_keep_a_usable_level(flags):
    assert np.abs(wet_gain_db(flags, material("pink", 8000), 8000)).max() < 4
    assert wet_gain_db(flags, material("bass", 8000), 8000).max() < 9


SWEEPS = {"states": (1, 80), "substates": (1, 8), "mean": (0, 400), "spread": (0, 400),
          "offset": (0, 200), "jitter": (0, 100), "threshold": (0, 1), "amplitude": (0, 1),
          "decaymin": (0, 1), "decayrange": (0, 1), "wet": (0, 2), "dry": (0, 2),
          "right mean": (0, 400), "evolve": (0, 300)}
SWITCHES = [["bang"], ["raw 1", "raw 0"], ["topology taps", "topology cascade"],
            [f"preset {preset}" for preset in PRESETS], ["release", "resume"],
            ["tail 0, fade 0, release", "bang"], ["seed 1", "draw 5"],
            ["trigger -40", "trigger off"]]


def tone(seconds):
    rise = np.minimum(np.arange(at(seconds)) / at(0.1), 1)
    return sine(220, seconds) * np.sin(np.pi / 2 * rise) ** 2


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_does_not_click(name):
    low, high = SWEEPS[name]
    values = np.interp(np.arange(100), [0, 70, 99], [low, high, low])
    messages = [(400 + 17 * step, f"{name} {round(value, 0 if 'states' in name else 3)}")
                for step, value in enumerate(values)]
    audio = play("-dry 0", tone(3), messages).audio
    assert burst_db(audio, 2000) < -70 and 0.02 < np.abs(audio).max() < 2


@pytest.mark.parametrize("messages", SWITCHES, ids=lambda messages: messages[0])
def test_a_switch_does_not_click(messages):
    score = [(400 + 211 * step, messages[step % len(messages)]) for step in range(8)]
    assert burst_db(play("", tone(3), score).audio, 2000) < -57


def test_after_bang_the_old_tail_rings_out_and_new_sound_gets_the_new_draw():
    # What is on its way arrives unchanged, so parallel taps give the very same tail.
    flags = f"{WET} -topology taps -raw 1"
    still = play(flags, impulse(), seconds=2).audio
    assert np.array_equal(play(flags, impulse(), [(10, "bang")], 2).audio, still)

    hits = impulse(at(1)) + impulse(at(1), at(0.1))
    second = play(f"{flags} -draw 1", impulse(at(1), at(0.1)), seconds=2).audio
    assert play(flags, hits, [(50, "bang")], 2).audio == pytest.approx(still + second, abs=1e-6)

    still = play(WET, burst(4)).audio
    banged = play(WET, burst(4), [(300 + 200 * step, "bang") for step in range(15)]).audio
    for start in range(0, at(3), at(1)):
        window = np.s_[:, start:start + at(1)]
        assert level_db(banged[window]) == pytest.approx(level_db(still[window]), abs=4)


def test_trigger_gives_each_hit_its_own_pattern():
    hit = noise(0.15, 0.3) * np.exp(-np.arange(at(0.15)) / at(0.03))
    sound = np.concatenate([gain * hit for gain in (1, 1, 0.01, 0.5, 1, 0.01, 1)])
    result = play("-trigger -24 -evolve 300", sound)
    assert result.values("draw") == [[1], [2], [3], [4], [5]]
    assert [m.ms for m in result.messages("draw")] == pytest.approx([0, 150, 450, 600, 900], abs=4)
    assert len(play("-trigger -24", sine(30, 2)).values("draw")) == 1

    flags = f"{WET} -topology taps -raw 1"
    triggered = play(f"{flags} -trigger -24", hit, seconds=2).audio - np.pad(hit, (0, at(1.85)))
    drawn = play(f"{flags} -draw 1", hit, seconds=2).audio - np.pad(hit, (0, at(1.85)))
    assert np.corrcoef(triggered.ravel(), drawn.ravel())[0, 1] > 0.8


def test_evolve_redraws_the_states_in_turn_within_its_time():
    result = replies(["threshold 0, evolve 7000, taps", (3600, "taps"), (7100, "taps")],
                     seconds=7.2)
    start, half, end = np.split(np.array(result.values("tap"))[:, 1], 3)
    assert np.sum(half != start) == pytest.approx(36, abs=2) and np.all(end != start)


def test_release_closes_the_input_and_ends_under_the_cosine():
    sound = np.concatenate([burst(0.6), noise(1.4)])
    free = play("", burst(2)).audio
    audio = play("-tail 800 -fade 500", sound, [(400, "release"), (1600, "resume")]).audio
    fade = 0.5 + 0.5 * np.cos(np.pi * np.clip((np.arange(at(1.59)) / RATE - 0.7) / 0.5, 0, 1))
    assert audio[:, :at(1.59)] == pytest.approx(free[:, :at(1.59)] * fade, abs=5e-4)
    assert not audio[:, at(1.21):at(1.59)].any() and level_db(audio[:, at(1.7):]) > -21


def test_clear_empties_the_tail():
    audio = play("", burst(1), [(500, "clear")]).audio
    assert audio[:, at(0.4):at(0.49)].any() and not audio[:, at(0.502):].any()


def test_a_larger_preset_arrives_from_the_worker_without_a_gap():
    sound = np.concatenate([noise(1.2), np.zeros(at(0.3))])
    audio = render(f"qreverb~ -mono -seed 3 -states 1 -mean 20 -spread 0 -jitter 0 {WET}",
                   [(200, "states 400, spread 60")], [sound], 1.5, realtime=True).audio
    levels = [level_db(part) for part in np.split(audio[:, at(0.1):at(1.2)], 11, axis=1)]
    assert min(levels) > -28 and level_db(audio[:, at(1.3):at(1.4)]) > -45


@pytest.mark.parametrize("sync", [0, 1])
def test_much_memory_for_a_new_rate_comes_from_the_worker(sync):
    """The first reflections are late unless `sync` makes the message wait for their memory."""
    patch = Patch()
    box = patch.blocked(f"qreverb~ -mono -seed 3 -states 150 -sync {sync} {WET}", "64 1 1", 1, 2)
    patch.feed(box, noise(3), inlet=1)
    patch.send("block", "set 64 1 2", at_ms=4)
    patch.record(box)
    audio = patch.run(0.02 if sync else 3, realtime=not sync).audio[0]
    assert audio[at(0.006):at(0.012)].any() == bool(sync)
    assert sync or level_db(audio[at(2.8):]) > -35


def test_render_survives_arrays_that_change_meanwhile():
    for change, error_count in (("in resize 3", 0), ("pd-holder clear", 1)):
        patch = Patch()
        box = patch.add("qreverb~")
        patch.array("in", noise(2))
        patch.subpatch("holder", Patch())
        patch.send("pd-holder", "obj 0 0 array define out 5")
        patch.send(box, "render in out")
        patch.send(*change.split(" ", 1))
        patch.listen(box, 2)
        patch.stop_on(box, outlet=2)
        result = patch.run(allow_errors=True)
        assert len(result.errors) == error_count and len(result.messages("done")) == 1
