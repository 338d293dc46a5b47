"""qfdn~ under raw 1: against a plain state-vector program, the paper, and its author's sounds."""
import numpy as np
import pytest
from scipy.io import wavfile
from scipy.stats import unitary_group, wasserstein_distance

import qfdn_reference as reference
from harness import ask, render
from harness.signals import impulse, noise
from qfdn_reference import EQUATION_2, HADAMARD, PAULI, SWAP, on, rotation

RATE = 8000
PRIMES = [5, 67, 13, 7, 29, 11, 17, 41, 19, 23, 31, 37, 43, 47, 53, 59]
FIGURE_4 = PAULI["z"] @ rotation("y", -np.pi / 16)
DAMPED_SINE = np.sin(np.arange(800) * np.pi / 10) * np.exp(-np.arange(800) / 40)


def raw(messages, signal):
    return render("qfdn~ -raw 1 -seed 1", messages, [signal], len(signal) / RATE,
                  rate=RATE).audio[0]


def words(numbers):
    return " ".join(f"{number:.7g}" for number in numbers)


def custom_gate(size):
    gate = unitary_group.rvs(size, random_state=size)
    return gate, "matrix " + words(gate.view(float).ravel())


def loud_noise(frames):
    return noise(frames / RATE, 0.45, RATE).astype(np.float32).astype(float)


def test_the_identity_comb_halves_an_impulse():
    heard = raw("preset fig2", impulse(300))
    assert heard[60::60] == pytest.approx([0.75, 0.625, 0.5625, 0.53125], abs=1e-7)
    assert np.delete(heard, np.s_[60::60]) == pytest.approx(0.5, abs=1e-7)


def test_the_hadamard_comb_climbs_a_staircase_in_silence():
    steps = raw("preset fig3", np.zeros(1200))[::60]
    assert steps[:4] == pytest.approx([0.5, 0.75, 0.71651, 0.72535], abs=1e-5)
    assert steps[-1] == pytest.approx(0.72361, abs=1e-5)


def test_figures_4_and_6_differ_by_a_square_wave():
    signal = 0.99 * DAMPED_SINE
    one_line, two_lines = raw("preset fig4", signal), raw("preset fig6", signal)
    assert one_line == pytest.approx(reference.comb(signal, FIGURE_4, [60]), abs=1e-5)
    assert two_lines == pytest.approx(reference.comb2(signal, FIGURE_4, [60, 60]), abs=1e-5)
    assert np.ptp(one_line[-120:]) < 0.002 and np.ptp(two_lines[-120:]) > 0.05


@pytest.mark.parametrize("structure, lines", [("comb", 1), ("comb2", 2)])
def test_combs(structure, lines):
    gate, matrix = custom_gate(2)
    signal = loud_noise(400)
    heard = raw(f"structure {structure}, samples 9 14, {matrix}, gain 0.9, feedback 0.7", signal)
    expected = getattr(reference, structure)(signal, gate, [9, 14][:lines], 0.9, 0.7)
    assert heard == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("join", ["sum", "cnot"])
@pytest.mark.parametrize("qubits", [1, 2, 3, 4])
@pytest.mark.parametrize("structure", ["marginal", "amplitude"])
def test_networks(structure, qubits, join):
    gate, matrix = custom_gate(2**qubits)
    lengths = [length + 14 for length in PRIMES[:qubits if structure == "marginal" else 2**qubits]]
    signal = loud_noise(200)
    heard = raw(f"structure {structure}, qubits {qubits}, samples {words(lengths)}, {matrix}, "
                f"gain 0.95, feedback 0.6, join {join}", signal)
    expected = getattr(reference, structure)(signal, gate, lengths, 0.95, 0.6, join)
    assert np.ptp(expected) > 0.02
    assert heard == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("name, qubits, gate", [
    ("hadamard", 3, np.kron(HADAMARD, np.kron(HADAMARD, HADAMARD))),
    ("householder", 2, EQUATION_2),
    ("householder", 3, np.full((8, 8), 0.25) - np.eye(8)),
    ("scatter", 4, np.kron(EQUATION_2, EQUATION_2))])
def test_the_classic_network_with_named_gates_and_rotations(name, qubits, gate):
    lengths, signal = PRIMES[:2**qubits], loud_noise(300)
    heard = raw(f"structure classic, qubits {qubits}, samples {words(lengths)}, gate {name}, "
                "gain 0.9, swap 1, flip 1 1, rotate 1 x 0.3, rotate 1 y -1.1, rotate 1 z 2, "
                "rotate 0 y 0.5", signal)
    turn = PAULI["z"] @ rotation("x", 0.3) @ rotation("y", -1.1) @ rotation("z", 2)
    whole = gate @ on(SWAP, 0, qubits) @ on(turn, 1, qubits) @ on(rotation("y", 0.5), 0, qubits)
    assert heard == pytest.approx(reference.classic(signal, whole, lengths, 0.9), abs=1e-5)


@pytest.mark.parametrize("messages", ["structure comb, samples 60",
                                      "samples 60, gain 1, gate identity, structure comb"])
def test_a_fresh_comb_is_the_papers_plain_one(messages):
    assert raw(messages, np.eye(1, 250)[0])[60::60] == pytest.approx([0.75, 0.625, 0.5625, 0.53125])


