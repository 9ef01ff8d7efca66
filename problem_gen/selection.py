"""Deciding which slices to replace, by what that does to the depth of the whole circuit.

A plan that is shallower by itself can end late on the wire that the next slice waits for.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from cnot_core.circuit.gates import is_t_gate
from cnot_core.circuit.operations import Kind, Operation, flattened
from cnot_core.task import CircuitTask
from problem_gen.slices import Replacement, Slicing

Step = tuple[Sequence[int], int]  # the wires that it holds together, and the time that it takes


class _Measure(NamedTuple):
    cnot_time: int
    step: Callable[[Operation], Step]

    def steps(self, operations: Iterable[Operation]) -> list[Step]:
        return [step for step in map(self.step, flattened(operations)) if step[0]]


def _all_wires(operation: Operation) -> list[int]:
    return [*operation.qubits, *(~clbit for clbit in operation.clbits)]


# The three depths of cnot_core.circuit.measures.
_CNOT_DEPTH = _Measure(1, lambda op: (op.qubits if op.kind is Kind.CNOT else (), 1))
_DEPTH = _Measure(1, lambda op: (_all_wires(op), op.kind is not Kind.BARRIER))
_T_DEPTH = _Measure(0, lambda op: (_all_wires(op), is_t_gate(op)))


def chosen(
    task: CircuitTask, slicing: Slicing, old: list[Replacement], new: list[Replacement]
) -> list[Replacement]:
    """For each slice its old plan or its new one, which are on the same qubits."""
    if old == new:
        return old
    kept = [_DEPTH, _T_DEPTH] if task.keep_depth else []
    limits = [(measure, _Timeline(slicing, old, measure).length) for measure in kept]

    def sweep(current: list[Replacement], enough: int = 0) -> list[Replacement]:
        """Decides each slice in turn, with the later ones as they are: so it never gets worse."""
        depth = _Timeline(slicing, current, _CNOT_DEPTH)
        guards = [(_Timeline(slicing, current, measure), limit) for measure, limit in limits]

        def fits(option: Replacement) -> bool:
            return all(line.through(option) <= limit for line, limit in guards)

        def key(option: Replacement) -> tuple[int, int]:
            return task.metric.key(len(option.plan.cnots), max(depth.through(option), enough))

        picks = []
        for offer, own in zip(new, old, strict=True):
            pick = own if offer == own else min(filter(fits, (offer, own)), key=key)
            for line in [depth, *(line for line, _ in guards)]:
                line.advance(pick)
            picks.append(pick)
        return picks

    def length(plans: list[Replacement]) -> int:
        return _Timeline(slicing, plans, _CNOT_DEPTH).length

    if not task.metric.by_depth:
        return sweep(old)
    shallowest = min(map(sweep, [old] if task.keep_depth else [new, old]), key=length)
    return sweep(shallowest, enough=length(shallowest))


class _Timeline:
    """Longest paths through the circuit, kept by the input's qubits, as slices are decided."""

    def __init__(self, slicing: Slicing, plans: list[Replacement], measure: _Measure) -> None:
        self._cnot_time = measure.cnot_time
        self._ahead: list[tuple[list[int], list[Step]]] = []  # the next slice is last
        tails: dict[int, int] = defaultdict(int)
        for piece, (qubits, plan) in zip(slicing.slices[::-1], plans[::-1], strict=True):
            following = measure.steps(piece.following)
            _run(tails, following[::-1])
            self._ahead.append(([tails[qubit] for qubit in qubits], following))
            local = {end: tails[qubit] for qubit, end in zip(qubits, plan.layout, strict=True)}
            _run(local, [(cnot, self._cnot_time) for cnot in plan.cnots[::-1]])
            tails.update((qubit, local[i]) for i, qubit in enumerate(qubits))
        opening = measure.steps(slicing.opening)
        _run(tails, opening[::-1])
        self.length = max(tails.values(), default=0)
        self._heads: dict[int, int] = defaultdict(int)
        _run(self._heads, opening)

    def through(self, option: Replacement) -> int:
        """The longest path through the next slice's qubits, if `option` takes its place."""
        return max(map(sum, zip(self._ends(option), self._ahead[-1][0], strict=True)))

    def advance(self, option: Replacement) -> None:
        self._heads.update(zip(option.qubits, self._ends(option), strict=True))
        _run(self._heads, self._ahead.pop()[1])

    def _ends(self, option: Replacement) -> list[int]:
        local = {i: self._heads[qubit] for i, qubit in enumerate(option.qubits)}
        _run(local, [(cnot, self._cnot_time) for cnot in option.plan.cnots])
        return [local[end] for end in option.plan.layout]


def _run(times: dict[int, int], steps: Iterable[Step]) -> None:
    for wires, time in steps:
        end = max([times[wire] for wire in wires]) + time
        for wire in wires:
            times[wire] = end
