"""Simulated annealing on a segment, in which a move replans a random window."""

import math
from typing import Any

import numpy as np

from planning.kernels import inner, kernel, random_below, scramble
from planning.whole.beam import BEAM, search
from planning.whole.draft import (
    CNOTS,
    FACING,
    LATENESS,
    LAYERS,
    LENGTH,
    copy_draft,
    joins,
    measure_depths,
    room_of,
    run_clocks,
    tape_of,
    turn_round,
)
from planning.whole.pins import CNOT_DEPTH, IN_PLACE, LAST, ON_AN_ARC, is_cnot, wire_of
from planning.whole.score import SCORER
from planning.whole.splice import holder, splice
from planning.whole.steiner import fill_table
from planning.whole.window import (
    MAX_WIRES,
    WINDOW,
    add_outputs,
    choose_wires,
    find_arcs,
    read_gates,
)

# One kind of move, drawn in proportion to `share`. Ranges include both ends.
MOVE = np.dtype(
    [
        *((name, np.int64) for name in ("share", "width")),
        *((name, np.int64, 2) for name in ("wires", "cnots")),
        *((name, np.float64, 2) for name in ("decay", "gate_cost")),
        *((name, np.float64) for name in ("noise", "heat")),
        *((name, np.int64) for name in ("tried", "found", "gain", "work")),
    ]
)

SEARCH = np.dtype(
    [
        ("window", WINDOW),
        ("scorer", SCORER),
        ("beam", BEAM),
        ("table", np.uint8, 1 << MAX_WIRES),
        ("random", np.int64, 1),
        ("temperature", np.float64),
        # Energy is the sum of these times the header's entries; so is the rank of the best draft.
        ("energy", np.float64, 3),
        ("rank", np.float64, 3),
        ("max_depth", np.int64),  # 0 for no limit
        ("max_t_depth", np.int64),
    ],
    align=True,
)
CURRENT, TRIAL, BEST = range(3)


