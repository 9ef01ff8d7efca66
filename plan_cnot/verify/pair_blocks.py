"""Whether two circuits differ only within their runs of gates on one pair of wires.

That is all that translating, rejoining one-qubit gates and two-qubit synthesis do. Each run
becomes a 4 × 4 matrix. Matching runs may differ by one-qubit gates, which are carried on to the
next ones and must have cancelled by the end. This takes linear time at any width.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from cnot_core.circuit.operations import Kind, Need, Operation
from plan_cnot.verify.steps import identity, is_known
from plan_cnot.verify.valuation import Valuation

_I = np.eye(2, dtype=complex)
_PAULIS = {"i": _I, "x": _I[::-1], "y": np.array([[0, -1j], [1j, 0]]), "z": np.diag([1, -1 + 0j])}
_COMMUTING = {Need.Z: "z", Need.X: "x", Need.BOTH: "zx"}


@dataclass(eq=False)
class _Node:
    """A run of gates on two wires, or any other operation."""

    wires: tuple[int, ...]  # of a run, in rising order
    matrix: np.ndarray | None = None  # of a run; the first wire is the high bit
    operation: Operation | None = None
    before: tuple[np.ndarray, ...] = ()  # the one-qubit gates in front of the operation

    def tracks(self) -> list[int | None]:
        """On each of which it keeps its place in line. Classical wire c is ~c."""
        clbits = {~bit for bit in self.operation.clbits} if self.operation else ()
        return [*self.wires, *clbits] or [None]


class PairBlocks:
    """`tolerance` is how far an entry of each run's matrix may be out."""

    def __init__(
        self, operations: Iterable[Operation], valuation: Valuation, tolerance: float
    ) -> None:
        self._tolerance = tolerance
        self._nodes: dict[_Node, None] = {}  # in order
        self._tracks: dict[int | None, list[_Node]] = defaultdict(list)
        self._loose: dict[int, np.ndarray] = {}  # the one-qubit gates since a wire's last node
        for operation in operations:
            wires = operation.qubits
            if not is_known(operation) or len(wires) > 2:
                self._close(wires)
                self._add(_Node(wires, None, operation, tuple(map(self._taken, wires))))
                continue
            rotations = tuple(valuation.rotations(operation))
            matrix = _matrix(rotations, len(wires), wires[0] > wires[-1])
            if len(wires) == 1:
                self._loose[wires[0]] = matrix @ self._taken(wires[0])
            else:
                self._join((min(wires), max(wires)), matrix)
        self._close([track for track in self._tracks if track is not None and track >= 0])

    def match(self, other: "PairBlocks") -> bool:
        """If so, the circuits do the same up to global phase. If not, they still may."""
        theirs = defaultdict(deque, {track: deque(nodes) for track, nodes in other._tracks.items()})
        ahead: dict[int, np.ndarray] = defaultdict(lambda: _I)  # what they have done beyond us
        for node in self._nodes:
            fronts = {theirs[track].popleft() if theirs[track] else None for track in node.tracks()}
            twin = fronts.pop()
            if fronts or twin is None or {*twin.tracks()} != {*node.tracks()}:
                return False
            if not self._passes(node, twin, ahead):
                return False
        wires = {*ahead, *self._loose, *other._loose}
        return not any(theirs.values()) and all(self._ends_alike(other, w, ahead[w]) for w in wires)

    def _passes(self, node: _Node, twin: _Node, ahead: dict[int, np.ndarray]) -> bool:
        if node.matrix is not None and twin.matrix is not None:
            gap = twin.matrix @ _kron(*(ahead[wire] for wire in node.wires)) @ node.matrix.conj().T
            factors = _factors(gap, self._tolerance)
            ahead.update(zip(node.wires, factors, strict=False))
            return bool(factors)
        ours, theirs = node.operation, twin.operation
        if ours is None or theirs is None or ours.kind is not theirs.kind:
            return False
        same = ours.qubits == theirs.qubits and identity(ours) == identity(theirs)
        if not same and ours.kind is not Kind.BARRIER:
            return False
        their_gates = dict(zip(twin.wires, twin.before, strict=True))
        for wire, gates in zip(node.wires, node.before, strict=True):
            ahead[wire] = their_gates[wire] @ ahead[wire] @ gates.conj().T
        pairs = zip(node.wires, ours.needs, strict=True)
        return all(self._commutes(ahead[wire], need) for wire, need in pairs)

    def _ends_alike(self, other: "PairBlocks", wire: int, ahead: np.ndarray) -> bool:
        ours, theirs = (side._loose.get(wire, _I) for side in (self, other))
        last = self._tracks[wire][-1].operation if self._tracks[wire] else None
        # A phase that has just passed a measurement has no effect.
        choices = (ahead, _I) if last and last.kind is Kind.MEASURE else (ahead,)
        return any(self._commutes(theirs @ gap @ ours.conj().T, Need.BOTH) for gap in choices)

    def _commutes(self, matrix: np.ndarray, need: Need) -> bool:
        """With every operation that has this need of the wire."""
        paulis = (_PAULIS[letter] for letter in _COMMUTING[need])
        return all(abs(matrix @ p - p @ matrix).max() <= 2 * self._tolerance for p in paulis)

    def _join(self, wires: tuple[int, int], matrix: np.ndarray) -> None:
        run = self._open_run(wires[0])
        if run is None or run.wires != wires:
            self._close(wires)
            run = self._open_run(wires[0])
        matrix = matrix @ _kron(*map(self._taken, wires))
        if run and run.wires == wires:
            run.matrix = matrix @ run.matrix
        else:
            self._add(_Node(wires, matrix))

    def _open_run(self, wire: int) -> _Node | None:
        """The run that is last on this wire, if it is last on its other wire too."""
        if not self._tracks[wire] or (node := self._tracks[wire][-1]).matrix is None:
            return None
        return node if all(self._tracks[end][-1] is node for end in node.wires) else None

    def _close(self, wires: Iterable[int]) -> None:
        """A run that entangles nothing dissolves, so that those around it can join."""
        for wire in wires:
            run = self._open_run(wire)
            if run and run.matrix is not None and (parts := _factors(run.matrix, self._tolerance)):
                del self._nodes[run]
                for end, part in zip(run.wires, parts, strict=True):
                    self._tracks[end].pop()
                    self._loose[end] = self._taken(end) @ part

    def _add(self, node: _Node) -> None:
        self._nodes[node] = None
        for track in node.tracks():
            self._tracks[track].append(node)

    def _taken(self, wire: int) -> np.ndarray:
        return self._loose.pop(wire, _I)


