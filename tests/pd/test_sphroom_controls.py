"""sphroom~ as an effect, and with several sources."""
import numpy as np
import pytest

from harness import Patch, ask, render
from harness.rooms import RATE, responses
from harness.signals import burst_db, level_db, noise, octave, sine, t30_s

ROOM = "sphroom~ -sync 1 -material all 0.4"
PLACES = ["1 1 1.2", "6 1.5 1.9 90", "2 4 0.8"]


def response(messages, seconds=0.4, box=ROOM):
    return render(box + " -layout mono", messages, [[1]], seconds).audio[0]


def test_several_sources_sound_as_each_does_alone():
    sounds = [noise(0.1, seed=seed) for seed in range(3)]
    moves = [f"move {index} {place}" for index, place in enumerate(PLACES)]
    both = []
    for part in "tail 0", "paths 0, modes 0":
        both.append((render(ROOM + " -sources 3", [*moves, part], sounds, 0.3).audio,
                     sum(render(ROOM, f"source {place}, {part}", [sound], 0.3).audio
                         for place, sound in zip(PLACES, sounds))))
    (together, apart), (shared_tail, tails) = both
    assert level_db(together - apart) < level_db(together) - 80
    assert level_db(shared_tail) == pytest.approx(level_db(tails), abs=0.5)


def test_a_crowd_shares_its_paths_and_keeps_its_level():
    few, every = (render("sphroom~ -sync 1 -sources 16 -material all 0.2", cull, [[1]], 0.4)
                  for cull in ([], "cull 100 10000"))
    assert [result.values("begin")[-1] for result in (few, every)] == [[32], [63]]
    assert level_db(few.audio) == pytest.approx(level_db(every.audio), abs=0.5)


def test_sources_start_side_by_side_in_the_air():
    result = ask("sphroom~ -sync 1 -sources 16 -preset studio", [(5, "positions")], [2])
    assert result.values("inside") == [[1] * 17]
    assert len({tuple(move[1:4]) for move in result.values("move")[-16:]}) == 16


@pytest.mark.parametrize("waits", [False, True])
def test_a_room_after_a_preset_finds_positions_of_its_own(waits):
    patch = Patch()
    box = patch.add("sphroom~ -preset hall")
    patch.send(box, "box 4 3 2.5, material all 0.5, positions", 0 if not waits else 5)
    patch.listen(box, 2)
    patch.stop_on(box, "inside", 2)
    result = patch.run(waits=waits)
    assert result.values("inside") == [[1, 1]] and not result.values("warning")


def test_direct_0_takes_out_the_direct_sound_at_all_frequencies():
    near = "air off, source 2 2 1.4, receiver 2.1 2 1.4"
    whole, without = response(near), response(near + ", direct 0")
    alone = np.eye(1, len(whole))[0] / 0.1
    for hz in 63, 250, 1000, 4000:
        assert level_db(octave(whole - without, hz)) == pytest.approx(
            level_db(octave(alone, hz)), abs=0.5)
        assert level_db(octave(without, hz)) < level_db(octave(whole, hz)) - 10


def test_align_takes_the_flight_time_off():
    far = "box 30 12 8, source 2 5 2, receiver 22 6 2"
    late, aligned = response(far), response(far + ", align 1")
    flight = round(np.hypot(20, 1) / 343 * RATE)
    assert np.abs(late[:flight - 40]).max() < 0.01 * np.abs(late).max()
    assert np.abs(aligned[:3]).max() > 0.7 / 20
    for start, end in (0, 2400), (2400, 9600):
        assert level_db(aligned[start:end]) == pytest.approx(
            level_db(late[flight - 8 + start:flight + end]), abs=1)


def test_dry_is_the_input_and_two_sources_keep_their_sides():
    sounds = [noise(0.05, seed=seed) for seed in range(2)]
    heard = render(ROOM + " -sources 2 -gain 0 -dry 0.5", [], sounds, 0.05).audio
    assert np.allclose(heard, 0.5 * np.array(sounds), atol=1e-7)


@pytest.mark.parametrize("room", ["preset booth", "preset hall", "preset cistern", "box 7 5 3",
                                  "open rooms/guitar.obj, place"])
