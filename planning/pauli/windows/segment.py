"""A stretch of the tape that one thread anneals while others work on the rest."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cnot_core.budget import Budget
from cnot_core.pauli import X, Z
from planning.annealing.objectives import Objective
from planning.kernels.arrays import BoolArray, Int64Array, Records
from planning.kernels.moves import MoveKind
from planning.kernels.pins import GATE_SHIFT, IN_PLACE, LAST, WIRE_SHIFT, Tape, count_cnots
from planning.kernels.steiner_table import all_to_all_table
from planning.pauli.frontier import TYPICAL_WEIGHT
from planning.pauli.pacing import WORK_BETWEEN_CHECKS
from planning.pauli.windows import draft
from planning.pauli.windows.anneal import BEST, Run, Scratch, anneal
from planning.pauli.windows.beam import MAX_WIDTH
from planning.pauli.windows.state import State
from planning.pauli.windows.window import EXCESS, MAX_WIRES, Wire

_KINDS = np.array(
    [
        (10, 2, (3, 7), (5, 18), 0),
        (10, 4, (4, 8), (5, 14), 0),
        (7, 8, (5, 7), (8, 24), 0),
        (2, 16, (7, 10), (12, 36), 0),
        (1, 64, (7, 13), (20, 60), 0),
    ],
    MoveKind.dtype,
)
_WORK_PER_WIDTH = 30_000  # that a run must have for a kind to get several turns
_COOLING_STEPS = 4
_SPARE_PINS = 64  # room to grow while it is hot
_ALL_TO_ALL_TABLE = all_to_all_table(MAX_WIRES)
_EVERY_SET = np.arange(1 << MAX_WIRES, dtype=np.uint16)


class Rewrite(NamedTuple):
    """`entry` and `exit` have a row for each wire outside: the pins of its Z and X there."""

    tape: Tape
    entry: Int64Array
    exit: Int64Array
    rank: float


@dataclass(frozen=True)
class Segment:
    """Its wires are numbered from 0. Pairs of rows are for its entry and its exit."""

    tape: Tape
    wires: Int64Array  # which those are in the whole circuit
    graph: Int64Array  # see `planning.pauli.windows.window`
    usable: BoolArray  # for each wire, whether an entangler may touch it
    loose: tuple[bool, bool]  # whether wires may trade places
    beyond: Int64Array  # the depth of the circuit past each wire's ends
    any_order: bool  # its gates may pass one another

    def annealed(self, objective: Objective, work: int, seed: int, budget: Budget) -> Rewrite:
        """The best draft met while cooling over `work`."""
        size = len(self.usable)
        tape = np.concatenate([self._end(self.loose[0]), self.tape, self._end(self.loose[1])])
        drafts = np.tile(draft.packed(tape, size, count_cnots(self.tape), _SPARE_PINS), (3, 1))
        wires = np.zeros(size, Wire.dtype)
        wires["local"], wires["usable"] = -1, self.usable
        waits = np.empty((draft.LONGEST_STEP + 2) * drafts.shape[1], np.int64)
        scratch = Scratch(wires, np.zeros(size, np.int64), waits, State.grid(2, MAX_WIDTH))
        runs = self._new_run(objective, seed)
        kinds = _KINDS[: max(2, np.count_nonzero(_KINDS["width"] * _WORK_PER_WIDTH <= work))].copy()
        steps = max(_COOLING_STEPS, work // WORK_BETWEEN_CHECKS)
        for step in range(1, steps + 1):
            temperature = objective.hottest * (1 - step / steps)
            until = 0 if budget.expired else work * step // steps
            anneal(runs, drafts, kinds, self.graph, self.beyond, scratch, temperature, until)
            if not until:
                break
        best = drafts[BEST]
        cost = best[draft.ENTANGLERS] + best[draft.SURCHARGE] / TYPICAL_WEIGHT
        return Rewrite(*draft.unpacked(best), objective.rank_of(cost, best[draft.LAYERS]))

    def _end(self, loose: bool) -> Tape:
        wires = np.arange(len(self.usable))
        pins = wires + 1 << GATE_SHIFT | wires << WIRE_SHIFT | (0 if loose else IN_PLACE)
        return (pins[:, None] | [Z, X | LAST]).ravel()

    def _new_run(self, objective: Objective, seed: int) -> Records[Run]:
        runs = Run.zeros(1)
        run = runs[0]
        run.scorer.steiner[:], run.scorer.gaining[:] = _ALL_TO_ALL_TABLE, _EVERY_SET
        run.random[0], run.by_depth, run.detour = seed, objective.energy[1] > 0, objective.detour
        run.energy[:] = np.divide(objective.energy, (1, 1, max(1, self.usable.sum())))
        run.rank[:], run.window.any_order = objective.rank, self.any_order
        run.is_weighted = bool(self.graph[:, :, EXCESS].any())
        return runs
