"""Cutting a tape into segments that threads can anneal side by side."""

from random import Random
from typing import NamedTuple, Protocol

import numpy as np

from cnot_core.budget import Budget
from planning.annealing.objectives import Objective
from planning.kernels import pins
from planning.kernels.arrays import BoolArray, Int64Array
from planning.kernels.pins import Tape


class Cut(NamedTuple):
    """A stretch of the tape and its surroundings. Pairs are for its entry and its exit."""

    tape: Tape
    usable: BoolArray  # for each wire, whether a CNOT may touch it
    loose: tuple[bool, bool]  # whether wires may trade places
    beyond: Int64Array  # the Clocks of the circuit past each end


class Segment(Protocol):
    """What one thread anneals while others work on the rest."""

    @property
    def tape(self) -> Tape: ...

    def annealed(self, objective: Objective, work: int, seed: int, budget: Budget) -> object: ...


def shuffled(tape: Tape, wires: int, random: Random) -> Tape:
    """The operations, sorted by a random mix of their earliest and latest layers.

    Segments and windows are stretches of the tape, so each order offers other ones.
    """
    mix = random.choice((0, 1, 2))
    early = _layers(tape, wires)
    late = np.empty_like(early)
    backward = pins.reversed_order(tape)
    late[backward] = _layers(tape[backward], wires)
    return tape[np.argsort(mix * early - (2 - mix) * late, kind="stable")]


def cuts(
    tape: Tape, least_pins: int, pins_per_wire: int, workers: int, random: Random
) -> list[int]:
    """Where segments meet, with both ends of the tape. A sealing measurement stands alone.

    A segment must be long enough to hold many windows, and short enough to copy at every move.
    """
    active = np.count_nonzero(np.bincount(pins.wires_of(tape)))
    count = len(tape) // max(least_pins, pins_per_wire * int(active))
    count -= count % workers if count > workers else 0
    ends = np.flatnonzero(tape & pins.LAST) + 1
    places = [(i + random.uniform(-0.25, 0.25)) / count for i in range(1, count)]
    seals = ends[tape[ends - 1] & pins.SEALS != 0].tolist()
    seals += [int(ends[i - 1]) for i in np.searchsorted(ends, seals) if i]
    return sorted({0, len(tape), *seals, *(int(ends[int(p * len(ends))]) for p in places)})


def _layers(tape: Tape, wires: int) -> Int64Array:
    layers = np.empty_like(tape)
    pins.find_layers(tape, np.zeros((wires, 3), np.int64), layers)
    return layers
