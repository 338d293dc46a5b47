"""The paper's networks on dense state vectors and density matrices, sharing nothing with the C.

Qubit 0 is the lowest bit, so it is the last factor of a Kronecker product.
"""
from collections import deque
from functools import reduce

import numpy as np
from scipy.linalg import expm

PAULI = {"x": np.array([[0, 1], [1, 0]]), "y": np.array([[0, -1j], [1j, 0]]),
         "z": np.diag([1, -1])}
HADAMARD = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
EQUATION_2 = np.array([[-1, 1, 1, 1], [1, -1, 1, 1], [1, 1, -1, 1], [1, 1, 1, -1]]) / 2
SWAP = np.eye(4)[[0, 2, 1, 3]]


def on(gate, lowest, qubits):
    """A gate on the qubits from `lowest` up, within a register."""
    return reduce(np.kron, [np.eye(2**qubits // (len(gate) << lowest)), gate, np.eye(1 << lowest)])


def rotation(axis, radians):
    return expm(-0.5j * radians * PAULI[axis])


def cnot_from_top(qubits):
    return (np.kron(np.diag([1, 0]), np.eye(2**(qubits - 1)))
            + np.kron(np.diag([0, 1]), on(PAULI["x"], 0, qubits - 1)))


def probability_of_zero(state, qubit):
    return sum(abs(value)**2 for index, value in enumerate(state) if not index >> qubit & 1)


def bloch(state, qubit):
    qubits = len(state).bit_length() - 1
    return [np.vdot(state, on(PAULI[axis], qubit, qubits) @ state).real for axis in "xyz"]


def unit(vector):
    return np.asarray(vector) / np.linalg.norm(vector)


def join_sum(state, gate, u, feedback):
    others = np.sqrt((1 - u**2) / (len(state) - 1))
    given = np.array([u] + [others] * (len(state) - 1))
    return np.sqrt(feedback * abs(gate @ state)**2 + (1 - feedback) * given**2)


def join_cnot(state, gate, u, _feedback):
    size = len(state)
    joint = np.kron(np.eye(2), gate) @ np.kron(state, [np.sqrt(1 - u**2), u])
    joint = cnot_from_top(size.bit_length()) @ joint
    density = np.outer(joint, joint.conj()).reshape(2, size, 2, size)
    return unit(np.einsum("titi->i", density).real)


JOINS = {"sum": join_sum, "cnot": join_cnot}


def run(step, lengths, initial, signal):
    """`step` maps the lines' outputs and u to their inputs and the raw output."""
    lines = [deque([initial] * length) for length in lengths]
    output = []
    for x in np.clip(signal, -1, 1):
        written, heard = step(np.array([line.popleft() for line in lines]), (x + 1) / 2)
        output.append(heard)
        for line, value in zip(lines, written):
            line.append(value)
    return np.array(output)


def comb(signal, gate, lengths, gain=1, feedback=0.5):
    def step(lines, u):
        p = gain**2 * lines[0]
        evolved = gate @ np.sqrt([p, 1 - p])
        return [(1 - feedback) * u + feedback * abs(evolved[0])**2], p
    return run(step, lengths, 0.5, signal)


def comb2(signal, gate, lengths, gain=1, feedback=0.5):
    def step(lines, u):
        state = unit(lines * [gain, 1])
        evolved = gate @ state
        powers = (1 - feedback) * np.array([u, 1 - u]) + feedback * abs(evolved)**2
        return np.sqrt(powers) * np.exp(1j * np.angle(evolved)), abs(state[0])**2
    return run(step, lengths, np.sqrt(0.5), signal)


def from_marginals(marginals, gain):
    state = np.zeros(2**len(marginals))
    order = np.argsort(marginals)
    bases = np.cumsum([0, *(1 << order)])
    state[bases[:-1]] = np.sqrt(np.diff([0, *marginals[order]]))
    state[0] *= gain
    state[-1] = np.sqrt(1 - state @ state)
    return state


def marginal(signal, gate, lengths, gain=1, feedback=0.5, join="sum"):
    def step(lines, u):
        state = from_marginals(lines, gain)
        joined = JOINS[join](state, gate, u, feedback)
        return ([probability_of_zero(joined, qubit) for qubit in range(len(lines))],
                np.sqrt(probability_of_zero(state, 0)))
    return run(step, lengths, 0.5, signal)


def amplitude(signal, gate, lengths, gain=1, feedback=0.5, join="sum"):
    def step(lines, u):
        state = unit([gain * lines[0], *lines[1:]])
        return JOINS[join](state, gate, u, feedback), np.sqrt(probability_of_zero(state, 0))
    return run(step, lengths, len(lengths)**-0.5, signal)


def register_matrix(gate, lengths):
    """Inner cells come first, then each line's first cell, then each line's last."""
    size, lines = sum(lengths), len(lengths)
    matrix = np.zeros((size, size), complex)
    inner = iter(range(size))
    for line, length in enumerate(lengths):
        cells = [size - 2 * lines + line, *(next(inner) for _ in range(length - 2)),
                 size - lines + line]
        matrix[cells[1:], cells[:-1]] = 1
    matrix[-2 * lines:-lines, -lines:] = gate
    return matrix


def statespace(signal, gate, lengths, feedback=0.5, join="sum"):
    return amplitude(signal, register_matrix(gate, lengths), [1] * sum(lengths), 1, feedback, join)


def classic(signal, gate, lengths, gain=1):
    def step(lines, u):
        return gate @ (gain * lines) + (2 * u - 1) * np.eye(len(lines))[0], gain * lines[0].real
    return run(step, lengths, 0, signal)


def entangling_circuit(gate, before):
    equation_1 = np.block([[np.zeros((2, 2)), gate], [np.eye(2), np.zeros((2, 2))]])
    return cnot_from_top(3) @ on(HADAMARD, 2, 3) @ on(equation_1, 0, 3) @ on(before, 1, 3)


def entangled_outcomes(state, circuit, x):
    """The chance and the next state of each result of measuring qubit 2."""
    u = (x + 1) / 2
    halves = (circuit @ np.kron(state, np.sqrt([u, 1 - u]))).reshape(2, 4)
    return [(np.linalg.norm(half)**2, abs(unit(half))) for half in halves if half.any()]
