"""A stretch of the tape that one thread anneals while others work on the rest."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planning.whole import draft
from planning.whole.anneal import BEST, SEARCH, anneal
from planning.whole.beam import new_states
from planning.whole.schedule import Goal, moves_for
from planning.whole.steiner import ALL_TO_ALL_TABLE
from planning.whole.window import WIRE
from problem_gen.budget import Budget

_WORK_BETWEEN_CHECKS = 1_000_000  # under 0.1 s
_COOLING_STEPS = 8
_SPARE_PINS = 256  # room to grow while it is hot


class Rewrite(NamedTuple):
    """Wire w of `tape` joins wire `entry[w]` of what precedes it, and `exit[w]` of what follows."""

    tape: np.ndarray
    entry: np.ndarray
    exit: np.ndarray


@dataclass(frozen=True)
class Segment:
    """Arrays have a row for each wire; `loose` and `beyond` have such a set for each end."""

    tape: np.ndarray
    graph: np.ndarray  # as `window.choose_wires` reads it
    usable: np.ndarray
    loose: np.ndarray
    beyond: np.ndarray
    depth_limits: tuple[int, int]  # of the whole circuit's depth and T-depth; zeros for none

    def unchanged(self) -> Rewrite:
        return Rewrite(self.tape, *np.tile(np.arange(len(self.usable)), (2, 1)))

    def annealed(self, goal: Goal, work: int, seed: int, budget: Budget) -> Rewrite:
        """The best draft met while cooling over `work`."""
        size = len(self.usable)
        searches = self._new_search(goal, seed)
        drafts = self._new_drafts()
        wires = np.zeros(size, WIRE)
        wires["local"], wires["usable"] = -1, self.usable
        clocks, waits = np.zeros((size, 3), np.int64), np.zeros((drafts.shape[1], 2), np.int64)
        arrays = (new_states(), moves_for(work), drafts, wires, self.graph, self.loose, self.beyond)
        steps = max(_COOLING_STEPS, work // _WORK_BETWEEN_CHECKS)
        for step in range(steps):
            if budget.expired:
                break
            searches["temperature"] = goal.hottest * (1 - (step + 1) / steps)
            anneal(searches, *arrays, clocks, waits, work * (step + 1) // steps)
        return Rewrite(*draft.unpacked(drafts[BEST]))

    def _new_search(self, goal: Goal, seed: int) -> np.ndarray:
        searches = np.zeros(1, SEARCH)
        searches["table"], searches["random"] = ALL_TO_ALL_TABLE, seed
        searches["energy"] = np.divide(goal.energy, (1, 1, self.usable.sum()))
        searches["rank"] = goal.rank
        searches["max_depth"], searches["max_t_depth"] = self.depth_limits
        sc = searches["scorer"]
        sc["curve"], sc["output_weight"], sc["horizon"] = np.sqrt(np.arange(128)), 1, 0.03
        return searches

    def _new_drafts(self) -> np.ndarray:
        first = draft.packed(self.tape, len(self.usable), _SPARE_PINS)
        return np.tile(first, (3, 1))
