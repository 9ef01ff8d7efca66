"""Seeded OpenQASM 2 circuits with every kind of operation, and a judge built on Qiskit alone."""

import zlib
from collections import defaultdict
from itertools import pairwise

import numpy as np
from qiskit import qasm2
from qiskit.quantum_info import Operator, random_unitary

HEADER = """\
OPENQASM 2.0;
include "qelib1.inc";
gate phased(a) p, r { cx p, r; rz(a / 2) r; cx p, r; }
gate mixer p, r { h p; phased(0.3) p, r; cx r, p; }
opaque box p;
opaque wide_box(a) p, r;
"""
# In a pattern, {0}, {1} and {2} are qubits, {a} and {b} angles, {c} a bit and {v} a value of c.
CNOTS = ["cx {0},{1}"] * 5 + ["swap {0},{1}"]
_FIXED = ["h", "h", "h", "t", "t", "tdg", "s", "sdg", "x", "y", "z", "sx"]
_TURNS = ["rz({a})", "rx({a})", "ry({a})", "u1({b})", "u2({a},{b})", "u3({a},{b},0.4)"]
_PAIRS = ["cz", "cy", "ch", "crz({a})", "crx({a})", "cp({b})", "rzz({a})", "cu3({a},{b},0.4)"]
ONE_QUBIT = [name + " {0}" for name in _FIXED + _TURNS]
WIDER = [name + " {0},{1}" for name in _PAIRS] + ["ccx {0},{1},{2}", "cswap {0},{1},{2}"]
DEFINED = ["phased({a}) {0},{1}", "mixer {0},{1}"]
OPAQUE = ["box {0}", "wide_box({a}) {0},{1}"]
BARRIERS = ["barrier {0},{1}", "barrier q"]
DYNAMIC = ["measure {0} -> {c}", "reset {0}", "if(c=={v}) x {0}", "if(c=={v}) cx {0},{1}"]
UNITARY = ONE_QUBIT + WIDER + DEFINED
EVERYTHING = UNITARY + OPAQUE + BARRIERS + DYNAMIC


def random_qasm(draw, qubits, gates, others=EVERYTHING, arcs=None, measured=False):
    """About half of the gates are CNOTs. With `arcs`, the circuit is on that graph."""
    lines = [f"qreg q[{qubits}];", "creg c[2];", f"creg out[{qubits}];"]
    goal = len(lines) + gates
    while len(lines) < goal:
        pattern = draw.choice(CNOTS if not others or draw.random() < 0.55 else others)
        width = sum(f"{{{operand}}}" in pattern for operand in range(3))
        wires = draw.sample(range(qubits), min(width, qubits))
        needed = [*pairwise(wires)]
        needed += [arc[::-1] for arc in needed if pattern.startswith("swap")]
        if width <= qubits and (arcs is None or all(arc in arcs for arc in needed)):
            fields = {"a": _angle(draw), "b": _angle(draw), "v": draw.randrange(4)}
            operands = [f"q[{wire}]" for wire in wires]
            lines.append(pattern.format(*operands, c=f"c[{draw.randrange(2)}]", **fields) + ";")
    if measured:
        lines.append("measure q -> out;")
    return HEADER + "\n".join(lines) + "\n"


def _angle(draw):
    return draw.choice([f"{draw.randint(-7, 7)}*pi/4", "pi/8", "0.3", repr(draw.uniform(-3, 3))])


def loaded(text):
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def do_the_same(before, after, initial=None, final=None):
    """Whether two texts leave the same mixed state for each classical result, on a random input."""
    before, after = loaded(before), loaded(after)
    width = max(before.num_qubits, after.num_qubits)
    initial, final = initial or range(width), final or range(width)
    real, imaginary = np.random.default_rng(5).normal(size=(2, *[2] * width))
    state = real + 1j * imaginary
    state /= np.linalg.norm(state)
    ours = _mixed_states(before, state, range(width))
    theirs = _mixed_states(after, np.moveaxis(state, range(width), initial), final)
    return all(np.allclose(ours[bits], theirs[bits], atol=1e-9) for bits in {*ours, *theirs})


def _mixed_states(circuit, state, order):
    branches = [((0,) * circuit.num_clbits, state)]
    for instruction in circuit.data:
        axes = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        branches = [
            (bits, vector)
            for branch in branches
            for bits, vector in _step(circuit, instruction, axes, *branch)
            if np.abs(vector).max() > 1e-12
        ]
    states = defaultdict(int)
    for bits, vector in branches:
        flat = vector.transpose(list(order)).ravel()
        states[bits] += np.outer(flat, flat.conj())
    return states


def _step(circuit, instruction, axes, bits, state):
    operation = instruction.operation
    if operation.name == "barrier":
        yield bits, state
    elif operation.name in ("measure", "reset"):
        for value in (0, 1):
            kraus, written = np.zeros((2, 2)), list(bits)
            kraus[value if instruction.clbits else 0, value] = 1
            for clbit in instruction.clbits:
                written[circuit.find_bit(clbit).index] = value
            yield tuple(written), _applied(kraus, axes, state)
    elif operation.name == "if_else":
        register, value = operation.condition
        held = sum(bits[circuit.find_bit(bit).index] << i for i, bit in enumerate(register))
        matrix = Operator(operation.blocks[0]).data
        yield bits, _applied(matrix, axes, state) if held == value else state
    elif "box" in operation.name:
        seed = zlib.crc32(f"{operation.name}{operation.params}".encode())
        yield bits, _applied(random_unitary(2 ** len(axes), seed=seed).data, axes, state)
    else:
        yield bits, _applied(Operator(operation).data, axes, state)


def _applied(matrix, axes, state):
    front = np.moveaxis(state, axes[::-1], range(len(axes)))
    product = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
    return np.moveaxis(product, range(len(axes)), axes[::-1])
