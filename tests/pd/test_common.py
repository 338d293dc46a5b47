"""externals/common, through the [example~] probe."""
import os

import numpy as np
import pytest

from harness import Canvas, Patch, as_text, ask, render
from harness.signals import noise


def example(messages, flags="", **options):
    return ask(f"example~ {flags}", messages, outlets=[2], **options)


def settings(result):
    return {m[0]: m[1:] for m in result.messages() if m[0] != "error"}


def test_flags_and_messages_set_the_same_things():
    by_flag = example("dump", "-gain 0.99 -polarity inverted -notes 60 64 -limit 0 -seed 7 -sync")
    by_message = example("gain 0.99, list polarity inverted, notes 60 64, limit 0, seed 7, "
                         "sync 1, dump")
    assert settings(by_flag) == settings(by_message) == {
        "sync": [1], "quiet": [0], "gain": [pytest.approx(0.99)], "limit": [0],
        "polarity": ["inverted"], "notes": [60, 64], "seed": [7]}


def test_a_dump_restores_the_settings_and_a_fresh_seed():
    first = example("gain 0.25, notes 1, dump")
    assert settings(first)["limit"] == ["off"]
    assert settings(example("dump"))["seed"] != settings(first)["seed"]
    again = example([*map(as_text, first.messages()), "dump"], "-limit -3 -notes 5 6")
    assert again.messages() == first.messages()


@pytest.mark.parametrize("message, words", [
    ("gain 2", "gain takes 0 to 0.99, not 2"),
    ("gain", "gain takes 0 to 0.99, not nothing"),
    ("gain 0.1 0.2", "not 2 values"),
    ("gain %s%n[exit]", "not %s%n[exit]"),
    ("gain 1e999", "not inf"),
    ("limit -20", "gain 0.5 is over the limit"),
    ("limit on", "-60 to 0 dB or off, not on"),
    ("polarity 1", "plain or inverted, not 1"),
    ("notes 1 2 x", "0 to 3 numbers from 0 to 127, not 1 2 x"),
    ("notes" + " 1" * 500, "not 500 values"),
    ("seed 1.5", "a whole number from 0 to 16777215, not 1.5"),
    ("count 1", "count takes <lines> <sleep ms>, not 1"),
    ("count 1 -1", "count: sleep takes a whole number from 0 to 100000, not -1"),
    ("dump 1", "dump takes no arguments, not 1"),
    ("channels 4", "only be set at creation"),
    ("gian 1", "no message gian"),
], ids=lambda text: text[:20])
def test_a_bad_message_gives_one_error_and_changes_nothing(message, words):
    result = example(["dump", message, "dump"], allow_errors=True)
    assert len(result.errors) == 1 and "example~: " in result.errors[0]
    assert words in result.errors[0]
    middle = [m[0] for m in result.messages()].index("error")
    assert result.messages()[:middle] == result.messages()[middle + 1:]


def test_bad_flags_leave_a_working_object():
    result = example("dump", "7 -channels 99 -nonsense 1 -gain 0.25", allow_errors=True)
    assert len(result.errors) == len(result.messages("error")) == 3
    assert settings(result)["gain"] == [0.25]


def test_quiet_keeps_errors_to_the_outlet():
    assert len(example("gain 2", "-gain 3 -quiet").messages("error")) == 2


def test_print_posts_instead_of_sending():
    result = example("print")
    assert "example~: gain 0.5" in result.console and not result.messages()


def test_sync_finishes_within_the_message():
    result = example([(5, "count 5000 1")], "-sync 1")
    assert result.values("line") == [[index] for index in range(5000)]
    assert result.messages()[-1][0] == "done"
    assert {m.ms for m in result.messages()} == {5}


def background(messages, dones=1, **options):
    patch = Patch()
    box = patch.add("example~")
    patch.send(box, messages)
    patch.listen(box, 2)
    patch.stop_on(box, outlet=2, count=dones)
    return patch.run(**options)


def test_a_job_reports_progress_and_spreads_a_large_result():
    result = background("count 20000 200")
    progress = [value for value, in result.values("progress")]
    assert progress and progress == sorted(progress) and 0 < progress[-1] <= 1
    assert result.values("line") == [[index] for index in range(20000)]
    assert len({m.ms for m in result.messages("line")}) > 10
    assert result.messages()[-1][0] == "done" and result.messages()[-1][1] >= 200


