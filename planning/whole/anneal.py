"""Simulated annealing on a segment, in which a move replans a random window."""

import math
from typing import Annotated, NamedTuple

from planning.kernels import inner, kernel, random_below
from planning.kernels.arrays import Float64Array, Int64Array, Record, Records
from planning.kernels.moves import MoveKind, between, next_move
from planning.kernels.pins import Clocks
from planning.kernels.randomness import RandomState, uniform
from planning.kernels.steiner_table import SteinerTable, fill_steiner_table
from planning.whole import tape_buffer
from planning.whole.beam import Beam, Levels, search
from planning.whole.moves import (
    draw_start,
    find_loose_wires,
    prepare_beam,
    vary_scoring,
)
from planning.whole.score import Scorer
from planning.whole.splice import holder, splice
from planning.whole.tape_buffer import (
    CNOTS,
    FACING,
    LATENESS,
    LAYERS,
    LENGTH,
    TapeBuffer,
    joins,
    room_of,
    tape_of,
)
from planning.whole.window import MAX_WIRES, Waits, Window, Wire, add_outputs, read_gates
from planning.whole.wires import NeighbourTable, choose_wires, find_arcs

CURRENT, TRIAL, BEST = range(3)  # the annealer's tape buffers


class Run(Record):
    """All of one run's state that has a fixed size."""

    window: Window
    scorer: Scorer
    beam: Beam
    table: Annotated[SteinerTable, 1 << MAX_WIRES]
    random: Annotated[RandomState, 1]
    on_graph: bool
    by_depth: bool
    keep_depth: bool
    max_depth: int
    max_t_depth: int
    detour: int  # CNOTs that a window may gain for the sake of depth
    # Weights of a tape's CNOTS, LAYERS and LATENESS: to accept a move, and to keep the best.
    energy: Annotated[Float64Array, 3]
    rank: Annotated[Float64Array, 3]


class Surroundings(NamedTuple):
    """What a segment knows of the device, and of the circuit past its two ends."""

    graph: NeighbourTable
    loose: Int64Array  # [end, wire]: whether the wire may trade places with others there
    beyond: Int64Array  # [end]: the Clocks of the circuit past it


class Scratch(NamedTuple):
    wires: Records[Wire]
    clocks: Clocks
    waits: Waits
    levels: Levels


@kernel
def anneal(
    runs: Records[Run],
    buffers: Int64Array,  # a TapeBuffer in each row
    moves: Records[MoveKind],
    around: Surroundings,
    scratch: Scratch,
    temperature: float,
    work: int,
) -> None:
    """Make moves on `buffers[CURRENT]` until `work` has been done in all."""
    run, current, trial, best = runs[0], buffers[CURRENT], buffers[TRIAL], buffers[BEST]
    window, beam = run.window, run.beam
    if beam.work == 0:
        _measure(run, current, around.beyond, scratch.clocks)
        tape_buffer.copy(current, best)
    while beam.work < work and current[CNOTS]:
        if random_below(run.random, 4) == 0:
            tape_buffer.turn_round(current, trial)
        move, before = moves[next_move(moves)], beam.work
        # Drawn first, so that the beam can stop at the longest plan that would be accepted.
        allowance = -temperature * math.log(1 - uniform(run.random, 0.0, 1.0))
        extra = run.detour if run.detour else int(allowance / run.energy[0])
        extra = min(extra, (len(room_of(trial)) - current[LENGTH]) // 2)
        length = -1
        if _open_window(run, current, move, around, scratch):
            limit = window.cnots + extra
            length = search(beam, scratch.levels, run.scorer, window, run.table, limit)
        if length >= 0:
            _write_trial(run, current, trial, length, scratch)
            if _measure(run, trial, around.beyond, scratch.clocks):
                if _weigh(run.energy, trial) <= _weigh(run.energy, current) + allowance:
                    tape_buffer.copy(trial, current)
                if _weigh(run.rank, trial) <= _weigh(run.rank, best):
                    tape_buffer.copy(trial, best)
        move.work += beam.work - before


@inner
def _open_window(
    run: Run, current: TapeBuffer, move: MoveKind, around: Surroundings, scratch: Scratch
) -> bool:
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
        fill_steiner_table(run.table, window.neighbours[: window.size], MAX_WIRES)
        beam.work += (1 << window.size) // 4
    if run.by_depth:
        tape_buffer.run_clocks(current, window.start, around.beyond, scratch.clocks, run.keep_depth)
        beam.work += len(tape) // 4
    beam.width = move.width
    vary_scoring(run.scorer, window.slots, run.by_depth, random)
    prepare_beam(beam, window, scratch.clocks, run.on_graph, random)
    return True


@inner
def _write_trial(
    run: Run, current: TapeBuffer, trial: TapeBuffer, length: int, scratch: Scratch
) -> None:
    window, last = run.window, scratch.levels[0][0]
    tape_buffer.copy_all_but_tape(current, trial)
    trial[CNOTS] += length - window.cnots
    trial[LENGTH] = splice(
        tape_of(current), room_of(trial), window, run.beam, length, last, run.table,
        scratch.wires, scratch.waits,
    )  # fmt: skip
    old, new = joins(current, current[FACING]), joins(trial, current[FACING])
    for i in range(window.size):
        new[holder(window, last, window.slots - window.size + i)] = old[window.wires[i]]


@inner
def _measure(run: Run, measured: TapeBuffer, beyond: Int64Array, clocks: Clocks) -> bool:
    """Whether the tape keeps to the limits on depth."""
    if not (run.by_depth or run.keep_depth):
        return True
    depth, t_depth = tape_buffer.measure_depths(measured, beyond, clocks, run.keep_depth)
    run.beam.work += measured[LENGTH] // 2
    return not run.keep_depth or (depth <= run.max_depth and t_depth <= run.max_t_depth)


@inner
def _weigh(weights: Float64Array, weighed: TapeBuffer) -> float:
    return (
        weights[0] * weighed[CNOTS] + weights[1] * weighed[LAYERS] + weights[2] * weighed[LATENESS]
    )
