"""The annealer's moves: which window to replan, and how to search it."""

import numpy as np

from planning.kernels import inner, random_below, scramble
from planning.kernels.arrays import Int64Array, Records
from planning.kernels.moves import MoveKind
from planning.kernels.pins import (
    CNOT_DEPTH,
    IN_PLACE,
    LAST,
    ON_AN_ARC,
    Clocks,
    Tape,
    is_cnot,
    wire_of,
)
from planning.kernels.randomness import RandomState, uniform
from planning.whole.beam import Beam
from planning.whole.score import Scorer
from planning.whole.window import Window, Wire

_KINDS = np.array(
    [
        (2, 4, (3, 6), (4, 16), 0),
        (3, 8, (4, 9), (6, 24), 0),
        (3, 16, (4, 8), (15, 40), 0),
        (1, 64, (6, 12), (20, 60), 0),
        (1, 256, (6, 16), (30, 120), 0),
    ],
    MoveKind.dtype,
)
_WORK_PER_WIDTH = 40_000  # that a run must have for a kind to get several turns


def moves_for(work: int) -> Records[MoveKind]:
    return _KINDS[: max(1, np.count_nonzero(_KINDS["width"] * _WORK_PER_WIDTH <= work))].copy()


@inner
def draw_start(tape: Tape, span: int, random: RandomState) -> int:
    """The tape's start is favoured, or few windows would cover its first pins."""
    span = min(span, len(tape))
    start = max(0, random_below(random, len(tape) + span // 4) - span // 2)
    while start and not tape[start - 1] & LAST:
        start -= 1
    return start


@inner
def vary_scoring(scorer: Scorer, slots: int, by_depth: bool, random: RandomState) -> None:
    """No one scoring suits all windows, and one that repeats finds nothing new."""
    scorer.decay = np.float32(uniform(random, 0.4, 0.95))
    scorer.gate_cost = np.float32(uniform(random, 1.0, 3.0))
    scorer.reward = scorer.gate_cost * uniform(random, 0.5, 1.0)
    scorer.idle_cost = np.float32(uniform(random, 0.0, 0.3 * by_depth))
    for slot in range(slots):
        scorer.bias[slot] = uniform(random, 0.7, 1.3)


@inner
def prepare_beam(
    beam: Beam, window: Window, clocks: Clocks, on_graph: bool, random: RandomState
) -> None:
    interchangeable = not on_graph and window.loose == (1 << window.size) - 1
    for i in range(window.size):
        beam.salts[i] = scramble(random[0] ^ (0 if interchangeable else i))
        beam.clock[i] = clocks[window.wires[i], CNOT_DEPTH]


@inner
def find_loose_wires(
    window: Window,
    tape: Tape,
    wires: Records[Wire],
    joined: Int64Array,
    loose: Int64Array,
    on_graph: bool,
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
