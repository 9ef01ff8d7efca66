"""Finds the CNOTs, swaps and rotations again in a circuit that was translated to native gates.

Each CX, CZ or ECR becomes a CZ, and all one-qubit gates between two steps become one matrix.
Each CZ then becomes a CNOT in the direction that leaves those matrices plainest.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Operation, cnot
from cnot_core.layout import Layout
from plan_cnot.rewrites.recovery.directions import Link, choose_targets
from plan_cnot.rewrites.recovery.one_qubit import (
    HADAMARD,
    as_angle,
    as_operations,
    hindrance,
    phase_between,
    plainest_gates,
)
from plan_cnot.rewrites.recovery.steps import Step, steps_of

__all__ = ["recovered", "unrouted"]


def recovered(circuit: Circuit, *, keeps_rotations: bool = False) -> Circuit:
    """The same operator, phase included, as CNOTs, swaps, h, x, z, rx and rz.

    Other gates on several qubits stay as they are, as do symbolic, labelled and defined gates and
    all that is not a gate. A CNOT may come out facing the other way, so plan on a two-way graph.

    With `keeps_rotations`, all gates that are not Clifford stay too. That suits the Pauli frame,
    where Euler angles that swallow a Clifford would change every later term.
    """
    steps = steps_of(circuit, keeps_rotations=keeps_rotations)
    free = [at for at, step in enumerate(steps) if step.name == "cz"]
    targets = choose_targets(free, len(steps), _links(steps))
    operations: list[Operation] = []
    phase = 0.0
    was_target: dict[int, bool] = {}
    for step, target in zip(steps, targets, strict=True):
        if step.name == "swap":
            operations.append(gate("swap", *step.wires))
            _exchange(was_target, step.wires)
            continue
        for operand, (wire, run) in enumerate(zip(step.wires, step.before, strict=True)):
            is_target = step.name == "cz" and operand == target
            unitary = _between(run, was_target.get(wire, False), is_target)
            was_target[wire] = is_target
            gates = plainest_gates(unitary)
            phase = math.remainder(phase + phase_between(gates, unitary), math.tau)
            operations += [operation.on([wire]) for operation in as_operations(gates)]
        if step.name == "cz":
            operations.append(cnot(step.wires[1 - target], step.wires[target]))
        elif step.operation is not None:
            operations.append(step.operation)
    return replace(circuit, operations=tuple(operations), phase=circuit.phase + as_angle(phase))


def unrouted(circuit: Circuit, initial: Sequence[int]) -> tuple[Circuit, list[int]]:
    """Without its swaps, on qubits, of which i starts on wire `initial[i]`.

    With it comes the qubit that ends on each wire.
    """
    qubit_on, operations = list(Layout(initial).inverse()), []
    for operation in circuit.operations:
        if operation.kind is Kind.SWAP and not operation.clbits:
            a, b = operation.qubits
            qubit_on[a], qubit_on[b] = qubit_on[b], qubit_on[a]
        else:
            operations.append(operation.relabelled(qubit_on))
    return circuit.with_operations(operations), qubit_on


def _links(steps: list[Step]) -> list[Link]:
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