@kernel
def anneal(
    searches: Any,
    states: Any,
    moves: Any,
    drafts: Any,
    wires: Any,
    graph: Any,
    loose: Any,
    beyond: Any,
    clocks: Any,
    waits: Any,
    work: int,
) -> None:
    """Make moves on `drafts[CURRENT]` until the beam has done `work` in all.

    `loose[end]` marks the wires that may trade places at each end of the segment.
    """
    run = searches[0]
    window, beam, scorer, table, random = run.window, run.beam, run.scorer, run.table, run.random
    current, trial, best = drafts[CURRENT], drafts[TRIAL], drafts[BEST]
    on_graph, by_depth, keep_depth = graph.shape[1] > 0, run.energy[1] > 0, run.max_depth > 0
    if beam.work == 0:
        measure_depths(current, beyond, clocks, keep_depth)
        copy_draft(current, best, np.bool_(True))
    while beam.work < work and current[CNOTS]:
        if random_below(random, 4) == 0:
            turn_round(current, trial)
            copy_draft(trial, current, np.bool_(True))
        tape, move = tape_of(current), moves[_draw_move(moves, random)]
        before = beam.work
        cnots = _between(move.cnots, random)
        span = 3 * cnots * len(tape) // (2 * current[CNOTS])
        window.start = max(
            0,
            random_below(random, len(tape) + min(span, len(tape)) // 4) - min(span, len(tape)) // 2,
        )
        while window.start and not tape[window.start - 1] & LAST:
            window.start -= 1
        choose_wires(window, tape, wires, graph, _between(move.wires, random), span + 8, random)
        find_arcs(window, wires, graph)
        read_gates(window, tape, wires, waits, cnots, on_graph)
        beam.work += 50 + (window.end - window.start) + len(tape) // 16
        if window.cnots == 0:
            continue
        _find_loose_wires(window, current, wires, loose[current[FACING]], on_graph)
        add_outputs(window)
        if on_graph:
            fill_table(table, window)
            beam.work += (1 << window.size) // 4
        if by_depth:
            run_clocks(current, window.start, beyond, clocks, keep_depth)
            beam.work += len(tape) // 4
        _vary_search(run, move, clocks, on_graph)
        allowance = -run.temperature * move.heat * math.log(1 - _uniform(random))
        extra = random_below(random, 4) if run.energy[1] > run.energy[0] else int(allowance)
        extra = min(extra, (len(room_of(trial)) - len(tape)) // 2)
        length = search(beam, states, scorer, window, table, window.cnots + extra)
        move.tried += 1
        move.work += beam.work - before
        if length < 0:
            continue
        move.found += 1
        move.gain += max(0, window.cnots - length)

        last = states[0, 0]
        copy_draft(current, trial, np.bool_(False))
        trial[LENGTH] = splice(
            tape, room_of(trial), wires, waits, window, beam, length, last, table
        )
        trial[CNOTS] += length - window.cnots
        old_joins, new_joins = joins(current, current[FACING]), joins(trial, trial[FACING])
        for i in range(window.size):
            new_joins[holder(window, last, window.slots - window.size + i)] = old_joins[
                window.wires[i]
            ]
        if by_depth or keep_depth:
            depth, t_depth = measure_depths(trial, beyond, clocks, keep_depth)
            beam.work += len(tape) // 2
            if keep_depth and (depth > run.max_depth or t_depth > run.max_t_depth):
                continue
        if _weigh(run.energy, trial) <= _weigh(run.energy, current) + allowance:
            copy_draft(trial, current, np.bool_(True))
        if _weigh(run.rank, trial) <= _weigh(run.rank, best):
            copy_draft(trial, best, np.bool_(True))


@inner
def _weigh(weights: Any, draft: Any) -> float:
    return weights[0] * draft[CNOTS] + weights[1] * draft[LAYERS] + weights[2] * draft[LATENESS]


@inner
def _uniform(random: Any) -> float:
    return random_below(random, np.int64(1 << 24)) / (1 << 24)


@inner
def _between(limits: Any, random: Any) -> int:
    return limits[0] + random_below(random, limits[1] - limits[0] + 1)


@inner
def _draw_move(moves: Any, random: Any) -> int:
    """The kind that is furthest behind its share of the work."""
    chosen = 0
    for i in range(1, len(moves)):
        if moves[i].work * moves[chosen].share < moves[chosen].work * moves[i].share:
            chosen = i
    moves[chosen].work += 50
    return chosen


@inner
def _vary_search(run: Any, move: Any, clocks: Any, on_graph: bool) -> None:
    """No one scoring suits all windows, and one that repeats finds nothing new."""
    window, beam, scorer, random = run.window, run.beam, run.scorer, run.random
    beam.width = move.width
    scorer.decay = move.decay[0] + (move.decay[1] - move.decay[0]) * _uniform(random)
    scorer.gate_cost = move.gate_cost[0] + (move.gate_cost[1] - move.gate_cost[0]) * _uniform(
        random
    )
    scorer.flat = scorer.gate_cost * scorer.output_weight
    scorer.idle_cost = 0.3 * _uniform(random) if run.energy[1] > 0 else 0
    for slot in range(window.slots):
        scorer.bias[slot] = 1 + move.noise * (2 * _uniform(random) - 1)
    interchangeable = not on_graph and window.loose == (1 << window.size) - 1
    for i in range(window.size):
        beam.salts[i] = scramble(random[0] ^ (0 if interchangeable else i))
        beam.clock[i] = clocks[window.wires[i], CNOT_DEPTH]


@inner
def _find_loose_wires(window: Any, draft: Any, wires: Any, loose: Any, on_graph: bool) -> None:
    """Those that may end anywhere, and on which all that follows the window can be relabelled."""
    joined, tape = joins(draft, draft[FACING]), tape_of(draft)
    window.loose = 0
    for i in range(window.size):
        window.loose |= loose[joined[window.wires[i]]] << i
    at = window.end
    while on_graph and window.loose and at < len(tape):
        local = wires[wire_of(tape[at])].local
        if local >= 0 and (is_cnot(tape[at]) or tape[at] & (ON_AN_ARC | IN_PLACE)):
            window.loose &= ~(1 << local)
        at += 1
