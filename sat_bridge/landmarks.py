"""Counting the steps that are left over once every landmark has had its own."""

from domains.hints import Landmarks
from domains.logic import FALSE, TRUE
from sat_bridge.cnf import Cnf


class LandmarkCounter:
    """A plan of k steps with m landmarks has k - m spare steps. That follows from the other
    clauses, but only by a pigeonhole argument, which takes a solver exponential time."""

    def __init__(self, cnf: Cnf, hint: Landmarks) -> None:
        self.cnf, self.hint = cnf, hint
        self._seen = dict.fromkeys(hint.objects, FALSE)
        self._more_spare_than: list[int] = []

    def count(self, chosen: dict[str, int]) -> None:
        """Takes a further step's variable for each object of the hint's parameter."""
        cnf, spare = self.cnf, self.cnf.variable()
        for name, variable in chosen.items():
            seen = self._seen.get(name, TRUE)
            cnf.add(-variable, -seen, spare)
            if name in self._seen:
                cnf.add(-variable, seen, -spare)
                self._seen[name] = cnf.either([variable] if seen == FALSE else [seen, variable])
        old = [TRUE, *self._more_spare_than, FALSE]
        self._more_spare_than = [cnf.variable() for _ in old[1:]]
        for i, new in enumerate(self._more_spare_than):
            cnf.add(-old[i + 1], new)
            cnf.add(-old[i], -spare, new)

    def finish(self, guard: int) -> None:
        """If `guard` is true, the plan ends here."""
        for seen in self._seen.values():
            self.cnf.add(-guard, seen)
        spare = len(self._more_spare_than) - len(self._seen)
        if spare < 0:
            self.cnf.add(-guard)
        elif self._seen:
            self.cnf.add(-guard, -self._more_spare_than[spare])
