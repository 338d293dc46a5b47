"""The abstractions that show, convert and store sets."""
import numpy as np
import pytest

from harness import Patch, ask
from harness.sets import mode_set, path, path_set, random_modes

MODES = [[100, 900, 0.05, 0, 0.25, 1], [250, 300, 0.005, 2, 0.125, 3]]


def drawn(name, messages):
    """The columns and levels of a display's stems, found by trying each $0 that it might have."""
    patch = Patch()
    patch.send(patch.add(name), messages, 100)
    number = patch.chain("r number", "makefilename %d-shown")
    reader = patch.add("array get")
    patch.connect(number, reader, inlet=2)
    patch.listen(patch.chain("r read", reader))
    for dollar_zero in range(1000, 1010):
        patch.send("number", f"{dollar_zero}; read bang", 200)
    columns, = patch.run(0.3, allow_errors=True).messages()
    levels = np.array(columns[1:])
    return {int(column): round(levels[column]) for column in np.flatnonzero(levels > -60)}


def test_the_echogram_has_a_stem_for_each_path():
    paths = path_set(path(10, -0.1), path(10.01, 0.01), path(50, 0.01))
    assert drawn("qs-echogram", f"{path_set(path(3))}, {paths}, {mode_set(MODES)}") == {
        60: -20, 300: -40}
    assert drawn("qs-echogram", f"{paths}, range 40 76") == {100: -40}


def test_the_spectrum_has_a_stem_for_each_mode():
    assert drawn("qs-spectrum", f"{mode_set(MODES)}, {path_set()}") == {120: -6, 300: -26}
    assert drawn("qs-spectrum", f"{mode_set(MODES)}, log 1") == {84: -6, 132: -26}


def in_single_precision(messages):
    return [[atom if isinstance(atom, str) else float(np.float32(atom)) for atom in message]
            for message in messages]


@pytest.mark.parametrize("channel", [0, 1])
def test_a_modal_set_becomes_parallel_lists(channel):
    heard = ask(f"qs-modelists {channel}", [mode_set(random_modes(3)), mode_set(MODES),
                                            path_set(path(1))], outlets=[0]).messages()
    columns = np.float32(MODES).T.tolist()
    assert in_single_precision(heard[3:]) == [
        ["partial", *columns[0]], ["decay", *columns[1]], ["amp", *columns[2 + 2 * channel]]]


def test_a_stored_set_and_settings_come_back_from_a_file_to_the_last_bit():
    patch = Patch()
    text, store = patch.add("text define kept"), patch.add("qs-store kept")
    sent = patch.chain("r sent", "t a")
    patch.connect(sent, store, inlet=1)
    patch.listen(sent, label="sent")
    patch.listen(store)
    patch.send(store, "record")
    patch.send("sent", "mode 1 2 3 4, end, done 5, seed 16777215, material big\\ wall 0.1234567, "
               + mode_set(random_modes(700)) + ", order 3")
    patch.send(text, "write kept.txt, clear, read kept.txt")
    patch.send(store, "bang")
    result = patch.run(0.1)
    assert in_single_precision(result.messages()) == in_single_precision(
        result.messages(label="sent")[3:-1])


def test_stop_ends_a_recording_and_the_old_one_lasts_until_then():
    patch = Patch()
    patch.add("text define kept")
    store = patch.add("qs-store kept")
    patch.listen(store)
    for value in 1, 2:
        patch.send(store, "record")
        patch.send(store, f"order {value}", inlet=1)
        patch.send(store, "bang, stop, stop, bang")
    assert [message[1] for message in patch.run().messages()] == [1, 1, 2]
