"""sphtail~ playing the echograms of sphearly's survey, and its freeze and wet stage."""
import numpy as np
import pytest

from harness import Patch, ask, render
from harness.peers import DRAGONFLY, dragonfly_hall
from harness.signals import burst_db, impulse, level_db, noise, octave, sine, t30_s
from harness.tails import echo_density, spectral_deviation_db
from harness.walks import sidebands_db, walk

HALL = "open rooms/hall.obj, scatter 1, source 4.5 10 2.5, receiver 19 13.5 2.3"
NAMES = ["bands", "room", "t60", "late", "slopes", "echogram"]


def survey_of(scene):
    result = ask("sphearly -sync 1", f"{scene}, survey")
    return {name: result.values(name)[0] for name in NAMES}


def text(survey, names=NAMES):
    return [" ".join([name, *(f"{value:.7g}" for value in survey[name])]) for name in names]


def respond(messages, seconds, box="sphtail~ -sync 1", **options):
    return render(box, messages, [impulse()], seconds, **options).audio


def follow(scene, steps, sound, seconds):
    patch = Patch()
    early, tail = patch.add("sphearly -sync 1"), patch.add("sphtail~ -sync 1")
    patch.connect(early, tail)
    patch.send(early, f"{scene}, survey")
    for ms, step in steps:
        patch.send(early, f"{step}, survey", ms)
    patch.feed(tail, sound)
    patch.record(tail, 2)
    return patch.run(seconds).audio


@pytest.fixture(scope="module")
def hall():
    return survey_of(HALL)


def test_the_echogram_has_the_energy_and_decay_of_late_and_t60(hall):
    bins = np.reshape(hall["echogram"][11:], (-1, 19))
    assert bins[:, 1:8].sum(0) == pytest.approx(hall["late"][1:], rel=0.01)
    field, plain = respond(text(hall), 2.5), respond(text(hall, NAMES[:4]), 2.5)
    assert np.flatnonzero(field[0])[0] / 48 == pytest.approx(44.5, abs=1.5)
    for hz in 500, 1000, 2000, 4000:
        assert level_db(octave(field, hz)) == pytest.approx(level_db(octave(plain, hz)), abs=0.7)
        assert t30_s(octave(field[0], hz)) == pytest.approx(t30_s(octave(plain[0], hz)), rel=0.08)
    assert abs(np.corrcoef(field)[0, 1]) < 0.2


@pytest.mark.skipif(not DRAGONFLY.exists(), reason="needs dragonfly-reverb-lv2")
def test_the_tail_is_dense_and_less_coloured_than_dragonfly_hall(hall):
    field = respond(text(hall), 1.6)
    clicks = np.zeros((2, 76800))
    clicks[:, 0] = 1
    ours, theirs = ([np.mean([measure(each) for each in responses])
                     for measure in (spectral_deviation_db, echo_density)]
                    for responses in (field, dragonfly_hall(clicks).audio))
    print("\ndeviation and echo density:", np.round(ours, 2), "Dragonfly", np.round(theirs, 2))
    assert ours[0] < min(6.2, theirs[0]) and ours[1] > 0.9


def test_a_low_note_stays_free_of_hiss_while_the_colours_change():
    """Far from the stage, the quickest slope plays little but treble."""
    tone = sine(200, 4) * np.minimum(np.arange(192000) / 24000, 1) ** 2
    heard = follow(HALL, walk("receiver", (19, 13.5, 2.3), (-3, -1, 0), 4, 40), tone, 4)
    assert burst_db(heard[:, 48000:], 2000) < -75


@pytest.mark.parametrize("end, start", [("receiver", (19, 13.5, 2.3)), ("source", (4.5, 10, 2.5))])
def test_a_held_note_has_no_sidebands(end, start):
    tone = sine(1000, 5) * np.minimum(np.arange(240000) / 48000, 1) ** 2
    heard = follow(HALL, walk(end, start, (0.5, -1.3, 0), 5, 60), tone, 5)[:, 144000:]
    print(f"\nbeyond 10 Hz of the tone: {sidebands_db(heard, 1000):.1f} dB")
    assert sidebands_db(heard, 1000) < -50 and burst_db(heard) < -75


