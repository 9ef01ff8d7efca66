"""A beam over a table of terms and outputs, one entangler a level. It can pause and go on."""

from typing import NamedTuple

import numpy as np

from planning.kernels import inner, kernel, lowest_bit, scramble
from planning.kernels.arrays import Int32Array, Int64Array, Record, Records, UInt32Array
from planning.kernels.hashing import is_new
from planning.kernels.heap import sort_heap
from planning.pauli.building.score import UNIT, Scoring, Workspace, score, weight_that_covers
from planning.pauli.building.table import Table, apply_entangler, first_pin
from planning.pauli.building.topology import Topology
from planning.pauli.frontier import (
    MAX_SCORE,
    Frontier,
    Parent,
    keys_of,
    offer_children,
    parent_of,
    toll_of,
    trace_back,
)
from planning.pauli.lanes import below, load
from planning.pauli.letters import entangle, unpacked_move

# The columns of `States.counts`.
KEY, PLACED, TOLLS = range(3)
NO_FOCUS = -1
_MOST_URGENCY = 256 * UNIT


class Beam(Record):
    frontier: Frontier
    level: int
    alive: int
    work: int
    best: int  # the state to go on from
    is_done: bool
    quota: int  # it is done once a state has placed so many terms,
    focus: int  # or has gathered the output whose Z is this column on its home wire
    most_placed: int
    stalled: int  # levels since that last grew
    patience: int  # for so many
    attention: int  # only about so many of the lightest terms are scored; 0 for all
    heaviest: int  # the weight of the last of those


class States(NamedTuple):
    """Each has two levels, and in each a row for every state."""

    tables: UInt32Array
    frames: Int64Array
    clocks: Int32Array
    counts: Int64Array


@kernel
def advance(
    beams: Records[Beam],
    states: States,
    scoring: Scoring,
    topology: Topology,
    space: Workspace,
    salts: Int64Array,
    history: Int64Array,
    work: int,
) -> None:
    """Go on until the beam is done, its history is full, or it has done `work` in all."""
    beam = beams[0]
    frontier, stride = beam.frontier, space.changes.shape[1]
    while beam.work < work and not beam.is_done:
        now, then = beam.level & 1, ~beam.level & 1
        overdue = max(0, beam.stalled - beam.patience)
        urgency = min(_MOST_URGENCY, overdue * overdue * UNIT / 16)
        frontier.count, frontier.cut, base = 0, MAX_SCORE, 0.0
        size, first = len(salts), len(scoring.homes)
        least = max(2, beam.heaviest - 2) if beam.attention else size
        beam.heaviest = weight_that_covers(
            states.tables[now, 0], first, beam.attention, least, size
        )
        for index in range(beam.alive):
            counts = states.counts[now, index]
            table = states.tables[now, index]
            total, effort = score(table, scoring, topology, space, urgency, beam.heaviest)
            total += counts[PLACED] * scoring.placed + counts[TOLLS]
            base = base if index else total
            total = max(-MAX_SCORE, min(MAX_SCORE, total - base))
            offer = Parent(
                index, int(total), counts[KEY], states.frames[now, index], states.clocks[now, index]
            )
            offer_children(frontier, offer, space.changes, stride, topology.edges, salts)
            beam.work += 60 + effort + len(topology.edges) // 4
        sort_heap(frontier.heap, frontier.count)
        beam.is_done, alive = frontier.count == 0, 0
        for candidate in frontier.heap[: frontier.count]:
            history[beam.level * frontier.width + alive] = candidate
            parent = parent_of(candidate)
            _make_child(states, now, parent, alive, candidate, salts)
            table, counts = states.tables[then, alive], states.counts[then, alive]
            placed, key = _place_terms(table, scoring, table.shape[1], history[:0])
            counts[TOLLS] += toll_of(
                frontier, topology.edges, candidate, states.clocks[now, parent]
            )
            counts[KEY] ^= key
            counts[PLACED] += placed
            if counts[PLACED] > beam.most_placed:
                beam.most_placed, beam.stalled = counts[PLACED], -1
            if _has_arrived(beam, table, counts[PLACED], scoring.homes):
                beam.is_done, beam.best = True, alive
                break
            # The best child stays in any case, so that the beam never dies out.
            alive += not placed or is_new(frontier.seen, frontier.width, counts[KEY]) or not alive
        beam.alive, beam.stalled = alive, beam.stalled + 1
        beam.level += frontier.count > 0
        beam.is_done |= (beam.level + 1) * frontier.width > len(history)


