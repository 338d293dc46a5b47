"""`ramp`, through the [morph] and [example~] probes."""
import numpy as np
import pytest

from harness import Canvas, Patch, ask, render


def steps(messages, flags="-ramp 200", **options):
    """What the object was given after 10 ms, by name: rows of the time since then and values."""
    result = ask(f"morph {flags}", [(10 + ms, text) for ms, text in messages], seconds=0.7,
                 **options)
    rows = {}
    for message in result.messages():
        if message.ms >= 9.99:
            rows.setdefault(message[0], []).append([round(message.ms - 10, 3), *message[1:]])
    return rows


def line(start, end, ms=200, step=20, at=0):
    return [[at + t, pytest.approx(start + (end - start) * t / ms, abs=1e-4)]
            for t in range(0, ms + 1, step)]


def test_a_number_moves_in_a_line_and_arrives_on_time():
    assert steps([(0, "level 50")])["level"] == line(0, 50)
    assert steps([(0, "costly 50")])["costly"] == line(0, 50, step=100)
    assert steps([(0, "ramp 5, level 50")])["level"] == [[0, 0], [5, 50]]


def test_a_frequency_moves_by_equal_intervals_even_from_off():
    pitches = [hz for _, hz in steps([(0, "pitch 1600")])["pitch"]]
    assert pitches[0] == -1
    assert pitches[1:] == pytest.approx(100 * 16 ** np.linspace(0.1, 1, 10), rel=0.01)


def test_what_is_not_continuous_changes_at_once():
    rows = steps([(0, "mode 3, limit 7, fade 30, notes 60")])
    assert rows == {"mode": [[0, 3]], "limit": [[0, 7]], "fade": [[0, 30]], "notes": [[0, 60]]}


def test_a_preset_morphs():
    rows = steps([(0, "preset wild")])
    assert rows["level"] == line(0, 80)[1:]
    assert [count for _, count in rows["voices"]] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("text", ["ramp 0, preset wild", "preset calm"])
def test_a_preset_takes_over_from_another(text):
    assert list(steps([(0, f"preset wild, {text}")])) == ["preset"]


def test_lists_and_commands_move_in_one_step_for_all_their_numbers():
    rows = steps([(0, "notes 70 20, pair 10 20")], "-ramp 200 -notes 60 40")
    assert len(rows["notes"]) == len(rows["pair"]) == 11
    assert rows["notes"][5] == [100, 65, 30] and rows["pair"][5] == [100, 5, 10]


def test_a_position_moves_and_turns_the_short_way():
    rows = steps([(0, "place 10 10")], "-ramp 200 -place 0 350")["place"]
    assert rows[0] == [0, 0, 350] and rows[5] == [100, 5, 360] and rows[-1] == [200, 10, 10]


def test_a_field_that_the_object_writes_stops_moving():
    assert steps([(0, "place 10 0"), (50, "home")])["place"][-1][0] == 40


def test_a_new_value_takes_over_and_others_keep_their_time():
    rows = steps([(0, "level 100, costly 50, ramp 0"), (110, "mode 1, level 7")])
    assert rows["level"] == [*line(0, 100)[:6], [110, 7]] and rows["costly"][-1] == [200, 50]


def test_a_fast_slider_is_followed():
    rows = steps([(ms, "level 100") for ms in range(0, 400, 5)])["level"]
    assert max(level for ms, level in rows if ms < 400) > 25 and rows[-1] == [595, 100]


def test_flags_and_loadbang_apply_at_once():
    assert ask("morph -ramp 200 -level 5", "level 9").values("level") == [[5], [9]]
    audio = render("example~ -ramp 500", ["gain 0.25", (100, "gain 0.75")], [np.ones(48000)]).audio
    expected = np.interp(np.arange(48000) / 48, [120, 620], [0.25, 0.75])
    assert audio[0] == pytest.approx(expected, abs=0.002)


def test_a_dump_gives_the_targets_and_disturbs_nothing():
    patch = Patch()
    box = patch.add("morph -ramp 200")
    patch.send(box, "level 50, place 3 4", 10)
    patch.send(box, "dump", 100)
    patch.listen(box)
    patch.listen(box, 1, "dump")
    result = patch.run(0.3)
    dump = result.messages(label="dump")
    assert ["level", 50] in dump and ["place", 3, 4] in dump and dump[-1] == ["ramp", 200]
    assert result.values("level") == [[level] for _, level in line(0, 50)]
    assert not ask("morph", "dump").messages("ramp")


def test_a_bad_value_leaves_a_ramp_running():
    rows = steps([(0, "level 50"), (90, "level -1")], allow_errors=True)
    assert rows["level"] == line(0, 50) and len(rows["error"]) == 1


def test_a_refusal_stops_it_short_with_one_error():
    rows = steps([(0, "limit 32, level 50")], allow_errors=True)
    assert rows["level"] == line(0, 50)[:7]
    assert [" ".join(row[1:]) for row in rows["error"]] == [
        "the ramp stopped short: over the limit"]


def test_it_can_be_deleted_by_a_step():
    patch = Patch()
    inner = Canvas()
    inner.chain("r object", "morph -ramp 200", "s steps")
    patch.connect(patch.chain("r steps", "route level", "moses 20"),
                  patch.message("; pd-doomed clear; gone bang"), 1)
    patch.subpatch("doomed", inner)
    patch.send("object", "level 50, pitch 900", 10)
    patch.listen(patch.add("r gone"))
    assert [round(message.ms) for message in patch.run(0.3).messages()] == [90]
