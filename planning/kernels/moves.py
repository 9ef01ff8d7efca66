"""The kinds of move among which an annealer of windows shares its work."""

from typing import Annotated

from planning.kernels.arrays import Int64Array, Record, Records
from planning.kernels.compiling import inner
from planning.kernels.randomness import RandomState, random_below


class MoveKind(Record):
    """A size of window, and of the beam that replans it. Its ranges include both ends."""

    share: int  # of the work
    width: int  # of the beam: a power of two
    wires: Annotated[Int64Array, 2]
    cnots: Annotated[Int64Array, 2]
    work: int  # spent on it so far


@inner
def next_move(moves: Records[MoveKind]) -> int:
    """The kind that is furthest behind its share."""
    chosen = 0
    for i in range(1, len(moves)):
        if moves[i].work * moves[chosen].share < moves[chosen].work * moves[i].share:
            chosen = i
    return chosen


@inner
def between(limits: Int64Array, random: RandomState) -> int:
    return limits[0] + random_below(random, limits[1] - limits[0] + 1)
