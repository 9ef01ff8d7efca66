"""Among the ways to lay a circuit's pairs on a device's edges, one with little loss.

A beam places one wire after another. It is exhaustive where it is wide enough, and it never drops
the present placement, so the result is no worse. VF2 would list embeddings with no regard to their
loss, and a lattice has millions.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cnot_core.device import Device, loss_of
from cnot_core.layout import Layout
from planning.routing.usage import Usage

_STATES = 40_000  # over all steps of the beam, at normal effort
_SHORT = 100  # two-qubit gates; a longer circuit has more to gain, and gets more
_LEAST_WIDTH, _MOST_WIDTH = 32, 4096
_DEAD = 1e9
_DETOUR = 1.0  # the loss that is put on each use of an instruction that a wire lacks
# Errors are measured, while decay is only modelled and can be suppressed. So they may grow for its
# sake only where that saves so much loss.
_CLEAR_GAIN = 0.03
_END_PULSES = 2  # on a wire, beside one for each of its two-qubit gates

Neighbours = dict[int, dict[int, int]]  # with the number of gates between them


def best_embedding(usage: Usage, device: Device, inputs: Sequence[int], work: float) -> Layout:
    """The new wire for each. Idle `inputs` get the best wires that are left."""
    neighbours: Neighbours = defaultdict(dict)
    for (a, b), count in usage.pairs.items():
        neighbours[a][b] = neighbours[b][a] = count
    pulse, readout, waiting = _wire_losses(device)
    lacking = {
        name: np.array([_DETOUR * ((wire,) not in found) for wire in range(device.size)])
        for name, found in device.only_on.items()
    }

    def errors(wire: int) -> np.ndarray:
        pulses = _END_PULSES + sum(neighbours.get(wire, {}).values())
        uses = usage.instructions.get(wire, {}).items()
        detours = sum(count * lacking[name] for name, count in uses if name in lacking)
        return pulses * pulse + usage.measurements[wire] * readout + detours

    def decay(wire: int) -> np.ndarray:
        return usage.waiting.get(wire, 0) * waiting

    order = _order(neighbours)
    work *= max(1.0, usage.pairs.total() / _SHORT)
    width = int(np.clip(_STATES * work / max(len(order), 1), _LEAST_WIDTH, _MOST_WIDTH))
    found, loss = _beam(order, neighbours, [errors(wire) for wire in order], device, width)
    waited = sum(decay(wire)[place] for wire, place in zip(order, found, strict=True))
    if waited > _CLEAR_GAIN:
        both = [errors(wire) + decay(wire) for wire in order]
        patient, least = _beam(order, neighbours, both, device, width)
        found = patient if least < loss + waited - _CLEAR_GAIN else found
    wire_of, taken = dict(zip(order, found, strict=True)), np.zeros(device.size)
    taken[found] = np.inf
    alone = sorted(usage.wires - wire_of.keys(), key=lambda w: (-usage.measurements[w], w))
    for wire in (*alone, *(wire for wire in inputs if wire not in usage.wires)):
        own = errors(wire) if wire in usage.wires else pulse + readout
        wire_of[wire] = best = int(np.argmin(own + taken))
        taken[best] = np.inf
    return Layout.completed(wire_of, device.size)


def _wire_losses(device: Device) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of a pulse, of a measurement, and of waiting through a layer."""
    qubits = device.qubits
    return (
        np.array([_DEAD if qubit.is_dead else loss_of(qubit.gate_error) for qubit in qubits]),
        np.array([loss_of(qubit.readout_error) for qubit in qubits]),
        np.array([qubit.decay_rate for qubit in qubits]) * device.layer_duration,
    )


def _order(neighbours: Neighbours) -> list[int]:
    """Each is tied to as many earlier ones as can be, and else is the busiest."""
    rank = {wire: [0, sum(others.values()), -wire] for wire, others in neighbours.items()}
    order = []
    while rank:
        order.append(wire := max(rank, key=rank.__getitem__))
        del rank[wire]
        for other in neighbours[wire].keys() & rank.keys():
            rank[other][0] += 1
    return order


def _beam(
    order: list[int], neighbours: Neighbours, losses: list[np.ndarray], device: Device, width: int
) -> tuple[list[int], float]:
    size, around = device.size, device.coupling.neighbours
    # Rows are padded with the wire itself, which is taken whenever its row is read.
    degree = max(map(len, around))
    beside = np.array([row + (w,) * (degree - len(row)) for w, row in enumerate(around)], np.intp)
    edge_loss = np.full(beside.shape, np.inf)
    for wire, row in enumerate(around):
        edge_loss[wire, : len(row)] = [loss_of(device.entanglers[wire, b].error) for b in row]
    degrees = np.array(list(map(len, around)))
    place = {wire: at for at, wire in enumerate(order)}
    # State 0 is always the present placement.
    states, totals = np.zeros((1, 0), np.intp), np.zeros(1)
    taken = np.zeros((1, size), bool)
    for at, wire in enumerate(order):
        earlier = [(place[b], count) for b, count in neighbours[wire].items() if place[b] < at]
        if earlier:
            choices = beside[states[:, earlier[0][0]]]
        else:  # a new part may go anywhere, so fewer states go on
            kept = np.concatenate(([0], 1 + np.argsort(totals[1:], kind="stable")[:_LEAST_WIDTH]))
            states, totals, taken = states[kept], totals[kept], taken[kept]
            choices = np.broadcast_to(np.arange(size), taken.shape)
        own = np.where(degrees < len(neighbours[wire]), np.inf, losses[at])
        loss = totals[:, None] + own[choices]
        loss[np.take_along_axis(taken, choices, 1)] = np.inf
        for other, count in earlier[:1]:
            loss += count * edge_loss[states[:, other]]
        for other, count in earlier[1:]:
            ends = states[:, other]
            joins = beside[ends][:, None, :] == choices[:, :, None]
            loss += count * np.where(joins, edge_loss[ends][:, None, :], np.inf).min(2)
        flat, present = loss.ravel(), int(np.argmax(choices[0] == wire))
        possible = np.flatnonzero(flat < np.inf)
        possible = possible[possible != present]
        if len(possible) > width:
            possible = possible[np.argsort(flat[possible], kind="stable")[:width]]
        rows, columns = np.divmod(np.concatenate(([present], possible)), loss.shape[1])
        chosen = choices[rows, columns]
        states, totals = np.column_stack((states[rows], chosen)), loss[rows, columns]
        taken = taken[rows]
        taken[np.arange(len(rows)), chosen] = True
    return states[np.argmin(totals)].tolist(), float(totals.min())
