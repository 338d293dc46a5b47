"""sphlate through Pd, against networks worked out in NumPy."""
import numpy as np
import pytest
from scipy.linalg import hadamard

from harness import Patch, as_text, ask, render
from harness.signals import impulse

DELAYS = np.array([37, 59, 83, 101])
B, C = np.array([1, -0.5, 0.25, 1]), np.array([[0.5, 1, -1, 0.25], [1, 0, 0, 0]])
MIX = hadamard(4) / 2
SURVEY = ("bands 250 1000 4000, room 0.02 0.4 0.2, t60 900 600 400, late 12 0.04 0.02 0.005")


def words(numbers):
    return " ".join(f"{number:g}" for number in np.ravel(numbers))


NETWORK = (f"samples {words(DELAYS)}, mix hadamard, gains 0.9, input {words(B)}, "
           f"output 0 {words(C[0])}, output 1 {words(C[1])}")


def late(messages, **options):
    return ask("sphlate -sync 1", messages, **options)


def loop(hz):
    return 0.9 * np.exp(-2j * np.pi * hz * DELAYS / 48000)[:, None] * MIX


def transfer(hz):
    return C @ np.linalg.solve(np.eye(4) - loop(hz), B)


def sum_of_modes(result, channel, frames, rate=48000):
    modes = np.array(result.values("mode"))
    seconds = np.arange(frames)[:, None] / rate
    amplitude, phase = modes[:, 2 + 2 * channel], modes[:, 3 + 2 * channel]
    return (10 ** (-3000 * seconds / modes[:, 1])
            * np.cos(2 * np.pi * modes[:, 0] * seconds + phase)) @ amplitude


def test_the_modes_are_the_eigenvalues_of_the_whole_network():
    ends = np.cumsum(DELAYS)
    step = np.eye(ends[-1], k=-1)
    step[ends - DELAYS] = 0
    step[np.ix_(ends - DELAYS, ends - 1)] = 0.9 * MIX
    poles = np.linalg.eigvals(step)
    poles = poles[poles.imag > -1e-7]
    result = late([NETWORK, "bang"])
    modes = np.array(result.values("mode"))
    assert result.values("begin") == [[len(poles), 2, 48000]]
    assert result.values("poles") == [[280, 0]]
    assert np.allclose(modes[:, 0], np.sort(np.abs(np.angle(poles))) * 24000 / np.pi, atol=0.01)
    assert np.allclose(np.sort(modes[:, 1]), np.sort(-3 / np.log10(np.abs(poles)) / 48), 1e-5)


@pytest.mark.parametrize("network", [
    NETWORK, "samples 20 20 20 20, t60 30", "delays 1.3 2.1 3.4, mix random 2, t60 50, diffuse 1",
    "samples 9 14, gains 0.5, mix 0.2 1.5 -0.9 0.4"])
def test_sphtail_and_the_modes_have_one_impulse_response(network):
    tail = render("sphtail~", network, [impulse()], seconds=0.03).audio
    modes = late([network, "bang"])
    for channel, heard in enumerate(tail):
        assert np.max(np.abs(heard)) > 0.01
        assert np.allclose(sum_of_modes(modes, channel, len(heard)), heard, atol=1e-4)


def test_sphmodes_plays_the_network():
    patch = Patch()
    box, player = patch.add("sphlate -sync 1"), patch.add("sphmodes~")
    patch.connect(box, player)
    patch.connect(box, player, outlet=1)
    patch.send(box, NETWORK + ", bang")
    patch.feed(player, impulse())
    patch.record(player, 2)
    expected = render("sphtail~", NETWORK, [impulse()], seconds=0.05).audio
    assert np.allclose(patch.run(0.05).audio, expected, atol=1e-3)


