"""A stretch of the tape that one thread anneals while others work on the rest."""

import random
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cnot_core.budget import Budget
from planning.annealing.objectives import Objective
from planning.kernels.arrays import BoolArray, Int64Array, Records
from planning.kernels.pins import Tape
from planning.kernels.steiner_table import all_to_all_table
from planning.whole import tape_buffer
from planning.whole.anneal import BEST, Run, Scratch, Surroundings, anneal
from planning.whole.beam import new_levels
from planning.whole.moves import moves_for
from planning.whole.window import MAX_WIRES
from planning.whole.wires import new_wires

_WORK_BETWEEN_CHECKS = 1_000_000  # under 0.1 s
_COOLING_STEPS = 8
_ALL_TO_ALL_TABLE = all_to_all_table(MAX_WIRES)
_SPARE_PINS = 256  # room to grow while it is hot
_HOTTER_ON_A_GRAPH = 3  # where a qubit's way to a better place costs more CNOTs


class Rewrite(NamedTuple):
    """Wire w of `tape` joins wire `entry[w]` of what precedes it, and `exit[w]` of what follows."""

    tape: Tape
    entry: Int64Array
    exit: Int64Array


@dataclass(frozen=True)
class Segment:
    tape: Tape
    usable: BoolArray  # for each wire, whether a CNOT may touch it
    around: Surroundings
    depth_limits: tuple[int, int] | None  # on the whole circuit's depth and T-depth

    def unchanged(self) -> Rewrite:
        return Rewrite(self.tape, *np.tile(np.arange(len(self.usable)), (2, 1)))

    def annealed(self, objective: Objective, work: int, seed: int, budget: Budget) -> Rewrite:
        """The best tape met while cooling over `work`."""
        size = len(self.usable)
        runs, moves = self._new_run(objective, seed), moves_for(work)
        buffers = np.tile(tape_buffer.packed(self.tape, size, _SPARE_PINS), (3, 1))
        clocks, waits = np.zeros((size, 3), np.int64), np.zeros((buffers.shape[1], 2), np.int64)
        scratch = Scratch(new_wires(self.usable), clocks, waits, new_levels())
        hottest = objective.hottest * random.Random(seed).uniform(0.6, 1.4)
        hottest *= _HOTTER_ON_A_GRAPH if runs[0].on_graph else 1
        steps = max(_COOLING_STEPS, work // _WORK_BETWEEN_CHECKS)
        for step in range(1, steps + 1):
            if budget.expired:
                break
            temperature = hottest * (1 - step / steps)
            anneal(runs, buffers, moves, self.around, scratch, temperature, work * step // steps)
        return Rewrite(*tape_buffer.unpacked(buffers[BEST]))

    def _new_run(self, objective: Objective, seed: int) -> Records[Run]:
        runs = Run.zeros(1)
        run = runs[0]
        run.table[:], run.random[0] = _ALL_TO_ALL_TABLE, seed
        run.on_graph, run.by_depth = self.around.graph.size > 0, objective.energy[1] > 0
        run.keep_depth = self.depth_limits is not None
        run.max_depth, run.max_t_depth = self.depth_limits or (0, 0)
        run.energy[:] = np.divide(objective.energy, (1, 1, self.usable.sum()))
        run.rank[:], run.detour = objective.rank, objective.detour
        return runs