@lru_cache(maxsize=4096)
def _matrix(rotations: tuple[tuple[str, float], ...], width: int, mirrored: bool) -> np.ndarray:
    total = unit = np.eye(1 << width, dtype=complex)
    for letters, angle in rotations:
        in_order = letters.ljust(width, "i")[:: -1 if mirrored else 1]
        pauli = reduce(_kron, (_PAULIS[letter] for letter in in_order))
        total = (math.cos(angle / 2) * unit - 1j * math.sin(angle / 2) * pauli) @ total
    return total


def _kron(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Many times as fast as NumPy's for this size."""
    return (first[:, None, :, None] * second[None, :, None, :]).reshape(4, 4)


def _factors(matrix: np.ndarray, tolerance: float) -> tuple[np.ndarray, ...]:
    """The two one-qubit unitaries of which this is the product up to phase, or ()."""
    # A product has rank one when its entries are regrouped by qubit.
    regrouped = matrix.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    row, column = divmod(int(abs(regrouped).argmax()), 4)
    first, second = regrouped[:, column], regrouped[row]
    if not abs(np.outer(first, second / second[column]) - regrouped).max() <= tolerance:
        return ()
    return _unitary(first), _unitary(second)


def _unitary(entries: np.ndarray) -> np.ndarray:
    """Scaled and rounded to one, so that errors do not grow from run to run."""
    a, b, c, d = entries.tolist()
    root = (a * d - b * c) ** 0.5
    u, v = a / root + (d / root).conjugate(), c / root - (b / root).conjugate()
    return np.array([[u, -v.conjugate()], [v, u.conjugate()]]) / math.hypot(abs(u), abs(v))