def test_match_makes_a_room_about_as_loud_as_its_input(room):
    sound = sum(octave(noise(3, 0.05), hz) * (1000 / hz) ** 0.5 for hz in (250, 500, 1000, 2000))
    heard = render("sphroom~ -sync 1", f"{room}, match 1, layout mono", [sound], 3).audio[0]
    assert level_db(heard[RATE:]) == pytest.approx(level_db(sound), abs=5)


def test_match_keeps_distance_audible_and_never_passes_full_scale():
    hall = "sphroom~ -sync 1 -box 30 12 8 -material all 0.4 -match -source 2 5 2"
    near, far = (level_db(response(f"receiver {x} 5 2", box=hall)) for x in (3, 25))
    assert near > far + 6
    hot = render("sphroom~ -sync 1 -match -gain 20", [], [sine(110, 1, 1)], 1).audio
    assert 0.9 < np.abs(hot).max() < 1


def test_decay_sets_the_reverberation_time():
    wanted = {"decay 1500": (1.5, 1.5), "decay 400": (0.4, 0.4),
              "decay 1200 1200 1200 1200 900 600 600": (1.2, 0.6)}
    heard = responses("layout mono, box 14 9 5, receiver 9 6 1.7", [*wanted, "decay off"], 2).audio
    for times, h in zip(wanted.values(), heard[:, 0]):
        assert [t30_s(octave(h, hz)) for hz in (1000, 4000)] == pytest.approx(times, rel=0.1)
    plain = responses("layout mono, box 14 9 5", ["receiver 9 6 1.7"], 2).audio[0, 0]
    assert t30_s(octave(heard[3, 0], 1000)) == pytest.approx(t30_s(octave(plain, 1000)), rel=0.01)


def test_freeze_holds_the_tail_and_closes_the_input():
    swelling = noise(4) * np.repeat([1, 9], 2 * RATE)
    heard = render("sphroom~ -sync 1", [(500, "freeze 1")], [swelling], 4).audio
    before, early, late = (level_db(heard[:, round(s * RATE):round((s + 0.3) * RATE)])
                           for s in (0.2, 1, 3.7))
    assert early == pytest.approx(before, abs=6) and late == pytest.approx(early, abs=1.5)


def test_head_turns_as_the_receiver_does_with_no_update():
    turned = render(ROOM, "receiver 5 3 1.7 70 0", [noise(0.2)], 0.2).audio
    result = render(ROOM, ["receiver 5 3 1.7 30 0", (0.1, "head 40 0 0")], [noise(0.2)], 0.2)
    assert level_db(result.audio - turned) < level_db(turned) - 30
    assert len(result.values("done")) == 1


@pytest.mark.parametrize("change", ["preset booth", "box 12 9 4", "material all 0.1", "align 1",
                                    "direct 0", "match 1", "dry 1", "layout mono", "decay 900",
                                    "receiver 1 4 1", "head 180 0 0", "layout binaural"])
def test_a_change_makes_no_click(change):
    tone = sine(200, 1.2, 0.1) * np.minimum(np.arange(57600) / 9000, 1) ** 2
    assert burst_db(render(ROOM, [(500, change)], [tone], 1.1).audio) < -60


def test_a_hidden_source_is_heard_round_the_obstacle():
    scene = "open rooms/barrier.obj, source 6 9 1.2, receiver 15 11 1.6"
    assert level_db(response(scene, box="sphroom~ -sync 1")) > -90


def test_help_and_errors_are_its_own():
    result = ask("sphroom~", "help, order -1", [2], allow_errors=True)
    assert {"gain", "paths", "tail", "modes", "move", "preset"} <= {
        row[0] for row in result.values("help")}
    assert len(result.errors) == 1 and "sphroom~: order" in result.errors[0]


def test_it_works_in_clone():
    patch = Patch()
    box = patch.add("clone sphroom~ 2 -box 20 15 8 -material all 0.5")
    patch.feed(box, [1])
    patch.record(box, 2)
    alone = render("sphroom~ -sync 1 -box 20 15 8 -material all 0.5", [], [[1]], 0.2).audio
    assert np.allclose(patch.run(0.2, waits=True).audio, 2 * alone, atol=1e-6)


def test_the_last_positions_that_flags_report_are_those_in_use():
    result = ask("sphroom~ -box 4 2.8 2.2 -source 0.5 0.25 1", [], [2])
    assert result.values("source")[-1][:3] == [0.5, 0.25, 1]