def test_progress_of_the_next_job_waits_for_done():
    names = [m[0] for m in background("count 100000 0, count 1 300", dones=2).messages()]
    assert names.index("done") == 100000


def test_a_newer_request_replaces_a_waiting_one():
    result = background("count 1 20, count 2 0, count 3 0", dones=2)
    assert result.values("line") == [[0], [0], [1], [2]]


def test_a_failed_job_ends_with_an_error_and_done():
    result = background("count 0 0", allow_errors=True)
    assert [m[0] for m in result.messages()] == ["error", "done"]


def test_cancel_stops_running_and_waiting_jobs():
    result = background("count 1 100000, count 2 0, cancel, count 3 0", dones=2, timeout=50)
    assert [m[0] for m in result.messages()] == ["cancelled", "done", *["line"] * 3, "done"]


def test_sync_first_finishes_what_was_running():
    result = example("count 1 20, sync 1, count 2 0")
    assert [m[0] for m in result.messages()] == ["line", "done", "line", "line", "done"]


def test_a_lane_does_not_wait_for_another():
    result = background("aside 1 100000, count 2 0", timeout=50)
    assert [m[0] for m in result.messages()] == ["line", "line", "done"]
    result = background("count 1 300, aside 2 0, aside 0 0", dones=3, allow_errors=True)
    heard = [m[0] for m in result.messages() if m[0] != "progress"]
    assert heard == ["line", "line", "done", "error", "done", "line", "done"]


def test_cancel_stops_every_lane():
    result = background("aside 1 100000, count 1 100000, cancel, aside 2 0, count 1 200", dones=3)
    heard = [m[0] for m in result.messages() if m[0] != "progress"]
    assert heard == ["cancelled", "done", "line", "line", "done", "line", "done"]


def test_a_batch_pd_waits_without_being_asked():
    result = example([(5, "count 5000 30, aside 1 30, dump")], "-count 1 30", waits=True)
    assert [m.ms for m in result.messages("line")] == [0] + [5] * 5001
    assert result.values("sync") == [[0]]


def test_fast_forward_waits_from_its_first_block_to_its_last():
    patch = Patch(96000)
    box = patch.add("example~")
    patch.send(box, "count 5000 100")
    patch.send("pd", "fast-forward 3000")
    patch.send(box, "count 1 100", 2990)
    patch.send(box, "count 1 100", 3010)
    patch.listen(box, 2)
    patch.stop_on(box, outlet=2, count=3)
    first, second, third = (m.ms for m in patch.run(realtime=True).messages("done"))
    assert (first, second) == (0, 2990) and third > 3020


def test_catching_up_after_a_stall_is_no_reason_to_wait():
    patch = Patch()
    patch.send(patch.add("example~ -sync 1"), "count 1 2500", 10)
    box = patch.add("example~")
    patch.send(box, "count 1 100", 2200)
    patch.listen(box, 2)
    patch.stop_on(box, outlet=2)
    assert patch.run(realtime=True).messages("done")[0].ms > 2210


def test_a_host_that_renders_without_saying_so_is_found_out():
    patch = Patch()
    patch.files = {"late.pd": "#N canvas 0 0 99 99 12;\n#X obj 0 0 r late;\n#X obj 0 0 example~;\n"
                   "#X obj 0 0 s heard;\n#X connect 0 0 1 0;\n#X connect 1 2 2 0;\n"}
    patch.send("pd", "fast-forward 100000, open late.pd .")
    patch.send("late", "count 1 100", 60000)
    heard = patch.add("r heard")
    patch.listen(heard)
    patch.stop_on(heard)
    assert patch.run(realtime=True).messages("done")[0].ms == 60000


def test_a_render_goes_on_while_each_result_asks_for_the_next():
    patch = Patch()
    box = patch.add("example~")
    again = patch.add("route done")
    patch.connect(box, again, 2)
    patch.chain(again, patch.message("count 1 0"), box)
    patch.send(box, "count 1 0")
    patch.listen(box, 2)
    times = [m.ms for m in patch.run(0.21, waits=True).messages("done")]
    assert times[:10] == [0] * 10 and times[-10:] == list(range(20, 201, 20))


