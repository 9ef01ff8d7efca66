"""Many starts are annealed a little, the best third of them more, and so on down to one.

A small schedule gains most from many starts, and a large one from one long annealing.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from cnot_core.budget import Budget
from planning.annealing.halving import FACTOR, successive_halving
from planning.annealing.pacing import workers_of
from planning.annealing.rounds import anneal_for, run_rounds
from planning.pauli.pacing import threads_for, work_for
from planning.pauli.windows.annealer import PauliAnnealer
from planning.pauli.windows.cooling import cool_slowly

# Makes an entrant from a seed, if it can. It may be called from any thread.
Draw = Callable[[int], PauliAnnealer | None]

_ENTRY_WORK = 18_000  # for each CNOT of an entrant
# The parts of a longer schedule have their luck apart, so its starts come to much the same.
_SHORT = 120  # CNOTs
_ENTRY_SHARE, _RUNGS_SHARE = 0.33, 0.27
_MOST_ENTRANTS = 243


def best_of(
    field: list[PauliAnnealer], draws: list[Draw], cnots: int, budget: Budget
) -> PauliAnnealer | None:
    """The best of `field`, and of as many entrants from each draw in turn as there is work for.

    `cnots` is about how many an entrant has.
    """
    total = work_for(cnots, budget)
    enough = _ENTRY_WORK * max(1, cnots)
    affordable = int(total * _ENTRY_SHARE / enough / max(1.0, cnots / _SHORT) ** 2.5)
    count = max(min(_MOST_ENTRANTS, affordable), len(field), 1) if draws else len(field)
    each = total * _ENTRY_SHARE / count if count > 1 else 0
    each = min(each, enough) if cnots > _SHORT else each
    if count > 1:
        field = _entered(field, draws, count, each, budget.share(2 * _ENTRY_SHARE))
    elif not field:
        field = _entered(field, draws, 1, 0, budget.share())
    if not field:
        return None
    rungs = max(0, math.ceil(math.log(len(field), FACTOR) - 1e-9) - 1)
    for_rungs = each * count * _RUNGS_SHARE / _ENTRY_SHARE if rungs else 0
    work, threads = [for_rungs / rungs for _ in range(rungs)], partial(threads_for, budget=budget)
    winner = successive_halving(
        field, lambda one: one.key, anneal_for, work, budget.share(), threads
    )
    winner.workers = workers_of(budget)
    if budget.is_timed:
        cool_slowly(winner, 2 * total, budget)
        run_rounds(winner, budget)
    else:
        left = total - each * count - for_rungs
        anneal_for(winner, left - cool_slowly(winner, left, budget), budget)
    return winner


def _entered(
    field: list[PauliAnnealer], draws: list[Draw], count: int, work: float, budget: Budget
) -> list[PauliAnnealer]:
    def enter(number: int) -> PauliAnnealer | None:
        entrant = field[number] if number < len(field) else None
        # There must be a first entrant, however late it is.
        if entrant is None and (number == 0 or not budget.expired):
            seed = (budget.seed * _MOST_ENTRANTS + number) % (1 << 62)
            entrant = draws[(number - len(field)) % len(draws)](seed)
        return entrant and anneal_for(entrant, work, budget)

    with ThreadPoolExecutor(threads_for(work, budget)) as pool:
        return [entrant for entrant in pool.map(enter, range(count)) if entrant]
