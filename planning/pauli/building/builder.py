"""Runs the building beam over a list of any length, a batch of terms at a time."""

from dataclasses import dataclass

import numpy as np

from cnot_core.budget import Budget
from cnot_core.network import Step, entangler
from planning.kernels.arrays import BoolArray, Float64Array, Int64Array, Records
from planning.pauli.building.beam import NO_FOCUS, Beam, States, advance, follow
from planning.pauli.building.score import UNIT, Scoring, Workspace
from planning.pauli.building.table import Table, bits_in, padded, table_of
from planning.pauli.building.topology import NO_HOME, Topology
from planning.pauli.frontier import MAX_WIDTH
from planning.pauli.letters import letters_of
from planning.pauli.pacing import WORK_BETWEEN_CHECKS

# The terms that a batch looks at, of which it places a quarter unless they are the last few.
_ORDERED_HORIZON, _FREE_HORIZON, _LAST_FEW = 256, 6144, 128
_LEAST_ATTENTION = 100
_MOST_LEVELS = 1024  # of one batch
_MOST_BYTES = 1 << 26  # for a beam's states
_FAINTEST = 0.05  # a term that has faded further is not scored


@dataclass(frozen=True)
class Style:
    """How to score: a term pulls with -(1 + cost / reach)^-sharpness."""

    sharpness: float = 2.0
    reach: float = 1.0
    placed: float = 1.5  # the pull of a placed term
    fading: float = 0.6  # for each level of waiting
    locality: float = 0.0  # the weight of the outputs
    lateness: float = 0.0  # what a layer of depth costs
    excess: float = 0.0  # what an edge of twice the typical weight costs
    attention: int = 500  # in a free order, only so many of the lightest terms are scored
    patience: int = 4  # entanglers that place nothing, after which the nearest term is hurried


