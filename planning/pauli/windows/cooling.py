"""With work to spare, a few slow coolings from a higher temperature beat many quick ones."""

import time
from dataclasses import replace

from cnot_core.budget import Budget
from planning.pauli.windows.annealer import PauliAnnealer

# Work for each CNOT: of a round that only measures the speed, and of the slow ones.
_TRIAL, _LEAST, _MOST = 20_000, 300_000, 2_500_000
_SHARE = 0.85  # quick rounds have the rest, to mend the seams and break ties


def cool_slowly(annealer: PauliAnnealer, work: float, budget: Budget) -> float:
    """Gives the work that it took. Under a deadline, it takes what will fit in time."""
    cnots, (objective, share) = annealer.cnots, annealer.objectives[0]
    left = _SHARE * share * work
    if not cnots or left < _LEAST * cnots:
        return 0
    # A short schedule melts and settles again sooner.
    hot = replace(objective, hottest=max(objective.hottest, min(1.2, 0.33 + 80 / cnots)))
    due, began, spent = budget.share(_SHARE * share), time.monotonic(), _TRIAL * cnots
    annealer.run_round(objective, spent, budget)
    while not due.expired:
        in_time = spent / (time.monotonic() - began) * due.seconds_left
        size = int(min(left - spent, in_time, _MOST * cnots))
        if size < _LEAST * cnots:
            break
        annealer.run_round(hot, size, budget)
        budget.on_improvement(annealer.cost)
        spent += size
    return spent
