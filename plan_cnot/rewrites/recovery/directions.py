"""Chooses which operand of each CZ becomes a CNOT's target."""

import math
import random
from typing import NamedTuple

_SWEEPS = 60
_FIRST_TEMPERATURE = 1.5
_LAST_SWEEPS = 4  # at no temperature


class Link(NamedTuple):
    """What it costs that two steps are neighbours on a wire: `costs[target of a][target of b]`."""

    a: int
    b: int
    costs: tuple[tuple[float, float], tuple[float, float]]


def choose_targets(free: list[int], steps: int, links: list[Link]) -> list[int]:
    """0 or 1 for each step, and 0 outside `free`. This is an Ising problem, so we anneal."""
    around: list[list[tuple[int, float, float]]] = [[] for _ in range(steps)]
    for a, b, ((c00, c01), (c10, c11)) in links:
        # What choosing 1 adds, if the neighbour has 0 and if it has 1.
        around[a].append((b, c10 - c00, c11 - c01))
        around[b].append((a, c01 - c00, c11 - c10))
    draw, targets = random.Random(0), [0] * steps
    for sweep in range(_SWEEPS + _LAST_SWEEPS):
        temperature = _FIRST_TEMPERATURE * max(0.0, 1 - sweep / _SWEEPS)
        for step in free:
            extra = sum([if_1 if targets[other] else if_0 for other, if_0, if_1 in around[step]])
            chance = draw.random() or 0.5
            targets[step] = int(extra < temperature * math.log(chance / (1 - chance)))
    return targets
