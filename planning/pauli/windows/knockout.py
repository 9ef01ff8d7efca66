"""Many starts are annealed a little, the best third of them more, and so on down to one.

A small schedule gains most from many starts, and a large one from one long annealing.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from cnot_core.budget import Budget
from planning.kernels.rounds import run_rounds
from planning.pauli.pacing import PACE, lanes_of, threads_for, work_for
from planning.pauli.windows.annealer import Annealer
from planning.pauli.windows.cooling import cool_slowly

Start = Callable[[int], Annealer | None]  # given a seed; may be called from any thread

_ENTRY_WORK = 18_000  # for each CNOT of an entrant
# The parts of a longer schedule have their luck apart, so its starts come to much the same.
_SHORT = 120  # CNOTs
_ENTRY_SHARE, _HEATS_SHARE = 0.33, 0.27
_MOST_ENTRANTS = 243
_KNOCKOUT = 3


def knockout(
    field: list[Annealer], starts: list[Start], cnots: int, budget: Budget
) -> Annealer | None:
    """The best of `field`, and of as many entrants from each start in turn as there is work for.

    `cnots` is about how many an entrant has.
    """
    total = work_for(cnots, budget)
    enough = _ENTRY_WORK * max(1, cnots)
    affordable = int(total * _ENTRY_SHARE / enough / max(1.0, cnots / _SHORT) ** 2.5)
    count = max(min(_MOST_ENTRANTS, affordable), len(field), 1) if starts else len(field)
    each = total * _ENTRY_SHARE / count if count > 1 else 0
    each = min(each, enough) if cnots > _SHORT else each
    if count > 1:
        field = _entered(field, starts, count, each, budget.share(2 * _ENTRY_SHARE))
    elif not field:
        field = _entered(field, starts, 1, 0, budget.share())
    if not field:
        return None
    heats = max(0, math.ceil(math.log(len(field), _KNOCKOUT) - 1e-9) - 1)
    for_heats = each * count * _HEATS_SHARE / _ENTRY_SHARE if heats else 0
    for _ in range(heats):
        field = sorted(field, key=lambda one: one.key)[: math.ceil(len(field) / _KNOCKOUT)]
        budget.on_improvement(field[0].key[0])
        work, heat = for_heats / heats / len(field), budget.share(0.5)
        with ThreadPoolExecutor(threads_for(work, budget)) as pool:
            list(pool.map(anneal_for, field, [work] * len(field), [heat] * len(field)))
    winner = min(field, key=lambda one: one.key)
    winner.lanes = lanes_of(budget)
    if budget.is_timed:
        cool_slowly(winner, 2 * total, budget)
        run_rounds(winner, PACE, budget, goals=winner.goals)
    else:
        left = total - each * count - for_heats
        anneal_for(winner, left - cool_slowly(winner, left, budget), budget)
    return winner


def anneal_for(annealer: Annealer, work: float, budget: Budget) -> None:
    """It reports its progress, unless `budget` is a share."""
    if work and not budget.expired:
        effort = work / PACE.normal_work(max(1, annealer.cnots))
        run_rounds(annealer, PACE, replace(budget, work=effort), goals=annealer.goals)


def _entered(
    field: list[Annealer], starts: list[Start], count: int, work: float, budget: Budget
) -> list[Annealer]:
    def enter(number: int) -> Annealer | None:
        entrant = field[number] if number < len(field) else None
        # There must be a first entrant, however late it is.
        if entrant is None and (number == 0 or not budget.expired):
            seed = (budget.seed * _MOST_ENTRANTS + number) % (1 << 62)
            entrant = starts[(number - len(field)) % len(starts)](seed)
        if entrant:
            anneal_for(entrant, work, budget)
        return entrant

    with ThreadPoolExecutor(threads_for(work, budget)) as pool:
        return [entrant for entrant in pool.map(enter, range(count)) if entrant]