@kernel
def follow(
    beams: Records[Beam],
    history: Int64Array,
    table: Table,
    scoring: Scoring,
    horizon: int,
    events: Int64Array,
) -> int:
    """Apply the best plan to a whole table, placing terms among its first columns.

    An event is a move, or ~(column << 12 | wire << 2 | letter) for a term. Gives their number.
    """
    beam = beams[0]
    plan = events[len(events) - beam.level :]
    trace_back(history, beam.frontier.width, beam.level, beam.best, plan)
    count, _ = _place_terms(table, scoring, horizon, events)
    for candidate in plan:
        a, p, b, q = unpacked_move(candidate)
        apply_entangler(table, table, a, p, b, q)
        events[count] = candidate & 0xFFFFFF
        count += 1 + _place_terms(table, scoring, horizon, events[count + 1 :])[0]
    return count


@inner
def _make_child(
    states: States, now: int, parent: int, child: int, move: int, salts: Int64Array
) -> None:
    a, p, b, q = unpacked_move(move)
    apply_entangler(states.tables[now, parent], states.tables[1 - now, child], a, p, b, q)
    old_frame, frame = states.frames[now, parent], states.frames[1 - now, child]
    old_clock, clock = states.clocks[now, parent], states.clocks[1 - now, child]
    for wire in range(len(clock)):
        frame[2 * wire], frame[2 * wire + 1] = old_frame[2 * wire], old_frame[2 * wire + 1]
        clock[wire] = old_clock[wire]
    entangle(frame, a, p, b, q)
    old, counts = states.counts[now, parent], states.counts[1 - now, child]
    counts[KEY] = old[KEY] ^ keys_of(old_frame, salts, a, b) ^ keys_of(frame, salts, a, b)
    counts[PLACED], counts[TOLLS] = old[PLACED], old[TOLLS]
    clock[a] = clock[b] = max(clock[a], clock[b]) + 1


@inner
def _place_terms(
    table: Table, scoring: Scoring, horizon: int, events: Int64Array
) -> tuple[int, int]:
    """Clear each term of weight 1 that no earlier one holds up. Gives their number, and a hash."""
    first, placed, key = len(scoring.homes), 0, 0
    for start in range(first, horizon, 16):
        singles = below(load(table[-1], start) - 1, 1)
        while singles:
            column = start + lowest_bit(singles)
            singles &= singles - 1
            wire, letter = first_pin(table, column)
            z, x = table[2 * (wire >> 5)], table[2 * (wire >> 5) + 1]
            with_z, with_x = np.uint32(-(letter >> 1)), np.uint32(-(letter & 1))
            clashes = np.uint32(0)
            for earlier in range(first, column if scoring.before.shape[1] else 0):
                clashes |= z[earlier] & with_z ^ x[earlier] & with_x
            if not clashes >> (wire & 31) & 1:
                z[column] = x[column] = table[-1, column] = 0
                if len(events):
                    events[placed] = ~(column << 12 | wire << 2 | letter)
                placed, key = placed + 1, key ^ scramble(column)
    return placed, key


@inner
def _has_arrived(beam: Beam, table: Table, placed: int, homes: Int64Array) -> bool:
    if beam.focus == NO_FOCUS:
        return placed >= beam.quota
    is_gathered = table[-1, beam.focus] + table[-1, beam.focus + 1] == 2
    return is_gathered and first_pin(table, beam.focus)[0] == homes[beam.focus]