def test_response_eigen_and_partial():
    result = late([NETWORK, "response 1234, eigen 1234, partial 1234 0.5 1"])
    h = transfer(1234)
    values, right = np.linalg.eig(loop(1234))
    k = np.argmin(np.abs(np.angle(values)))
    trip = (np.linalg.inv(right)[k] @ (DELAYS * right[:, k])).real
    t60 = np.log(1000) / -np.log(0.9) * trip / 48
    assert np.allclose(result.values("response"), [[1234, abs(h[0]), t60, np.angle(h[0])]])
    assert np.allclose(result.values("eigen"),
                       [[1234, abs(C[0] @ right[:, k]), t60, np.angle(values[k])]])
    assert np.allclose(result.values("partial"),
                       [[c, 1234, abs(h[c]) / 2, np.angle(h[c] * np.exp(1j)), t60] for c in (0, 1)])


def test_a_projection_spreads_one_response_over_the_bases():
    result = late(f"bases 2 1 0 0.5 -1, samples {words(DELAYS)}, gains 0.9, input {words(B)}, "
                  f"output 0 {words(C[0])}, projection 2 3, partial 500 1 0")
    assert np.allclose(np.array(result.values("partial"))[:, 2],
                       abs(transfer(500)[0]) * np.array([2, -2]))


def test_a_table_goes_to_messages_or_arrays():
    patch = Patch()
    box = patch.add("sphlate -sync 1")
    for name in "gain", "t60", "phase":
        patch.array(name, keep=True)
    patch.send(box, NETWORK + ", table 100 200 5, table 100 200 101 gain t60 phase, lookup 150.5")
    patch.listen(box)
    result = patch.run()
    *table, found = result.values("response")
    assert np.allclose([row[:2] for row in table],
                       [[hz, abs(transfer(hz)[0])] for hz in np.linspace(100, 200, 5)])
    exact = np.array([transfer(hz)[0] for hz in range(100, 201)])
    assert np.allclose(result.arrays["gain"] * np.exp(1j * result.arrays["phase"]), exact)
    assert np.isclose(found[1], np.abs(exact[50:52]).mean())


def test_a_lookup_stays_behind_a_table_that_is_replaced():
    patch = Patch()
    box = patch.add("sphlate")
    patch.array("gain")
    patch.send(box, NETWORK + ", modes, table 100 200 5 gain, lookup 150, table 100 200 9 gain")
    patch.listen(box)
    patch.stop_on(box, "response")
    assert np.isclose(patch.run().values("response")[0][1], abs(transfer(150)[0]))


@pytest.mark.parametrize("before", ["", "sync 1, table 100 200 2 gain, sync 0, ",
                                    "table 0 1 9 gain, table 0 2 9 gain, "])
def test_a_lookup_waits_for_the_table_on_its_way(before):
    patch = Patch()
    box = patch.add("sphlate")
    patch.array("gain")
    patch.send(box, f"{before}{NETWORK}, table 100 200 101 gain, lookup 150")
    patch.listen(box)
    patch.stop_on(box, "response")
    assert np.isclose(patch.run().values("response")[0][1], abs(transfer(150)[0]))


def heard_until(text, messages, last, outlet):
    patch = Patch()
    box = patch.add(text)
    patch.send(box, messages)
    patch.listen(box, 0)
    patch.listen(box, 1)
    patch.stop_on(box, last, outlet)
    result = patch.run(allow_errors=True)
    return [m for m in result.messages() if m[0] not in ("sync", "done")], result


@pytest.mark.parametrize("messages, errors", [
    # The matrix amplifies, and with equal lines its eigenvalues are both 2.
    ("samples 3001 3001, gains 0.3, mix 3 -1 1 1, response 50, samples 3001 3002, input 1 2, "
     "gains 0.45, gains 0.6, partial 60 1 0, input 1 2 3", 3),
    ("layout ring 40, gains 0.9, eigen 50, partial 60 1 0, gains 0.8, response 70", 0)])
def test_messages_that_wait_for_the_worker_act_as_under_sync(messages, errors):
    waited, result = heard_until("sphlate", messages + ", dump", "projection", 1)
    assert waited == heard_until("sphlate -sync 1", messages + ", dump", "projection", 1)[0]
    assert len(result.errors) == errors and result.messages("projection")[0].ms > 0


