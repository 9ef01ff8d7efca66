"""The ways of building that are raced, the likeliest first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, cycle
from random import Random

from cnot_core.network import PauliTask
from planning.pauli.building.builder import Style
from planning.pauli.cliffords.search import CliffordStyle


@dataclass(frozen=True)
class Recipe:
    terms: Style
    closing: CliffordStyle
    seed: int
    region: int = 0  # its rank among the compact ones


# In a free order, thousands of far terms would outweigh the near ones but for a sharp pull.
_FREE = [
    Style(2, 0.3),
    Style(3, 1),
    Style(1.5, 0.1),
    Style(2, 0.3, locality=0.02),
    Style(3, 0.5),
    Style(2, 1, locality=0.1),
]
_ORDERED = [
    Style(0.5),
    Style(1, 4),
    Style(2, 0.3),
    Style(1, locality=0.05),
    Style(0.3, fading=0.5),
    Style(2, 1, locality=0.2),
]
_FREE_ON_A_GRAPH = [Style(2, 1), Style(1.5, 1), Style(2, 0.5), Style(3, 2)]
_CLOSINGS = [
    CliffordStyle(),
    CliffordStyle(100, 0.7),
    CliffordStyle(30, 0.5),
    CliffordStyle(60, 0.7, 0.75),
]
_LATENESS = (0.05, 0.2, 0.02, 0.5)
_REGIONS = 4


def recipes_for(task: PauliTask, seed: int) -> Iterator[Recipe]:
    """Without end: after the first few, they are those again with their numbers shaken."""
    styles = (_FREE_ON_A_GRAPH if task.coupling else _FREE) if task.any_order else _ORDERED
    random = Random(seed)
    for number, style, closing in zip(count(), cycle(styles), cycle(_CLOSINGS)):
        region = 0
        if number >= len(styles):
            sharpness, reach, locality, focus = (
                random.lognormvariate(0, s) for s in (0.15, 0.4, 0.7, 0.4)
            )
            style = replace(
                style,
                sharpness=style.sharpness * sharpness,
                reach=style.reach * reach,
                locality=style.locality * locality,
            )
            closing, region = (
                replace(closing, focus=closing.focus * focus),
                random.randrange(_REGIONS),
            )
        if task.metric.by_depth:
            lateness = _LATENESS[number % len(_LATENESS)]
            style, closing = (
                replace(style, lateness=lateness),
                replace(closing, lateness=lateness / 10),
            )
        yield Recipe(style, closing, random.getrandbits(62), region)
