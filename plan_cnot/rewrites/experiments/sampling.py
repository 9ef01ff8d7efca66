"""Samples the outcomes of a small circuit that is not Clifford, all shots side by side."""

from collections.abc import Sequence
from functools import reduce
from operator import iadd

import numpy as np

from cnot_core.circuit.branches import branches
from cnot_core.circuit.operations import Kind, Operation, is_reset
from cnot_core.circuit.unitaries import gate_matrix
from plan_cnot.formats.conditions import value_tested

_SPARE_SHOTS = 256  # beyond one for each measurement. With too few, a parity only seems fixed
_MOST_AMPLITUDES, _MOST_WORK = 1 << 22, 1 << 27  # at once, and summed over the operations
_ROUNDING = 1e-15  # of a gate's matrix
_GATES = (Kind.CNOT, Kind.SWAP, Kind.STANDARD)


def sampled_flips(operations: Sequence[Operation]) -> dict[int, int] | None:
    """For each measurement, the shots in which it differs from the first, as bits.

    None if the circuit is too large, or has what cannot be simulated.
    """
    wires = sorted({wire for op in operations for wire in op.qubits})
    shots = _SPARE_SHOTS + sum(op.kind is Kind.MEASURE for op in operations)
    # Until the first outcome that anything depends on, all shots are one.
    last_on = {wire: at for at, op in enumerate(operations) for wire in op.qubits}
    tested = {bit for op in operations if op.kind is not Kind.MEASURE for bit in op.clbits}
    final = {
        at: op.qubits[0]
        for at, op in enumerate(operations)
        if op.kind is Kind.MEASURE and last_on[op.qubits[0]] == at and tested.isdisjoint(op.clbits)
    }
    if len(wires) > _MOST_AMPLITUDES.bit_length() - 1 or not all(map(_is_known, operations)):
        return None
    run, outcomes, work = _Run(wires, shots), {}, 0
    for at, op in enumerate(operations):
        if at in final:
            continue
        if op.kind not in _GATES and not (is_reset(op) and run.is_zero(op.qubits[0])):
            if shots << len(wires) > _MOST_AMPLITUDES:
                return None
            outcomes[at] = run.branch(op)
        elif op.kind in _GATES:
            run.apply(op)
        if (work := work + run.states.size) > _MOST_WORK:
            return None
    outcomes |= dict(zip(final, run.read_out(list(final.values())), strict=True))
    return {
        at: int.from_bytes(np.packbits(ones ^ ones[0]).tobytes())
        for at, ones in sorted(outcomes.items())
        if operations[at].kind is Kind.MEASURE
    }


def _is_known(op: Operation) -> bool:
    if op.kind is Kind.CONTROL_FLOW:
        is_plain = all(part.kind in _GATES and _is_known(part) for part in op.body)
        return is_plain and value_tested(op) is not None
    if op.kind in _GATES:
        return not (op.clbits or any(angle.symbols for angle in op.params))
    return op.kind is Kind.MEASURE or is_reset(op)


class _Run:
    def __init__(self, wires: list[int], shots: int) -> None:
        self._axis = {wire: axis for axis, wire in enumerate(wires, 1)}
        self._shots, self._random = shots, np.random.default_rng(0)
        self._bits: dict[int, np.ndarray] = {}
        self.states = np.zeros([1, *[2] * len(wires)], complex)
        self.states.flat[0] = 1

    def is_zero(self, wire: int) -> bool:
        return not self.states.take(1, self._axis[wire]).any()

    def apply(self, gate: Operation, shots: np.ndarray | bool = True) -> None:
        """Row by row, as most gates leave most amplitudes alone."""
        axes = [self._axis[wire] for wire in reversed(gate.qubits)]
        view = np.moveaxis(self.states, [*axes, 0], [*range(len(axes)), -1])
        parts = [view[bits] for bits in np.ndindex(*[2] * len(axes))]
        matrix = gate_matrix(gate.name, gate.params)
        changed = np.flatnonzero((abs(matrix - np.eye(len(matrix))) > _ROUNDING).any(axis=1))
        sums = [
            reduce(
                iadd, (x * part for x, part in zip(row, parts, strict=True) if abs(x) > _ROUNDING)
            )
            for row in matrix[changed]
        ]
        for row, amplitudes in zip(changed, sums, strict=True):
            np.copyto(parts[row], amplitudes, where=shots)

    def branch(self, op: Operation) -> np.ndarray:
        """Runs a measurement, a reset or a condition. Gives the shots in which it finds a 1."""
        if len(self.states) == 1:
            # With the shots next to each other in memory, NumPy's inner loops are long.
            self.states = np.asfortranarray(self.states.repeat(self._shots, axis=0))
        if op.kind is Kind.CONTROL_FLOW:
            holds, value = np.ones(self._shots, bool), value_tested(op) or 0
            for place, bit in enumerate(sorted(op.clbits)):
                holds &= self._bits.get(bit, False) == bool(value >> place & 1)
            for body, shots in zip(branches(op)[1], (holds, ~holds), strict=False):
                for gate in body:
                    self.apply(gate, shots)
            return holds
        view = np.moveaxis(self.states, self._axis[op.qubits[0]], 1)
        weights = (abs(view) ** 2).sum(axis=tuple(range(2, view.ndim)))
        ones = self._random.random(self._shots) * weights.sum(axis=1) < weights[:, 1]
        kept = np.stack([~ones, ones], axis=1) / np.sqrt(np.where(ones, *weights.T[::-1]))[:, None]
        view *= np.asfortranarray(kept).reshape(-1, 2, *[1] * (view.ndim - 2))
        if is_reset(op):
            view[:, 0] += view[:, 1]
            view[:, 1] = 0
        self._bits.update(dict.fromkeys(op.clbits, ones))
        return ones

    def read_out(self, wires: list[int]) -> list[np.ndarray]:
        totals = (abs(self.states.reshape(len(self.states), -1)) ** 2).cumsum(axis=1)
        draws = self._random.random((len(totals), self._shots // len(totals))) * totals[:, -1:]
        found = np.concatenate(list(map(np.searchsorted, totals, draws)))
        return [(found >> len(self._axis) - self._axis[wire] & 1).astype(bool) for wire in wires]
