"""From gates on a pair to their unitary, and back to the fewest two-qubit gates."""

import math
from collections.abc import Sequence

import numpy as np

from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Kind, Operation, cnot
from cnot_core.pauli.letters import X, Z
from plan_cnot.rewrites.blocks.kak import decomposed, on_both_wires
from plan_cnot.rewrites.one_qubit import spinors
from plan_cnot.rewrites.one_qubit.spinors import Spinor, Spinors, as_angle, radians_of

Pair = tuple[int, ...]
Rebuilt = tuple[list[Operation], float]  # gates, and the phase that they lack

SWAP = np.eye(4)[[0, 2, 1, 3]]
# How each CNOT, a swap and nothing permute the rows.
_ROWS = np.array([[0, 1, 3, 2], [0, 3, 2, 1], [0, 2, 1, 3], [0, 1, 2, 3]])
_ZZ = np.array([1, -1, -1, 1])
_SNAPS = 16  # at most so many times the noise is lost in a block


class Synthesis:
    def __init__(self, noise: float, rzz: bool) -> None:
        self.noise, self.rzz = noise, rzz
        self._spinors = Spinors()

    def unitaries(self, runs: Sequence[Sequence[Operation]], pairs: Sequence[Pair]) -> np.ndarray:
        """Takes one step of all runs at a time."""
        ones: list[tuple[Spinor, Spinor]] = []  # before each two-qubit gate, and at the end
        twos: list[int] = []  # in _ROWS; -1 for rzz, and for nothing at the end
        angles, phases, starts = [], [], []
        spinor_of, times, cx, swap = self._spinors.of, spinors.times, Kind.CNOT, Kind.SWAP
        for run, (first, _) in zip(runs, pairs, strict=True):
            starts.append(len(twos))
            loose, phase = [spinors.ONE] * 2, 0.0
            for operation in run:
                side = 0 if (qubits := operation.qubits)[0] == first else 1
                if len(qubits) == 1:
                    known = spinor_of(operation)
                    assert known
                    loose[side], phase = times(known[0], loose[side]), phase + known[1]
                    continue
                kind = operation.kind
                ones.append((loose[0], loose[1]))
                twos.append(side if kind is cx else 2 if kind is swap else -1)
                angles.append(radians_of(operation.params[0]) if operation.params else 0.0)
                loose = [spinors.ONE] * 2
            ones.append((loose[0], loose[1]))
            twos.append(-1)
            angles.append(0.0)
            phases.append(phase)
        steps = on_both_wires(*np.array(ones).transpose(1, 0, 2))
        if any(angles):
            steps *= np.exp(-0.5j * np.outer(angles, _ZZ))[:, :, None]
        steps = steps[np.arange(len(twos))[:, None], _ROWS[twos]]
        first_steps = np.array(starts)
        lengths = np.diff(first_steps, append=len(twos))
        total = steps[first_steps] * np.exp(1j * np.array(phases))[:, None, None]
        going = np.arange(len(runs))
        for step in range(1, lengths.max()):
            going = going[lengths[going] > step]
            total[going] = steps[first_steps[going] + step] @ total[going]
        return total

    def rebuilt(self, unitaries: np.ndarray, pairs: Sequence[Pair]) -> list[Rebuilt | None]:
        """None where the gates found are not exact."""
        middle = _in_rzz if self.rzz else _in_cnots
        parts = (part.tolist() for part in decomposed(unitaries, self.noise))
        runs = [
            [
                *self._outer_gates(before, pair),
                *middle(*pair, *(spinors.snapped(angle, self.noise) for angle in angles)),
                *self._outer_gates(after, pair),
            ]
            for pair, before, angles, after in zip(pairs, *parts, strict=True)
        ]
        found = self.unitaries(runs, pairs)
        phases = np.angle((found.conj() * unitaries).sum(axis=(1, 2)))
        errors = abs(found * np.exp(1j * phases)[:, None, None] - unitaries).max(axis=(1, 2))
        return [
            (run, phase) if error <= _SNAPS * self.noise else None
            for run, phase, error in zip(runs, phases.tolist(), errors, strict=True)
        ]

    def _outer_gates(self, both: list[Spinor], pair: Pair) -> list[Operation]:
        return [
            spinors.one_gate(spinor, wire, self.noise)[0]
            for spinor, wire in zip(both, pair, strict=True)
            if not spinors.is_scalar(spinor, self.noise)
        ]


def _in_cnots(a: int, b: int, y: float, x: float, z: float) -> list[Operation]:
    """Between the CNOTs are just the three rotations, as a search in the Pauli frame likes it."""
    if not z:
        return []
    if not x and abs(z) == math.pi / 2:
        return [gate("h", b), cnot(a, b), gate("h", b), *_turn(Z, a, z), *_turn(Z, b, z)]
    start = [cnot(a, b), *_turn(X, a, x), *_turn(Z, b, z)]
    if not y:
        return [*start, cnot(a, b)]
    # YY is -XZ after the first CNOT. Of the two CZs around that, the last joins the last CNOT.
    yy = [gate("h", b), cnot(a, b), gate("h", b), *_turn(X, a, -y)]
    return [*start, *yy, gate("sdg", b), cnot(a, b), gate("s", b), gate("sdg", a)]


def _in_rzz(a: int, b: int, y: float, x: float, z: float) -> list[Operation]:
    gates = []
    for angle, there, back in ((z, "", ""), (x, "h", "h"), (y, "sx", "sxdg")):
        if angle:
            gates += [gate(there, wire) for wire in (a, b) if there]
            gates.append(gate("rzz", a, b, params=(as_angle(angle),)))
            gates += [gate(back, wire) for wire in (a, b) if back]
    return gates


def _turn(letter: int, wire: int, radians: float) -> list[Operation]:
    name = spinors.ROTATION_NAMES[letter]
    return [gate(name, wire, params=(as_angle(radians),))] if radians else []
