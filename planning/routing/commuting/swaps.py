"""Writes steps on the wires that swaps have taken their qubits to."""

from collections.abc import Iterable

from cnot_core.network import ENTANGLER, Step, entangler
from cnot_core.pauli import X, Z


class Route:
    """Rotations wait for their qubit's next entangler, so that a swap can cancel the last one."""

    def __init__(self, layout: list[int]) -> None:
        self._pins = [[(wire, letter) for letter in range(4)] for wire in layout]  # by qubit
        self._qubit_on = {wire: qubit for qubit, wire in enumerate(layout)}
        self._steps: list[Step | None] = []
        self._last: dict[int, int] = {}  # each wire's last entangler, if nothing came after it
        self._waiting: dict[int, list[Step]] = {}

    def take(self, steps: Iterable[Step]) -> None:
        for step in steps:
            if step.gate != ENTANGLER:
                self._waiting.setdefault(step.pins[0][0], []).append(step)
                continue
            for qubit, _ in step.pins:
                self._steps += map(self._moved, self._waiting.pop(qubit, ()))
            self._steps.append(moved := self._moved(step))
            self._last[moved.pins[0][0]] = self._last[moved.pins[1][0]] = len(self._steps) - 1

    def swap(self, a: int, b: int) -> None:
        """C(P, Q) C(P', Q') C(P, Q) trades P on one wire for Q' on the other, and P' for Q."""
        last = self._last.pop(a, -1)
        earlier = self._steps[last] if last == self._last.pop(b, -2) else None
        (a, p), (b, q) = (outer := earlier or entangler(a, Z, b, X)).pins
        other_p, other_q = p % 3 + 1, q % 3 + 1
        if earlier:
            self._steps[last] = None
        self._steps += [outer, entangler(a, other_p, b, other_q), outer][bool(earlier) :]
        traded = {(a, p): (b, other_q), (a, other_p): (b, q), (a, p ^ other_p): (b, q ^ other_q)}
        traded |= {new: old for old, new in traded.items()}
        u, v = self._qubit_on[a], self._qubit_on[b]
        self._qubit_on[a], self._qubit_on[b] = v, u
        for qubit in (u, v):
            self._pins[qubit][1:] = [traded[pin] for pin in self._pins[qubit][1:]]

    def steps(self) -> tuple[Step, ...]:
        ending = (self._moved(step) for steps in self._waiting.values() for step in steps)
        return (*filter(None, self._steps), *ending)

    def _moved(self, step: Step) -> Step:
        return Step(step.gate, tuple([self._pins[qubit][letter] for qubit, letter in step.pins]))
