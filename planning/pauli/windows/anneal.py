"""Simulated annealing on a segment, in which a move replans a random window."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from planning.kernels import inner, kernel, random_below, scramble
from planning.kernels.arrays import Float64Array, Int64Array, Record, Records
from planning.kernels.moves import MoveKind, between, next_move
from planning.kernels.pins import LAST, copy_pins
from planning.kernels.randomness import RandomState, uniform
from planning.kernels.steiner_table import fill_steiner_table
from planning.pauli.frontier import TYPICAL_WEIGHT
from planning.pauli.windows import draft
from planning.pauli.windows.beam import Beam, search
from planning.pauli.windows.draft import (
    ENTANGLERS,
    HEADER,
    LATENESS,
    LAYERS,
    LENGTH,
    SURCHARGE,
    WIRES,
    tape_of,
)
from planning.pauli.windows.score import UNIT, Scorer
from planning.pauli.windows.splice import splice
from planning.pauli.windows.state import State
from planning.pauli.windows.window import (
    MAX_WIRES,
    Window,
    Wire,
    add_outputs,
    choose_wires,
    find_edges,
    read_slots,
)

BEST = 2  # the other two drafts take turns as the current one and the trial


class Run(Record):
    scorer: Scorer
    window: Window
    beam: Beam
    random: Annotated[Int64Array, 1]
    current: int
    moves: int
    by_depth: bool
    is_weighted: bool
    detour: int  # entanglers that a window may gain for the sake of depth
    # Weights of a draft's ENTANGLERS, LAYERS and LATENESS: to accept a move, and to keep the best.
    energy: Annotated[Float64Array, 3]
    rank: Annotated[Float64Array, 3]


class Scratch(NamedTuple):
    wires: Records[Wire]
    clocks: Int64Array
    waits: Int64Array
    states: Records[Records[State]]


@kernel
def anneal(
    runs: Records[Run],
    drafts: Int64Array,
    kinds: Records[MoveKind],
    graph: Int64Array,
    beyond: Int64Array,
    scratch: Scratch,
    temperature: float,
    work: int,
) -> None:
    """Make moves until `work` has been done in all."""
    run, best = runs[0], drafts[BEST]
    beam = run.beam
    if beam.work == 0:
        draft.measure_depth(drafts[0], beyond, scratch.clocks)
        draft.measure_surcharge(drafts[0], graph)
        draft.copy(drafts[0], best)
    while beam.work < work and drafts[run.current, ENTANGLERS]:
        current, trial = drafts[run.current], drafts[1 - run.current]
        kind, before = kinds[next_move(kinds)], beam.work
        # Drawn first, so that the beam can stop at the longest plan that would be accepted.
        allowance = -temperature * math.log(1 - uniform(run.random, 0.0, 1.0))
        run.moves += 1
        if run.moves % (20 + current[LENGTH] // 16) == 0:
            commutes = not run.by_depth or random_below(run.random, 2) == 0
            draft.shuffle_and_turn(current, trial, scratch.waits, commutes, run.random)
            beam.work += 2 * current[LENGTH]
        elif not _replan(run, current, trial, kind, graph, beyond, scratch, allowance):
            kind.work += beam.work - before
            continue
        if run.by_depth:
            draft.measure_depth(trial, beyond, scratch.clocks)
            beam.work += trial[LENGTH] // 4
        if run.is_weighted:
            draft.measure_surcharge(trial, graph)
            beam.work += trial[LENGTH] // 8
        if _weigh(run.energy, trial) <= _weigh(run.energy, current) + allowance:
            run.current = 1 - run.current
        if _weigh(run.rank, trial) <= _weigh(run.rank, best):
            draft.copy(trial, best)
        kind.work += beam.work - before


@inner
def _replan(
    run: Run,
    current: Int64Array,
    trial: Int64Array,
    kind: MoveKind,
    graph: Int64Array,
    beyond: Int64Array,
    scratch: Scratch,
    allowance: float,
) -> bool:
    """Whether a random window has a new plan, with which `trial` is then written."""
    window, beam, random, wires = run.window, run.beam, run.random, scratch.wires
    tape, edge, on_graph = tape_of(current), 2 * current[WIRES], graph.shape[1] > 0
    body, entanglers = tape[: len(tape) - edge], between(kind.cnots, random)
    window.start = _draw_start(body, edge, entanglers, random)
    choose_wires(window, body, wires, graph, between(kind.wires, random), entanglers, random)
    read_slots(window, body, wires, scratch.waits, entanglers, on_graph)
    beam.work += 100 + 2 * (window.end - window.start)
    if window.entanglers < 2 - on_graph:
        return False
    find_edges(window, wires, graph)
    add_outputs(window, tape, wires, on_graph)
    if on_graph:
        fill_steiner_table(run.scorer.steiner, window.neighbours[: window.width], MAX_WIRES)
        run.scorer.gaining[: 1 << window.width] = 0
        beam.work += (1 << window.width) // 4
    if run.by_depth:
        draft.run_clocks(current, window.start, beyond, scratch.clocks)
    _prepare_search(run, kind, scratch.clocks, on_graph)
    extra = run.detour if run.detour else int(allowance / run.energy[0] + 0.3 * run.is_weighted)
    extra = min(extra, (len(trial) - HEADER - len(tape)) // 2)
    length = search(beam, scratch.states, run.scorer, window, window.entanglers + extra)
    if length < 0:
        return False
    copy_pins(current, 0, HEADER, trial, 0)
    trial[ENTANGLERS] += length - window.entanglers
    trial[LENGTH] = splice(
        tape, trial[HEADER:], window, beam, length, scratch.states[0][0], wires, scratch.waits
    )
    beam.work += len(tape) // 16 + window.end - window.start
    return True


@inner
def _draw_start(tape: Int64Array, first: int, span: int, random: RandomState) -> int:
    """The first operation is favoured, or few windows would cover it."""
    start = max(first, first + random_below(random, len(tape) - first + span) - span)
    while not tape[start - 1] & LAST:
        start -= 1
    return start


@inner
def _prepare_search(run: Run, kind: MoveKind, clocks: Int64Array, on_graph: bool) -> None:
    """No one scoring suits all windows, and one that repeats finds nothing new."""
    window, beam, scorer, random = run.window, run.beam, run.scorer, run.random
    scorer.decay = np.float32(uniform(random, 0.4, 0.75))
    slot_cost = uniform(random, 1.2, 3.5) * UNIT
    scorer.slot_cost = int(slot_cost)
    scorer.reward = np.float32(slot_cost * uniform(random, 0.5, 1.3))
    beam.frontier.idle_cost = int(uniform(random, 0.0, 0.3 * UNIT * run.by_depth))
    beam.frontier.excess_cost = int(uniform(random, 0.0, 0.6 * UNIT)) if run.is_weighted else 0
    outputs = uniform(random, 0.3, 0.9)
    for slot in range(window.pins):
        scorer.bias[slot] = UNIT * uniform(random, 0.8, 1.2)
    interchangeable = not on_graph and window.loose == (1 << window.width) - 1
    for i in range(window.width):
        slot = window.pins + 3 * i
        scorer.bias[slot : slot + 3] = UNIT * outputs * uniform(random, 0.8, 1.2)
        beam.salts[i] = scramble(random[0] ^ i if not interchangeable else run.moves)
        beam.clock[i] = clocks[window.wires[i]]
    scorer.waiting[:] = -1
    beam.frontier.width = kind.width


@inner
def _weigh(weights: Float64Array, weighed: Int64Array) -> float:
    return (
        weights[0] * (weighed[ENTANGLERS] + weighed[SURCHARGE] / TYPICAL_WEIGHT)
        + weights[1] * weighed[LAYERS]
        + weights[2] * weighed[LATENESS]
    )
