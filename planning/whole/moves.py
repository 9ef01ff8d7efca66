"""The annealer's moves: which window to replan, and how to search it."""

from typing import Any

import numpy as np

from planning.kernels import inner, random_below, scramble
from planning.whole.pins import CNOT_DEPTH, IN_PLACE, LAST, ON_AN_ARC, is_cnot, wire_of

# One kind of move. Its beam width is a power of two, and its ranges include both ends.
MOVE = np.dtype(
    [
        ("share", np.int64),  # of the work
        ("width", np.int64),
        ("wires", np.int64, 2),
        ("cnots", np.int64, 2),
        ("work", np.int64),  # spent on it so far
    ]
)
_KINDS = np.array(
    [
        (2, 4, (3, 6), (4, 16), 0),
        (3, 8, (4, 9), (6, 24), 0),
        (3, 16, (4, 8), (15, 40), 0),
        (1, 64, (6, 12), (20, 60), 0),
        (1, 256, (6, 16), (30, 120), 0),
    ],
    MOVE,
)
_WORK_PER_WIDTH = 40_000  # that a run must have for a kind to get several turns


def moves_for(work: int) -> np.ndarray:
    return _KINDS[: max(1, np.count_nonzero(_KINDS["width"] * _WORK_PER_WIDTH <= work))].copy()


@inner
def next_move(moves: Any) -> int:
    """The kind that is furthest behind its share."""
    chosen = 0
    for i in range(1, len(moves)):
        if moves[i].work * moves[chosen].share < moves[chosen].work * moves[i].share:
            chosen = i
    return chosen


@inner
def uniform(random: Any, low: float, high: float) -> float:
    return low + (high - low) * random_below(random, 1 << 24) / (1 << 24)


@inner
def between(limits: Any, random: Any) -> int:
    return limits[0] + random_below(random, limits[1] - limits[0] + 1)


@inner
def draw_start(tape: Any, span: int, random: Any) -> int:
    """The tape's start is favoured, or few windows would cover its first pins."""
    span = min(span, len(tape))
    start = max(0, random_below(random, len(tape) + span // 4) - span // 2)
    while start and not tape[start - 1] & LAST:
        start -= 1
    return start


@inner
def vary_scoring(scorer: Any, slots: int, by_depth: bool, random: Any) -> None:
    """No one scoring suits all windows, and one that repeats finds nothing new."""
    scorer.decay = uniform(random, 0.4, 0.95)
    scorer.gate_cost = uniform(random, 1.0, 3.0)
    scorer.reward = scorer.gate_cost * uniform(random, 0.5, 1.0)
    scorer.idle_cost = uniform(random, 0.0, 0.3 * by_depth)
    for slot in range(slots):
        scorer.bias[slot] = uniform(random, 0.7, 1.3)


@inner
def prepare_beam(beam: Any, window: Any, clocks: Any, on_graph: bool, random: Any) -> None:
    interchangeable = not on_graph and window.loose == (1 << window.size) - 1
    for i in range(window.size):
        beam.salts[i] = scramble(random[0] ^ (0 if interchangeable else i))
        beam.clock[i] = clocks[window.wires[i], CNOT_DEPTH]


@inner
def find_loose_wires(
    window: Any, tape: Any, wires: Any, joined: Any, loose: Any, on_graph: bool
) -> None:
    """Those that may end anywhere, and on which all that follows the window can be relabelled."""
    window.loose = 0
    for i in range(window.size):
        window.loose |= loose[joined[window.wires[i]]] << i
    at = window.end
    while on_graph and window.loose and at < len(tape):
        local = wires[wire_of(tape[at])].local
        if local >= 0 and (is_cnot(tape[at]) or tape[at] & (ON_AN_ARC | IN_PLACE)):
            window.loose &= ~(1 << local)
        at += 1
