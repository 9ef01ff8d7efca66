"""How much to anneal, and on how many workers. Work is counted as the beam counts it."""

from dataclasses import dataclass

from cnot_core.budget import Budget

_LONG_CIRCUIT = 300  # CNOTs


@dataclass(frozen=True)
class Pace:
    """Work for each CNOT."""

    first_round: int
    longest_round: int
    normal: int  # in all, at normal effort
    past_long: int  # the same, for the CNOTs of a long circuit after its first few hundred
    patience: int  # fruitless work after which to give up, for the square of the CNOTs

    def normal_work(self, cnots: int) -> int:
        first = min(cnots, _LONG_CIRCUIT)
        return self.normal * first + self.past_long * (cnots - first)


def workers_of(budget: Budget) -> int:
    """How many searches to run side by side: fixed, unless the clock decides the result anyway."""
    return budget.jobs if budget.is_timed else 2
