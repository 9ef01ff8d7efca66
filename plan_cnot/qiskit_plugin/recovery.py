"""Finds the CNOTs, swaps and rotations again in a circuit that was translated to native gates.

Each CX, CZ or ECR becomes a CZ, and all one-qubit gates between two steps become one matrix.
Each CZ then becomes a CNOT in the direction that leaves those matrices plainest.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import RXGate, SGate, XGate

from plan_cnot.qiskit_plugin.directions import Link, choose_targets
from plan_cnot.qiskit_plugin.one_qubit import (
    HADAMARD,
    IDENTITY,
    hindrance,
    phase_between,
    plainest_gates,
)

# The matrices before a CZ and after it, on each operand, that make up the gate.
_AS_CZ = {
    "cz": ((IDENTITY, IDENTITY), (IDENTITY, IDENTITY)),
    "cx": ((IDENTITY, HADAMARD), (IDENTITY, HADAMARD)),
    "ecr": (
        (SGate().to_matrix(), HADAMARD @ RXGate(math.pi / 2).to_matrix()),
        (XGate().to_matrix(), HADAMARD),
    ),
}
_CZ = np.diag([1, 1, 1, -1])
_SWAP = np.eye(4)[[0, 2, 1, 3]]


@dataclass
class _Step:
    name: str  # "cz", "swap", "kept", or "gone" into a swap
    wires: tuple[int, ...]
    before: list[np.ndarray]  # the one-qubit gates on each wire since its last step
    item: CircuitInstruction | None = None


def recovered(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same operator, phase included."""
    steps = _steps(circuit)
    _find_swaps(steps)
    _carry_across_swaps(steps)
    free = [at for at, step in enumerate(steps) if step.name == "cz"]
    targets = choose_targets(free, len(steps), _links(steps))
    result, phase = circuit.copy_empty_like(), 0.0
    was_target: dict[int, bool] = {}
    for step, target in zip(steps, targets, strict=True):
        if step.name == "swap":
            result.swap(*step.wires)
            _exchange(was_target, step.wires)
            continue
        for operand, (wire, run) in enumerate(zip(step.wires, step.before, strict=True)):
            is_target = step.name == "cz" and operand == target
            unitary = _between(run, was_target.get(wire, False), is_target)
            was_target[wire] = is_target
            gates = plainest_gates(unitary)
            phase += phase_between(gates, unitary)
            for name, angle in gates:
                getattr(result, name)(*([angle] if name[0] == "r" else []), wire)
        if step.name == "cz":
            result.cx(step.wires[1 - target], step.wires[target])
        elif step.item is not None:
            result._append(step.item)
    result.global_phase += math.remainder(phase, math.tau)
    return result


def _steps(circuit: QuantumCircuit) -> list[_Step]:
    """The last one only collects the gates at the end of each wire."""
    wire_of = {qubit: wire for wire, qubit in enumerate(circuit.qubits)}
    pending = [IDENTITY] * circuit.num_qubits
    steps = []
    for item in circuit.data:
        wires = tuple(wire_of[qubit] for qubit in item.qubits)
        plain = item.is_standard_gate() and not item.is_parameterized() and not item.label
        if plain and len(wires) == 1:
            pending[wires[0]] = item.matrix @ pending[wires[0]]
            continue
        step = _Step("kept", wires, [pending[wire] for wire in wires], item)
        after = [IDENTITY] * len(wires)
        if plain and item.name in _AS_CZ:
            before, after = map(list, _AS_CZ[item.name])
            step = _Step("cz", wires, [a @ b for a, b in zip(before, step.before, strict=True)])
        elif plain and item.name == "swap":
            step.name = "swap"
        for wire, matrix in zip(wires, after, strict=True):
            pending[wire] = matrix
        steps.append(step)
    return [*steps, _Step("kept", tuple(range(circuit.num_qubits)), pending)]


def _find_swaps(steps: list[_Step]) -> None:
    """Three CZs in a row on one pair may be a swap and one-qubit gates."""
    rows: dict[int, list[_Step]] = {}  # for each wire, the latest CZs in a row on one pair
    for step in steps:
        row: list[_Step] = []
        if step.name == "cz":
            first, second = (rows.get(wire) for wire in step.wires)
            row = [*first[-2:], step] if first and first is second else [step]
        if len(row) == 3 and (factors := _beside_swap(row)):
            row[0].name = "swap"
            row[0].before = [a @ b for a, b in zip(factors, row[0].before, strict=True)]
            for gone in row[1:]:
                gone.name, gone.wires, gone.before = "gone", (), []
            step, row = row[0], []
        rows.update(dict.fromkeys(step.wires, row))


def _beside_swap(row: list[_Step]) -> list[np.ndarray] | None:
    """The matrices that, followed by a swap, do what the row does from its first CZ on."""
    total = _CZ
    for step in row[1:]:
        runs = step.before if step.wires == row[0].wires else step.before[::-1]
        total = _CZ @ np.kron(*runs) @ total
    # A product of two matrices has rank one when its entries are regrouped by qubit.
    regrouped = (_SWAP @ total).reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    left, weights, right = np.linalg.svd(regrouped)
    if weights[1] > 1e-13:
        return None
    return [vector.reshape(2, 2) * math.sqrt(2) for vector in (left[:, 0], right[0])]


def _carry_across_swaps(steps: list[_Step]) -> None:
    carried: dict[int, np.ndarray] = {}
    for step in steps:
        for operand, wire in enumerate(step.wires):
            if wire in carried:
                step.before[operand] = step.before[operand] @ carried.pop(wire)
        if step.name == "swap":
            carried.update(zip(step.wires[::-1], step.before, strict=True))


def _links(steps: list[_Step]) -> list[Link]:
    links = []
    last: dict[int, tuple[int, int | None]] = {}  # wire -> (step, its operand there if a CZ)
    for at, step in enumerate(steps):
        if step.name == "swap":
            _exchange(last, step.wires)
            continue
        for operand, (wire, run) in enumerate(zip(step.wires, step.before, strict=True)):
            earlier, theirs = last.get(wire, (len(steps) - 1, None))
            ours = operand if step.name == "cz" else None
            last[wire] = at, ours
            if (theirs, ours) != (None, None):
                c00, c01, c10, c11 = (
                    hindrance(plainest_gates(_between(run, a == theirs, b == ours)))
                    for a, b in product((0, 1), repeat=2)
                )
                links.append(Link(earlier, at, ((c00, c01), (c10, c11))))
    return links


def _between(run: np.ndarray, after_target: bool, before_target: bool) -> np.ndarray:
    """A CZ is a CNOT with H on both sides of its target."""
    run = run @ HADAMARD if after_target else run
    return HADAMARD @ run if before_target else run


def _exchange(by_wire: dict, wires: tuple[int, ...]) -> None:
    pairs = zip(wires, wires[::-1], strict=True)
    by_wire.update({other: by_wire.pop(wire) for wire, other in pairs if wire in by_wire})
