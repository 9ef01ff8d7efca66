"""A schedule as pieces: each is a rotation, an entangler, or a rotation about two letters."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cnot_core.network import ENTANGLER, Pin, Step
from planning.kernels.arrays import Int64Array


class Piece(NamedTuple):
    """It commutes with any other that has the same letter on each qubit that they share."""

    pins: tuple[Pin, ...]
    steps: tuple[Step, ...]


class Queues(NamedTuple):
    """Each qubit's pieces in order. Those of one run have the same letter there."""

    ends: Int64Array  # a piece's two qubits; a rotation has its own twice
    places: Int64Array  # where it stands in `pieces`, for each of them
    starts: Int64Array  # of each qubit's stretch of `pieces`, and the end of the last
    pieces: Int64Array
    run_ends: Int64Array  # for each place


def pieces_of(steps: Iterable[Step]) -> list[Piece]:
    pieces: list[Piece | None] = []
    on: dict[int, list[int]] = {}  # each wire's pieces
    for step in steps:
        piece: Piece = Piece(step.pins, (step,))
        for (a, p), (b, q) in (step.pins, step.pins[::-1]) if step.gate == ENTANGLER else ():
            first, second = on.get(a, []), on.get(b, [])
            if len(second) > 1 and first[-1:] == second[-2:-1]:
                opening, turn = pieces[first[-1]], pieces[second[-1]]
                assert opening and turn
                is_pair = len(opening.steps) == 1 and set(opening.pins) == set(step.pins)
                if is_pair and len(turn.pins) == 1 and turn.pins[0][1] != q:
                    piece = Piece(((a, p), *turn.pins), (*opening.steps, *turn.steps, step))
                    pieces[first.pop()] = pieces[second.pop()] = None
                    second.pop()
                    break
        for wire, _ in piece.pins:
            on.setdefault(wire, []).append(len(pieces))
        pieces.append(piece)
    return [piece for piece in pieces if piece]


def pins_of(pieces: Sequence[Piece], qubits: Sequence[int]) -> Int64Array:
    """[piece, end, its place in `qubits` or its letter]."""
    pins = np.array([(piece.pins[0], piece.pins[-1]) for piece in pieces], np.int64)
    pins[:, :, 0] = np.searchsorted(qubits, pins[:, :, 0])
    return pins


def queues_of(pins: Int64Array, qubits: int) -> Queues:
    ends = np.ascontiguousarray(pins[:, :, 0])
    distinct = np.flatnonzero(np.stack([ends[:, 0] >= 0, ends[:, 0] != ends[:, 1]], axis=1))
    order = distinct[np.argsort(ends.ravel()[distinct], kind="stable")]
    places = np.zeros_like(ends)
    places.ravel()[order] = np.arange(len(order))
    places[:, 1] = np.where(ends[:, 0] == ends[:, 1], places[:, 0], places[:, 1])
    queued = pins.reshape(-1, 2)[order]
    breaks = np.append(np.flatnonzero(np.diff(queued, axis=0).any(axis=1)) + 1, len(order))
    run_ends = np.repeat(breaks, np.diff(breaks, prepend=0))
    return Queues(
        ends, places, np.searchsorted(queued[:, 0], range(qubits + 1)), order // 2, run_ends
    )
