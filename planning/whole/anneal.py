"""Simulated annealing on a segment, in which a move replans a random window."""

import math
from typing import Any, NamedTuple

import numpy as np

from planning.kernels import inner, kernel, random_below
from planning.whole import draft
from planning.whole.beam import BEAM, search
from planning.whole.draft import CNOTS, FACING, LATENESS, LAYERS, LENGTH, joins, room_of, tape_of
from planning.whole.moves import (
    between,
    draw_start,
    find_loose_wires,
    next_move,
    prepare_beam,
    uniform,
    vary_scoring,
)
from planning.whole.score import SCORER
from planning.whole.splice import holder, splice
from planning.whole.steiner import fill_table
from planning.whole.window import MAX_WIRES, WINDOW, add_outputs, read_gates
from planning.whole.wires import choose_wires, find_arcs

RUN = np.dtype(
    [
        ("window", WINDOW),
        ("scorer", SCORER),
        ("beam", BEAM),
        ("table", np.uint8, 1 << MAX_WIRES),
        ("random", np.int64, 1),
        ("on_graph", np.bool_),
        ("by_depth", np.bool_),
        ("keep_depth", np.bool_),
        ("max_depth", np.int64),
        ("max_t_depth", np.int64),
        ("detour", np.int64),  # CNOTs that a window may gain for the sake of depth
        # Weights of a draft's CNOTS, LAYERS and LATENESS: to accept a move, and to keep the best.
        ("energy", np.float64, 3),
        ("rank", np.float64, 3),
    ],
    align=True,
)
CURRENT, TRIAL, BEST = range(3)


class Surroundings(NamedTuple):
    """Each has a row for each wire; `loose` and `beyond` have such a set for each end."""

    graph: Any  # as `wires.find_arcs` reads it
    loose: Any  # whether the wire may trade places with others at that end
    beyond: Any  # the clocks of the circuit past that end


class Scratch(NamedTuple):
    wires: Any
    clocks: Any
    waits: Any
    states: Any


@kernel
def anneal(
    runs: Any,
    drafts: Any,
    moves: Any,
    around: Surroundings,
    scratch: Scratch,
    temperature: float,
    work: int,
) -> None:
    """Make moves on `drafts[CURRENT]` until `work` has been done in all."""
    run, current, trial, best = runs[0], drafts[CURRENT], drafts[TRIAL], drafts[BEST]
    window, beam = run.window, run.beam
    if beam.work == 0:
        _measure(run, current, around.beyond, scratch.clocks)
        draft.copy(current, best)
    while beam.work < work and current[CNOTS]:
        if random_below(run.random, 4) == 0:
            draft.turn_round(current, trial)
        move, before = moves[next_move(moves)], beam.work
        # Drawn first, so that the beam can stop at the longest plan that would be accepted.
        allowance = -temperature * math.log(1 - uniform(run.random, 0.0, 1.0))
        extra = run.detour if run.detour else int(allowance / run.energy[0])
        extra = min(extra, (len(room_of(trial)) - current[LENGTH]) // 2)
        length = -1
        if _open_window(run, current, move, around, scratch):
            limit = window.cnots + extra
            length = search(beam, scratch.states, run.scorer, window, run.table, limit)
        if length >= 0:
            _write_trial(run, current, trial, length, scratch)
            if _measure(run, trial, around.beyond, scratch.clocks):
                if _weigh(run.energy, trial) <= _weigh(run.energy, current) + allowance:
                    draft.copy(trial, current)
                if _weigh(run.rank, trial) <= _weigh(run.rank, best):
                    draft.copy(trial, best)
        move.work += beam.work - before


@inner
def _open_window(run: Any, current: Any, move: Any, around: Surroundings, scratch: Scratch) -> bool:
    """False if the window drawn has no CNOT."""
    window, beam, random, wires = run.window, run.beam, run.random, scratch.wires
    tape, facing = tape_of(current), current[FACING]
    cnots = between(move.cnots, random)
    span = 8 + 3 * cnots * len(tape) // (2 * current[CNOTS])
    window.start = draw_start(tape, span, random)
    choose_wires(window, tape, wires, around.graph, between(move.wires, random), span, random)
    read_gates(window, tape, wires, scratch.waits, cnots, run.on_graph)
    beam.work += 50 + window.end - window.start + len(tape) // 16
    if window.cnots == 0:
        return False
    find_arcs(window, wires, around.graph)
    find_loose_wires(
        window, tape, wires, joins(current, facing), around.loose[facing], run.on_graph
    )
    add_outputs(window)
    if run.on_graph:
        fill_table(run.table, window)
        beam.work += (1 << window.size) // 4
    if run.by_depth:
        draft.run_clocks(current, window.start, around.beyond, scratch.clocks, run.keep_depth)
        beam.work += len(tape) // 4
    beam.width = move.width
    vary_scoring(run.scorer, window.slots, run.by_depth, random)
    prepare_beam(beam, window, scratch.clocks, run.on_graph, random)
    return True


@inner
def _write_trial(run: Any, current: Any, trial: Any, length: int, scratch: Scratch) -> None:
    window, last = run.window, scratch.states[0, 0]
    draft.copy_all_but_tape(current, trial)
    trial[CNOTS] += length - window.cnots
    trial[LENGTH] = splice(
        tape_of(current), room_of(trial), window, run.beam, length, last, run.table,
        scratch.wires, scratch.waits,
    )  # fmt: skip
    old, new = joins(current, current[FACING]), joins(trial, current[FACING])
    for i in range(window.size):
        new[holder(window, last, window.slots - window.size + i)] = old[window.wires[i]]


@inner
def _measure(run: Any, measured: Any, beyond: Any, clocks: Any) -> bool:
    """Whether the draft keeps to the limits on depth."""
    if not (run.by_depth or run.keep_depth):
        return True
    depth, t_depth = draft.measure_depths(measured, beyond, clocks, run.keep_depth)
    run.beam.work += measured[LENGTH] // 2
    return not run.keep_depth or (depth <= run.max_depth and t_depth <= run.max_t_depth)


@inner
def _weigh(weights: Any, weighed: Any) -> float:
    return (
        weights[0] * weighed[CNOTS] + weights[1] * weighed[LAYERS] + weights[2] * weighed[LATENESS]
    )