@pytest.mark.parametrize("cords", [3, 40])
def test_removing_a_cord_costs_no_other_its_message(cords):
    inner = Canvas()
    box = inner.add("example~")
    inner.chain("r ask", box)
    sinks = [inner.add(f"s {'cutter' if index == 1 else 'heard'}") for index in range(cords)]
    for sink in sinks:
        inner.connect(box, sink, 2)
    patch = Patch()
    patch.subpatch("inner", inner)
    patch.chain("r cutter", "b", patch.message(f"; pd-inner disconnect {box} 2 {sinks[0]} 0"))
    patch.listen(patch.add("r heard"))
    patch.send("ask", "find test.pd")
    assert len(patch.run().messages("found")) == cords - 1


@pytest.mark.parametrize("clone", ["clone", "clone -x", "clone -s 1"])
def test_it_can_be_cloned(clone):
    first = int("-s" in clone)
    result = render(f"{clone} example~ 3 -gain 0.25",
                    ["all polarity inverted", f"{first + 2} gain 0.5", f"{first} find test.pd"],
                    [np.ones(4800)], 0.1)
    assert np.allclose(result.audio[:, -1], [-1, -2])
    assert result.messages()[0][:3] == ["list", first, "found"]


def doomed(flags):
    """A patch in which the first `line` from [example~] deletes it."""
    inner = Canvas()
    box = inner.add(f"example~ {flags}")
    for _ in range(2):
        inner.connect(box, inner.add("s heard"), 2)
    patch = Patch()
    patch.subpatch("doomed", inner)
    heard = patch.add("r heard")
    patch.chain(heard, "probe out")
    patch.chain(heard, "route line", patch.message("; pd-doomed clear"))
    return patch


@pytest.mark.parametrize("sync", [0, 1])
def test_deletion_from_its_own_outlet(sync):
    patch = doomed(f"-sync {sync} -count 10000 0")
    patch.stop_on(patch.add("r heard"), "line")
    assert patch.run().values("line") == [[0]]


def test_deletion_and_quitting_do_not_wait_for_a_job():
    patch = doomed("-count 1 100000 -count 1 0 -aside 1 100000")
    patch.send(patch.add("example~"), "count 1 100000")
    patch.send("pd-doomed", "clear", at_ms=2)
    assert not patch.run(timeout=90).messages()  # the jobs would sleep for 100 s


def test_a_loop_from_outlet_to_inlet_is_broken():
    patch = Patch()
    box = patch.add("example~ -sync 1")
    for _ in range(2):
        again = patch.add("route done")
        patch.connect(box, again, 2)
        patch.chain(again, patch.message("count 1 0"), box)
    patch.send(box, "count 1 0")
    errors = patch.run(allow_errors=True).errors
    assert len(errors) == 1 and "stack overflow" in errors[0]


def test_files_are_found_beside_the_patch_with_spaces():
    result = example("find my rooms/big hall.obj, find absent.obj, find my rooms",
                     files={"my rooms/big hall.obj": ""}, allow_errors=True)
    assert result.values("found")[0][0].endswith("/my rooms/big hall.obj")
    assert "absent.obj: no such" in result.errors[0] and "folder" in result.errors[1]


def test_the_longest_file_name_is_just_not_found():
    assert "no such" in example("find " + "x" * 998, allow_errors=True).errors[0]


def test_a_pipe_is_refused_rather_than_opened(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "not a file" in example(f"find {tmp_path}/pipe", allow_errors=True).errors[0]


@pytest.mark.parametrize("block", [1, 64, 1024])
def test_every_channel_at_any_block_size(block):
    sound = noise(0.1)
    sound[[5, 6, 7]] = np.nan, np.inf, -1e30
    audio = render("example~ -channels 3", inputs=[sound], seconds=0.2, channels=3,
                   block=block).audio
    expected = np.where(np.abs(sound) < 1, sound, 0) * 0.5 * np.array([[1], [2], [3]])
    late = max(block - 64, 0)
    assert np.allclose(audio[:, late:late + len(sound)], expected, atol=1e-7)


def test_each_of_64_inlets_arrives():
    sounds = [noise(0.01, seed=seed) for seed in range(64)]
    audio = render("example~ -sources 64 -channels 64", inputs=sounds, seconds=0.01,
                   channels=64).audio
    assert np.allclose(audio, 0.5 * np.arange(1, 65)[:, None] * sounds, atol=1e-5)


def test_the_rate_comes_from_the_signal():
    assert render("example~", block="256 1 4", seconds=0.01).values("rate") == [[192000]]
    result = render("example~", inputs=[np.ones(999)], block="1 1 0.015625", allow_errors=True)
    assert "750 Hz" in result.errors[0] and not result.audio.any()
