"""Successive halving (Karnin, Koren and Somekh, 2013), with a third going on at each rung."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat
from typing import TypeVar

from cnot_core.budget import Budget

FACTOR = 3
_RUNG_SHARE = 0.5  # of the time left

E = TypeVar("E")


def successive_halving(
    entrants: list[E],
    key: Callable[[E], tuple[int, int]],
    improved: Callable[[E, float, Budget], E],
    work: list[float],
    budget: Budget,
    threads: Callable[[float], int],
) -> E:
    """The best after a rung for each amount of `work`, which those who go on share equally.

    `threads` says how many to use, given the work that each entrant gets.
    """
    for total in work:
        entrants = sorted(entrants, key=key)[: math.ceil(len(entrants) / FACTOR)]
        budget.on_improvement(key(entrants[0])[0])
        each, rung = total / len(entrants), budget.share(_RUNG_SHARE)
        with ThreadPoolExecutor(threads(each)) as pool:
            entrants = list(pool.map(improved, entrants, repeat(each), repeat(rung)))
    return min(entrants, key=key)