class Builder:
    """Holds the terms not yet placed and the outputs, in the frame that `steps` have led to."""

    def __init__(
        self,
        terms: BoolArray,
        outputs: BoolArray,
        topology: Topology,
        style: Style,
        seed: int,
        *,
        is_ordered: bool,
    ) -> None:
        """`terms` is as `bits_of` gives it, and `outputs` has two such rows for each: Z and X."""
        self.size = size = len(outputs)
        self.steps: list[Step] = []  # a term's number is its place in `terms`
        self.work = 0
        self.topology, self._style, self._is_ordered = topology, style, is_ordered
        self.homes = np.full(size, NO_HOME)  # of each output
        self._random = np.random.default_rng(seed)
        triples = np.concatenate([outputs, outputs[:, :1] ^ outputs[:, 1:]], axis=1)
        head = padded(table_of(triples.reshape(-1, size, 2)))
        self._first, self._table = head.shape[1], padded(np.hstack([head, table_of(terms)]))
        self._terms, self._waiting = len(terms), np.arange(len(terms))
        self._clock, self._stalled = [0] * size, 0

        self._changes = np.zeros((4 * size, -(-size // 8) * 32), np.int32)
        self.take([])

    @property
    def terms_left(self) -> int:
        return len(self._waiting)

    @property
    def entanglers(self) -> int:
        return len(self.steps) - (self._terms - self.terms_left)

    @property
    def outputs(self) -> BoolArray:
        triples = bits_in(self._table[:, : 3 * self.size], self.size)
        return triples.reshape(self.size, 3, self.size, 2)[:, :2]

    def place_batch(self, width: float, budget: Budget) -> None:
        count = min(self.terms_left, _ORDERED_HORIZON if self._is_ordered else _FREE_HORIZON)
        beams = self._new_beam(width)
        beams[0].quota = count if count <= _LAST_FEW else max(_LAST_FEW // 2, count // 4)
        if not self._is_ordered:
            beams[0].attention = max(_LEAST_ATTENTION, int(self._style.attention * min(1, width)))
        weights = np.full(self.size, self._style.locality)
        self._search(beams, count, weights, _MOST_LEVELS, budget)

    def gather(self, output: int, weights: Float64Array, width: float, budget: Budget) -> None:
        """Go toward having one output on its home wire. The beam may stop short of that."""
        beams = self._new_beam(width)
        beams[0].focus = 3 * output
        self._search(beams, 0, weights, 4 * self.size, budget)

    def take(self, moves: list[int]) -> None:
        """Apply these entanglers, and place what can be placed."""
        beams = self._new_beam(1)
        beams[0].level = len(moves)
        scoring = self._scoring(0, np.zeros(self.size))
        self._follow(beams, np.array(moves, np.int64), scoring, self._table.shape[1])

    def _new_beam(self, width: float) -> Records[Beam]:
        beams = Beam.zeros(1)
        beam, late_cost = beams[0], int(self._style.lateness * UNIT)
        beam.frontier.width = max(1, min(int(width), MAX_WIDTH))
        beam.frontier.late_cost, beam.frontier.idle_cost = late_cost, late_cost // 2
        beam.frontier.excess_cost = int(self._style.excess * UNIT)
        beam.alive, beam.focus = 1, NO_FOCUS
        beam.stalled, beam.patience = self._stalled, self._style.patience
        return beams

    def _scoring(self, count: int, output_weights: Float64Array) -> Scoring:
        style, costs = self._style, np.arange(2 * self.size + 2)
        fading = style.fading ** np.arange(1 + int(np.log(_FAINTEST) / np.log(style.fading)))
        before = np.zeros((0, 0), np.int64)
        if self._is_ordered:
            before = _earlier_clashes(self._table[:-1, self._first : self._first + count])
        weights, homes = np.zeros(self._first, np.float32), np.full(self._first, NO_HOME)
        weights[: 3 * self.size] = output_weights.repeat(3)
        homes[: 3 * self.size] = self.homes.repeat(3)
        return Scoring(
            pull=(-UNIT * (1 + costs / style.reach) ** -style.sharpness).astype(np.float32),
            placed=-UNIT * style.placed,
            fading=np.append(fading, 0).astype(np.float32),
            before=before,
            push=(UNIT * np.sqrt(costs)).astype(np.float32),
            output_weights=weights,
            homes=homes,
        )

    def _search(
        self, beams: Records[Beam], count: int, weights: Float64Array, levels: int, budget: Budget
    ) -> None:
        """Over the outputs, with these weights, and the first `count` terms."""
        beam, scoring = beams[0], self._scoring(count, weights)
        root = padded(self._table[:, : self._first + count])
        width = beam.frontier.width = max(1, min(beam.frontier.width, _MOST_BYTES // root.nbytes))
        states = States(
            np.empty((2, width, *root.shape), np.uint32),
            np.empty((2, width, 2 * self.size), np.int64),
            np.empty((2, width, self.size), np.int32),
            np.zeros((2, width, 3), np.int64),
        )
        states.tables[0, 0], states.clocks[0, 0] = root, np.subtract(self._clock, max(self._clock))
        states.frames[0, 0] = self._random.integers(1 << 62, size=2 * self.size)
        salts = self._random.integers(1 << 62, size=self.size)
        space = Workspace(
            self._changes,
            np.zeros(self._changes.shape[1], np.int32),
            np.zeros((4, len(root) // 2), np.int64),
            np.zeros((len(scoring.fading), scoring.before.shape[1]), np.int64),
        )
        history = np.empty(levels * width, np.int64)
        while not (beam.is_done or budget.expired):
            until = beam.work + WORK_BETWEEN_CHECKS
            advance(beams, states, scoring, self.topology, space, salts, history, until)
        self.work, self._stalled = self.work + beam.work, beam.stalled
        self._follow(beams, history, scoring, root.shape[1])

    def _follow(
        self, beams: Records[Beam], history: Int64Array, scoring: Scoring, horizon: int
    ) -> None:
        events, clock = np.empty(2 * beams[0].level + horizon, np.int64), self._clock
        count = follow(beams, history, self._table, scoring, horizon, events)
        for event in events[:count].tolist():
            if event < 0:
                term = int(self._waiting[(~event >> 12) - self._first])
                self.steps.append(Step(term, ((~event >> 2 & 1023, ~event & 3),)))
            else:
                a, p, b, q = letters_of(event)
                self.steps.append(entangler(a, p, b, q))
                clock[a] = clock[b] = max(clock[a], clock[b]) + 1
        kept = np.flatnonzero(self._table[-1, self._first :])
        self._waiting = self._waiting[kept]
        self._table = padded(self._table[:, np.r_[: self._first, self._first + kept]])


def _earlier_clashes(planes: Table) -> Int64Array:
    """For each Pauli, the earlier ones that anticommute with it, as bits."""
    count = planes.shape[1]
    overlap = np.zeros((count, count), np.uint32)
    for z, x in zip(planes[0::2], planes[1::2], strict=True):
        overlap ^= z[:, None] & x ^ x[:, None] & z
    clashes = np.zeros((count, count // 64 * 64 + 64), bool)
    clashes[:, :count] = np.tril(np.bitwise_count(overlap) & 1)
    return np.packbits(clashes, axis=1, bitorder="little").view("<i8")
