"""Depth at most 5n on any device that has a two-way path through all its wires."""

import random
from functools import lru_cache

import numpy as np

from cnot_core.coupling import Coupling
from cnot_core.gf2 import Matrix
from cnot_core.qiskit_thread import load_qiskit
from planning.matrix.draft import Draft, gate_array
from planning.matrix.problem import bit_array

_WALKS = 30


@lru_cache(maxsize=8)
def path_through(coupling: Coupling) -> list[int] | None:
    """Found by walks that go where the fewest ways lead on, so a path may be missed."""
    draw = random.Random(0)
    around = [
        {b for b in others if {(a, b), (b, a)} <= coupling.arcs}
        for a, others in enumerate(coupling.neighbours)
    ]
    for _ in range(_WALKS):
        path, left = [], set(range(coupling.size))
        choices = left
        while choices:
            wire = min(sorted(choices), key=lambda wire: len(around[wire] & left) + draw.random())
            path.append(wire)
            left.remove(wire)
            choices = around[wire] & left
        if not left:
            return path
    return None


def along_line(rows: Matrix, path: list[int]) -> Draft:
    """By the sorting networks of Kutin, Moulton and Smithline, as Qiskit builds them."""
    load_qiskit()
    from qiskit.synthesis import synth_cnot_depth_line_kms

    circuit = synth_cnot_depth_line_kms(bit_array(rows)[np.ix_(path, path)].astype(bool))
    wire_of = dict(zip(circuit.qubits, path, strict=True))
    gates = [[wire_of[qubit] for qubit in gate.qubits] for gate in circuit.data]
    return Draft(gate_array(gates), np.arange(len(rows)), "sorting networks")
