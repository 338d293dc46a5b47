"""The listener of wanderer and consort, moved by messages and by OSC."""
import socket

import numpy as np
import pytest

from harness import Patch
from harness.installations import play, remarks
from harness.signals import level_db


def listener():
    patch = Patch(8000)
    patch.add("installations/parts/start 1")
    patch.add("installations/parts/listener 1 0 10 0 5")
    for name in ("position", "head"):
        patch.listen(patch.add(f"r 1-{name}"), label=name)
    return patch


def test_osc_is_heard_only_while_it_is_on():
    with socket.socket(type=socket.SOCK_DGRAM) as spare:
        spare.bind(("127.0.0.1", 0))
        port = spare.getsockname()[1]
    patch = listener()
    packer = patch.add("oscformat")
    sender = patch.chain(packer, "list prepend send", "list trim", "netsend -u -b")
    for at_ms, address, values in [(100, "position", "1 1"), (400, "position", "2 30 1.7"),
                                   (500, "head", "40 10 0"), (600, "level", "12"),
                                   (1100, "position", "3 3")]:
        patch.send(sender, f"disconnect, connect 127.0.0.1 {port}", at_ms)
        patch.send(packer, f"set listener {address}, {values}", at_ms)
    patch.send("installation", f"osc {port}", 300)
    patch.send("installation", "osc 0", 1000)
    result = patch.run(1.3, realtime=True, allow_errors=True)  # the sender finds the port shut
    assert result.values("list", "position") == [[2, 5]]
    assert result.values("list", "head") == [[40, 10, 0]]


@pytest.mark.parametrize("quaternion, angles", [
    ("2 0 0 2", [90, 0, 0]), ("0.9659 0 -0.2588 0", [0, 30, 0]), ("0.9659 0.2588 0 0", [0, 0, 30])])
def test_a_quaternion_becomes_yaw_pitch_and_roll(quaternion, angles):
    patch = listener()
    patch.send("installation", f"quaternion {quaternion}")
    assert patch.run().values("list", "head") == [pytest.approx(angles, abs=0.05)]


def test_a_bad_message_gets_one_line_and_moves_nothing():
    bad = ["position here", "position 1", "position 1 there", "head", "head left", "quaternion 1 0",
           "osc", "osc on", "osc 70000"]
    patch = listener()
    for text in bad:
        patch.send("installation", text)
    result = patch.run()
    assert result.heard == {}
    for text, line in zip(bad, remarks(result), strict=True):
        assert text.split()[0] in line


@pytest.mark.parametrize("name, setting, facing", [
    ("wanderer", "position 8 0", 90), ("consort", "scene 1, position 4.6 4, headphones", 0)])
def test_turning_round_moves_the_players_to_the_right(name, setting, facing):
    """The listener stands by a wall, with the players to the left."""
    turns = [(2000 * turn, f"head {facing - 180 * (turn % 2)}") for turn in range(6)]
    result = play(name, f"sync 1, seed 7, {setting}", 2, 12, turns, rate=16000)
    treble = np.diff(result.audio, prepend=0)  # which a head shadows
    (left, left_turned), (right, right_turned) = treble.reshape(2, 3, 2, -1).swapaxes(1, 2)
    assert remarks(result) == []
    assert level_db(left) - level_db(right) > level_db(left_turned) - level_db(right_turned) + 1.5


def test_the_chapel_is_faint_from_the_small_room_and_no_position_is_outside():
    result = play("consort", "sync 1, seed 7, scene 7, position 10 4", 2, 33,
                  [(16000, "position 1 2"), (30000, "position 5.2 -40")])
    near, far, doorway = (level_db(result.audio[:, 8000 * start:8000 * end])
                          for start, end in ((8, 16), (22, 30), (31, 33)))
    assert remarks(result) == [] and far < near - 6 and doorway > far
