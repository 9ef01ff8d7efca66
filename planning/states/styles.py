"""The ways in which a beam may judge a state. The best differs from one code to the next."""

from typing import NamedTuple

import numpy as np

from cnot_core.pauli import X, Z


class Style(NamedTuple):
    power: float = 0.0  # a row's price is about this power of its span; 0 is the logarithm
    shift: float = 0.0  # added to the span first
    spare: float = 0.0  # dependent stabilisers, for each independent one
    tries: int = 100  # moves scored for each state
    surplus: float = 2.0  # moves made in full, for each state that is kept
    sidesteps: float = 0.25  # how often a row gives way to another of the same span
    # In a CSS state the rows of one letter fix the others, which may count less or not at all.
    leading: int = X
    others: float = 1.0
    noise: float = 0.0  # how much the rows' prices differ at random
    is_focused: bool = False  # a row that has been begun is finished before any other
    haste: float = 0.0  # the price of a layer on a wire


def varied(style: Style, keeping: float, by_depth: bool, draw: np.random.Generator) -> Style:
    """Each trait stays with the chance `keeping`, and else is drawn anew."""
    fresh = Style(
        power=draw.triangular(-1.5, 0.7, 1),
        shift=draw.uniform(0, 3),
        spare=draw.choice([0, 0, 0.15, 1]),
        tries=int(2 ** draw.uniform(5, 9)),
        surplus=draw.uniform(1.5, 4),
        sidesteps=draw.uniform(0, 1),
        leading=int(draw.choice([X, Z])),
        others=draw.choice([0, 0, 0, 0.2, 1, 1]),
        noise=draw.choice([0, 0, 0.1, 0.3]),
        is_focused=draw.random() < 0.4,
        haste=2 ** draw.uniform(-5, 1) if by_depth else 0.0,
    )
    traits = zip(style, fresh, draw.random(len(style)) < keeping, strict=True)
    return Style._make(old if stays else new for old, new, stays in traits)
