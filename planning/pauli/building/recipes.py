"""The ways of building that are raced."""

from dataclasses import dataclass, replace
from itertools import cycle
from random import Random

from cnot_core.network import PauliTask
from planning.pauli.building.builder import Style
from planning.pauli.cliffords.search import CliffordStyle


@dataclass(frozen=True)
class Recipe:
    terms: Style
    closing: CliffordStyle
    seed: int
    region: int = 0  # its rank among the device's best


# By (terms may pass one another, there is a graph), the likeliest first. They came from a random
# search over molecules, lattice models, cost functions and algorithms. In a free order, thousands
# of far terms would outweigh the near ones but for a sharp pull.
_STYLES = {
    (True, False): [
        Style(1.8, 0.8, placed=3.3, locality=0.03, patience=1),
        Style(1.4, 0.15, placed=1.7, attention=200),
        Style(2, 0.3),
        Style(2.4, 0.7, placed=1.2, locality=0.003, patience=15),
        Style(2.4, 0.6, placed=2.2, locality=0.02, patience=1),
    ],
    (True, True): [
        Style(2.1, 2, placed=1.4, locality=0.01, attention=350),
        Style(1.6, 1.6, placed=2, locality=0.0035, attention=350, patience=6),
        Style(2.4, 3, placed=2, locality=0.02, attention=850),
        Style(2, 1),
    ],
    (False, False): [
        Style(0.17, 2.1, placed=3.5, fading=0.42, locality=0.01),
        Style(0.2, 0.5, placed=1.3, fading=0.5, locality=0.02, patience=2),
        Style(1.5, 0.22, placed=1.7, fading=0.5, locality=0.004, patience=6),
        Style(1, 4),
    ],
    (False, True): [
        Style(0.18, 1.5, placed=3.1, fading=0.66, locality=0.02, patience=2),
        Style(0.21, 2.1, placed=3.3, fading=0.7, locality=0.01, patience=2),
        Style(0.85, 1.3, placed=6, fading=0.42, locality=0.015, patience=2),
        Style(0.9, 2.6, placed=1.1, fading=0.5, locality=0.01),
    ],
}
# These keep the frame near the identity. Light terms gain by it, and heavy ones lose several times.
_LOCAL_STYLES = [
    Style(1.4, 1.1, placed=2.3, fading=0.5, locality=0.2, patience=11),
    Style(0.65, 2.9, placed=3.7, fading=0.8, locality=0.5),
]
_CLOSINGS = [
    CliffordStyle(),
    CliffordStyle(100, 0.7),
    CliffordStyle(30, 0.5),
    CliffordStyle(60, 0.7, 0.75),
]
_LATENESS = (0.05, 0.2, 0.02, 0.5)
_EXCESS = 0.15  # of the pull between a term that costs 1 and one that costs 2
_REGIONS = 6


def first_recipes(task: PauliTask, random: Random, *, has_light_terms: bool) -> list[Recipe]:
    best, *others = _STYLES[task.any_order, task.coupling is not None]
    local = _LOCAL_STYLES if has_light_terms else []
    recipes = []
    for style, closing, lateness in zip(
        [best, *local[:1], *others, *local[1:]], cycle(_CLOSINGS), cycle(_LATENESS)
    ):
        near, far = ((1 + cost / style.reach) ** -style.sharpness for cost in (1, 2))
        terms, ending = replace(style, excess=_EXCESS * (near - far)), closing
        if task.metric.by_depth:
            terms, ending = (
                replace(terms, lateness=lateness),
                replace(ending, lateness=lateness / 10),
            )
        recipes.append(Recipe(terms, ending, random.getrandbits(62)))
    return recipes


def shaken(recipe: Recipe, random: Random) -> Recipe:
    """A near relative, with a seed of its own."""
    style, closing = recipe.terms, recipe.closing

    def near(value: float, spread: float) -> float:
        return value * random.lognormvariate(0, spread)

    style = replace(
        style,
        sharpness=near(style.sharpness, 0.15),
        reach=near(style.reach, 0.35),
        placed=min(8, max(1.05, near(style.placed, 0.2))),
        fading=min(0.85, max(0.3, near(style.fading, 0.1))),
        locality=near(style.locality, 0.6),
        lateness=near(style.lateness, 0.5),
        excess=near(style.excess, 0.7),
        patience=round(near(style.patience, 0.3)),
    )
    closing = replace(closing, focus=near(closing.focus, 0.4), lateness=near(closing.lateness, 0.5))
    region = random.choice((recipe.region, random.randrange(_REGIONS)))
    return Recipe(style, closing, random.getrandbits(62), region)