def test_the_register_matrix_is_the_papers():
    matrix = reference.register_matrix(EQUATION_2, [2, 2, 5, 7])
    shifts = {0: 10, 1: 0, 2: 1, 3: 11, 4: 3, 5: 4, 6: 5, 7: 6, 12: 8, 13: 9, 14: 2, 15: 7}
    assert all(matrix[cell, source] == 1 for cell, source in shifts.items())
    assert np.array_equal(matrix[8:12, 12:], EQUATION_2) and np.count_nonzero(matrix) == 28


@pytest.mark.parametrize("join", ["sum", "cnot"])
@pytest.mark.parametrize("lengths", [[3, 5], [2, 2, 5, 7], [2, 3, 5, 7, 11, 13, 17, 6]])
def test_statespace(lengths, join):
    gate, matrix = custom_gate(len(lengths))
    signal = loud_noise(64)
    heard = raw(f"structure statespace, qubits {len(lengths).bit_length() - 1}, "
                f"samples {words(lengths)}, {matrix}, join {join}", signal)
    assert heard == pytest.approx(reference.statespace(signal, gate, lengths, join=join), abs=1e-4)


@pytest.mark.parametrize("messages, gate, before", [
    ("preset fig9", np.eye(2), PAULI["z"] @ rotation("y", -4.25 * np.pi)),
    ("structure entangled, gate hadamard, rotate 1 x 0.9", HADAMARD, rotation("x", 0.9))])
def test_entangled_takes_one_branch_of_each_measurement_by_the_born_rule(messages, gate, before):
    signal = 0.9 * np.clip(loud_noise(1500), -1, 1)
    heard = raw(messages, signal)
    assert heard[0] == 0.25
    circuit = reference.entangling_circuit(gate, before)
    state, surprise, variance = np.full(4, 0.5), 0, 0
    for x, following in zip(signal, heard[1:]):
        outcomes = reference.entangled_outcomes(state, circuit, x)
        misses = [abs(outcome[2]**2 - following) for _, outcome in outcomes]
        taken = np.argmin(misses)
        assert misses[taken] < 1e-4
        state = outcomes[taken][1]
        surprise += (taken == 0) - outcomes[0][0]
        variance += outcomes[0][0] * (1 - outcomes[0][0])
    assert variance > 20 and abs(surprise) < 4 * np.sqrt(variance)


def test_state_gives_probabilities_and_bloch_vectors():
    gate, matrix = custom_gate(8)
    result = ask(f"qfdn~ -raw 1 -structure amplitude -qubits 3 -gain 0.5 -{matrix}",
                 "state, state gate", outlets=[2])
    before = reference.unit([0.5] + [1] * 7)
    for place, state in enumerate([before, gate @ before]):
        probabilities, *vectors = result.messages()[4 * place:4 * place + 4]
        assert probabilities == pytest.approx(["probabilities", *abs(state)**2], abs=1e-5)
        for qubit, vector in enumerate(vectors):
            assert vector == pytest.approx(["bloch", qubit, *reference.bloch(state, qubit)],
                                           abs=1e-5)


def published(reference_dir, name):
    return wavfile.read(reference_dir / "reference" / "qfdn" / f"{name}.wav")[1] / 32767


@pytest.mark.parametrize("name, messages, at, offset, frames", [
    ("comb-impulse", "preset fig2", 10, 0.5, 3200),
    ("comb-impulse", "structure comb, gate identity, samples 60", 10, 0.5, 3200),
    ("marginal-impulse", "preset fig12", 10, np.sqrt(0.5), 90),
    ("statespace-impulse", "structure statespace, gate householder, samples 2 2 5 7, join cnot",
     0, 0.5, 800)])
def test_published_sounds_sample_by_sample(reference_dir, name, messages, at, offset, frames):
    heard = raw(messages, impulse(frames, at)) - offset
    assert heard == pytest.approx(published(reference_dir, name)[:frames], abs=2 / 32767)


def test_figure_12_grows_into_a_square_wave():
    heard = raw("preset fig12", impulse(3200, 10))[400:] - np.sqrt(0.5)
    assert (heard.min(), heard.max()) == pytest.approx((-0.134, 0.106), abs=0.002)
    assert heard.std() > 0.09


@pytest.mark.parametrize("preset, mean, deviation", [("fig13", -0.017, 0.134),
                                                     ("fig14", -0.014, 0.123)])
def test_figures_13_and_14_have_the_published_statistics(preset, mean, deviation):
    heard = raw(f"preset {preset}", impulse(32000, 10))[400:] - np.sqrt(0.5)
    assert (heard.mean(), heard.std()) == pytest.approx((mean, deviation), abs=0.004)


@pytest.mark.parametrize("name, preset", [("marginal-impulse", "fig12"),
                                          ("marginal-measured", "fig13"),
                                          ("marginal-8-shots", "fig14")])
def test_published_sounds_by_distribution(reference_dir, name, preset):
    heard = raw(f"preset {preset}", impulse(3200, 10))[400:] - np.sqrt(0.5)
    assert wasserstein_distance(heard, published(reference_dir, name)[400:]) < 0.008
