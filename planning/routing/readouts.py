"""Moves qubits to wires that are measured better, where the gates cost less than that saves."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from cnot_core.circuit.endings import sealing_measurements
from cnot_core.circuit.operations import Kind, Operation
from cnot_core.device import Device, loss_of
from cnot_core.device_weights import entangler_loss
from cnot_core.layout import Layout

Step = tuple[int, int]
_MOST_EDGES = 4  # of one move


def readout_moves(
    body: Sequence[Operation],
    ending: Sequence[Operation],
    device: Device,
    levels: dict[int, int],
    zero: set[int],
) -> tuple[list[Step], Layout]:
    """CNOTs to go between `body` and `ending`, and the wire to which they take each.

    `levels` are the layers at which wires are free, and `zero` are in |0⟩ by then.
    """
    measured = {op.qubits[0] for op in ending if op.kind is Kind.MEASURE}
    sealed = {body[at].qubits[0] for at in sealing_measurements(body)} - measured
    finder = _Finder(device, sealed)
    waiting = sum(device.qubits[wire].decay_rate for wire in levels) * device.layer_duration
    best = state = _State([], list(range(device.size)), measured, zero, dict(levels), 0.0)

    def net_loss(one: _State) -> float:
        """Moves side by side share the time that they add, so that is charged to the lot."""
        return one.loss + waiting * max(one.levels.values(), default=0)

    for start in sorted(measured, key=lambda wire: (-finder.readout[wire], wire)):
        if start not in state.measured:
            continue
        outcomes = [finder.after(state, path) for path in finder.paths(state, start)]
        if gaining := [outcome for outcome in outcomes if outcome.loss < state.loss]:
            state = min(gaining, key=net_loss)
            best = min(best, state, key=net_loss)
    return best.steps, Layout(best.holds).inverse()


@dataclass
class _State:
    steps: list[Step]
    holds: list[int]  # for each wire, the one whose qubit it has now
    measured: set[int]
    zero: set[int]
    levels: dict[int, int]
    loss: float  # of the steps, less what they save


class _Finder:
    def __init__(self, device: Device, sealed: set[int]) -> None:
        self._device, self._sealed = device, sealed
        self.readout = [loss_of(qubit.readout_error) for qubit in device.qubits]

    def paths(self, state: _State, start: int) -> Iterator[tuple[int, ...]]:
        """The cheapest to each unmeasured wire that might be worth it."""
        readout, seen = self.readout, set(self._sealed)
        queue: list[tuple[float, tuple[int, ...]]] = [(0.0, (start,))]
        while queue and queue[0][0] < readout[start]:
            loss, path = heapq.heappop(queue)
            if (wire := path[-1]) in seen:
                continue
            seen.add(wire)
            if wire not in state.measured and loss + readout[wire] < readout[start]:
                yield path
            for other in self._device.coupling.neighbours[wire] * (len(path) <= _MOST_EDGES):
                if other not in seen:
                    heapq.heappush(queue, (loss + 2 * self._loss(wire, other), (*path, other)))

    def after(self, before: _State, path: tuple[int, ...]) -> _State:
        """Each measured qubit on the path moves up to where the next one was, the last first."""
        state = replace(
            before,
            steps=list(before.steps),
            holds=list(before.holds),
            measured=before.measured - {path[0]} | {path[-1]},
            zero=set(before.zero),
            levels=dict(before.levels),
            loss=before.loss + self.readout[path[-1]] - self.readout[path[0]],
        )
        stops = [at for at, wire in enumerate(path) if wire in before.measured] + [len(path) - 1]
        for first, last in reversed(list(pairwise(stops))):
            for a, b in pairwise(path[first : last + 1]):
                self._swap(state, a, b)
        return state

    def _swap(self, state: _State, a: int, b: int) -> None:
        """A swap with |0⟩ takes two CNOTs."""
        steps = [(a, b), (b, a)] if b in state.zero else [(a, b), (b, a), (a, b)]
        state.steps += steps
        state.loss += len(steps) * self._loss(a, b)
        state.holds[a], state.holds[b] = state.holds[b], state.holds[a]
        if (a in state.zero) != (b in state.zero):
            state.zero ^= {a, b}
        free = max(state.levels.get(a, 0), state.levels.get(b, 0))
        state.levels[a] = state.levels[b] = free + len(steps)

    def _loss(self, a: int, b: int) -> float:
        return entangler_loss(self._device, self._device.entanglers[a, b])
