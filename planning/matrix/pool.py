"""The good drafts met so far. The second best may well end up shorter than the best."""

import math
from dataclasses import dataclass

from cnot_core.cost import Cost
from planning.matrix.draft import Draft

_KEPT_DRAFTS, _KEPT_GATES = 24, 1_000_000
_PATIENCE = 300  # work for each gate; each doubling of it in vain counts as 1% more cost


@dataclass(eq=False)
class Lineage:
    """A draft as polishing changes it."""

    draft: Draft
    work_in_vain: float = 0


class Pool:
    def __init__(self, first: Draft, metric: Cost) -> None:
        self.best, self.metric = first, metric
        self.lineages = [Lineage(first)]

    def key(self, draft: Draft) -> tuple[int, int]:
        return draft.key(self.metric)

    def add(self, draft: Draft) -> None:
        self.best = min(self.best, draft, key=self.key)
        self.lineages.append(Lineage(draft))
        self.lineages.sort(key=self._outlook)
        del self.lineages[min(_KEPT_DRAFTS, 1 + _KEPT_GATES // (len(draft.gates) + 1)) :]

    def lend(self, work: float) -> Lineage:
        """The most promising one to polish."""
        lineage = min(self.lineages, key=self._outlook)
        lineage.work_in_vain += work
        return lineage

    def take_back(self, lineage: Lineage, draft: Draft) -> float:
        """Gives the fraction of its cost that the lineage lost."""
        self.best = min(self.best, draft, key=self.key)
        before, after = self.key(lineage.draft), self.key(draft)
        # Of two that cost the same, the newer is kept, so that the next attempt sees new windows.
        if after <= before or (after[0] == before[0] and not self.metric.by_depth):
            lineage.draft = draft
        if after[0] < before[0]:
            lineage.work_in_vain = 0
        return max(0, (before[0] - after[0]) / (before[0] + 1))

    def _outlook(self, lineage: Lineage) -> float:
        patience = _PATIENCE * len(lineage.draft.gates) + 1
        doublings = math.log2(1 + lineage.work_in_vain / patience)
        return self.key(lineage.draft)[0] * (1 + 0.01 * doublings)