def test_of_a_slider_that_waits_only_the_newest_value_counts():
    slider = ", ".join(f"gains {0.4 + k / 1e5:g}" for k in range(5001))
    _, result = heard_until("sphlate -samples 3001 3001 -gains 0.4 -mix 3 -1 1 1",
                            slider + ", dump", "projection", 1)
    assert not result.errors and np.allclose(result.values("gains"), 0.45)


def test_cancel_reaches_a_request_that_waits():
    heard, _ = heard_until("sphlate", "samples 3001 3001, gains 0.4, mix 3 -1 1 1, bang, cancel",
                           "done", 1)
    assert heard == [["cancelled"]]


def test_the_worker_gives_the_same_modes():
    patch = Patch()
    box = patch.add("sphlate")
    patch.send(box, NETWORK + ", modes 500 9000 20")
    patch.listen(box)
    patch.stop_on(box, outlet=1)
    modes = patch.run().values("mode")
    assert len(modes) == 20 and modes == late([NETWORK, "modes 500 9000 20"]).values("mode")


def test_the_rate_is_pds_until_it_is_given():
    assert late("delays 1 2, bang", rate=8000).values("poles") == [[24, 0]]
    result = late("delays 1 2, rate 16000, bang", rate=8000)
    assert result.values("poles") == [[48, 0]] and result.values("begin")[0][2] == 16000


def test_a_survey_sets_the_level_and_the_decay():
    result = late(["layout mono", SURVEY, "table 500 2000 3000, modes 990 1010"])
    assert 10 * np.log10(np.mean(np.array(result.values("response"))[:, 1] ** 2) / 0.02) \
        == pytest.approx(0, abs=1)
    assert np.allclose(np.array(result.values("mode"))[:, 1], 600, 0.01)


def test_modes_count_time_from_the_onset():
    network = "layout mono, samples 37 59 83 101, t60 100, late 10 0.01"
    heard = render("sphtail~", network + ", bands 1000", [impulse()], seconds=0.04).audio[0]
    modes = late([network, "bands 1000, bang"])
    assert np.allclose(sum_of_modes(modes, 0, len(heard) - 480), heard[480:], atol=1e-5)


def test_a_singular_matrix_is_solved_with_a_warning():
    result = late("samples 3 5, mix 0.5 0.5 0.5 0.5, bang")
    assert result.values("poles") == [[5, 3]] and len(result.messages("warning")) == 1


def test_a_dump_restores_a_network_that_is_stable_only_as_a_whole():
    network = "samples 3 5, gains 0.5, mix 0.1 0.2 0.3 0.1, gains 2, output 3 1 2, late 5 1"
    saved = [as_text(message) for message in late([network, "dump"]).messages()]
    restored = late(["samples 7 9, gains 0.1, mix 5 0 0 5", *saved, "partial 300 1 0"])
    assert restored.values("partial") == late([network, "partial 300 1 0"]).values("partial")


@pytest.mark.parametrize("message, said", [
    ("gains 1", "unstable"), ("mix" + " 1" * 16, "unstable"), ("mix 1 0 0 1", "4 lines need 16"),
    ("mix random", "random <seed>"), ("samples 2.5", "2.5 is not a whole"), ("samples", "1 to 64"),
    ("samples" + " 5" * 65, "1 to 64"), ("delays -1", "-1 is out of range"),
    ("delays" + " 10000" * 64, "up to 16000000"), ("t60 1 2", "each of the 7 bands"),
    ("t60 1e999", "inf is out of range"), ("bands 500 250", "must rise"), ("room 1 2", "volume"),
    ("output 64 1 1 1 1", "no channel 64"), ("input 1 x", "input takes"), ("late 10", "onset"),
    ("lookup 100", "no table yet"), ("table 200 100 5", "above low"), ("modes 5", "modes takes"),
    ("table 1 2 5 nowhere", "nowhere"), ("response -1", "frequency"), ("rate 0", "out of range")])
def test_a_bad_message_changes_nothing(message, said):
    result = late([NETWORK, "response 440", message, "response 440"], allow_errors=True)
    before, after = result.values("response")
    assert before == after and len(result.errors) == 1 and said in result.errors[0]