def test_a_step_out_of_the_chapel_leaves_its_ringing_behind():
    scene = "open rooms/coupled.obj, scatter 1, source 12 4 1.6, receiver 12 5.5 1.6"
    stays, leaves = (follow(scene, steps, noise(0.2), 2)[:, 72000:]
                     for steps in ([], [(600, "receiver 3.6 5 1.4")]))
    assert -14 < level_db(leaves) - level_db(stays) < -6


@pytest.mark.parametrize("change", ["t60 700", "late 10 0.1", "mix householder", "delays 20 31"])
def test_a_setting_of_ones_own_brings_back_the_network(hall, change):
    plain = respond([*text(hall, NAMES[:4]), change], 0.3)
    assert plain.any() and np.array_equal(respond([*text(hall), change], 0.3), plain)
    if change.startswith(("t60", "late")):
        on_the_way = [*text(hall, NAMES[:4]), change, *text(hall, NAMES[4:])]
        assert np.array_equal(respond(on_the_way, 0.3), plain)


def test_the_worker_a_dump_and_another_rate_give_the_same_field(hall):
    expected = respond(text(hall), 0.3)
    heard = render("sphtail~", [(10, each) for each in text(hall)], [impulse(38401, at=38400)], 1.1,
                   realtime=True).audio
    assert level_db(heard[:, 38400:] - expected) < level_db(expected) - 60
    dump = [" ".join(map(str, each)) for each in render("sphtail~", [*text(hall), "dump"],
                                                        seconds=0.01).messages()]
    assert level_db(respond(dump, 0.3) - expected) < level_db(expected) - 60
    other = respond(text(hall), 0.3, rate=22050)
    assert level_db(octave(other, 1000, 22050)) + 20 * np.log10(22050 / 48000) == pytest.approx(
        level_db(octave(expected, 1000)), abs=1.5)


@pytest.mark.parametrize("message, said", [
    ("echogram 1 2 3", "3 numbers"), ("slopes 1 2 3", "slopes"),
    ("slopes 20 100 500 100 200 300", "t60"), ("echogram 0 0 0 0 0 0 0 0 0 1 -5", "start")])
def test_a_faulty_survey_leaves_the_sound_alone(hall, message, said):
    result = render("sphtail~", [*text(hall), message], [impulse()], 0.2, allow_errors=True)
    assert len(result.errors) == 1 and said in result.errors[0]
    assert np.array_equal(result.audio, respond(text(hall), 0.2))


@pytest.mark.parametrize("network", ["survey", "t60 900 900 900 800 700 600 400",
                                     "delays 30 41, gains 0.3, mix 2 -1 1 1"])
def test_freeze_holds_the_tail_and_closes_the_input(hall, network):
    messages = [*(text(hall) if network == "survey" else [network]), (300, "freeze 1"),
                (19000, "freeze 0")]
    sound = noise(19, rate=16000)
    heard = render("sphtail~ -sync 1", messages, [sound], 22, rate=16000).audio
    levels = [level_db(heard[:, 16000 * second:16000 * (second + 1)]) for second in (1, 17, 21)]
    assert levels[0] > -70 and abs(levels[1] - levels[0]) < 0.3 and levels[2] < levels[0] - 30


def test_the_wet_stage_follows_the_tail(hall):
    plain = respond(text(hall), 0.3)
    shaped = respond([*text(hall), "predelay 10, width 0"], 0.3)
    assert np.flatnonzero(shaped[0])[0] == np.flatnonzero(plain[0])[0] + 480
    assert np.allclose(shaped[0], shaped[1], atol=1e-8)


def test_t60_follows_ramp():
    heard = render("sphtail~ -sync 1 -t60 200", [(10, "ramp 4000, t60 4200")], [noise(4.5)], 4.5)
    levels = [level_db(heard.audio[:, at:at + 12000]) for at in (24000, 96000, 204000)]
    still = render("sphtail~ -sync 1 -t60 4200", [], [noise(4.5)], 4.5).audio
    assert levels[0] < level_db(still[:, 24000:36000]) - 3
    assert levels[0] < levels[1] < levels[2]
