"""The beam that disentangles a state, one entangler at a time.

A key in its heap sorts the best first:

    | score | tie-breaker: 10 | place among the candidates: 16 |
"""

from typing import NamedTuple

import numpy as np

from planning.kernels import inner, kernel, random_below
from planning.kernels.arrays import Int32Array, Int64Array, Records
from planning.kernels.hashing import is_new
from planning.kernels.heap import keep, sort_heap
from planning.states.row_kernels import (
    FAR,
    FOCUS,
    HASH,
    LATENESS,
    PRICE,
    Search,
    Tables,
    apply_move,
    effect_of,
    letter_of,
    list_wires,
    measure_row,
    settle,
    toggled_span,
)

_PLACES = 0xFFFF


class Beam(NamedTuple):
    states: Int64Array  # [side, place]; the sides take turns
    places: Int64Array  # of the states that are alive
    heap: Int64Array
    candidates: Int64Array  # | the parent's rank | row: 16 | move: 32 |
    seen: Int64Array
    history: Int64Array  # [step, rank]: the candidate that it was
    neighbours: Int32Array  # [wire]: those of a graph, and then -1


@inner
def _offer(s: Search, t: Tables, beam: Beam, rank: int, count: int, move: int) -> int:
    """Scores one move, which has its row above it. Gives the new number of candidates."""
    state = beam.states[s.step & 1, beam.places[rank]]
    a, b, p, q = move >> 18 & 0x3FFF, move >> 4 & 0x3FFF, move >> 2 & 3, move & 3
    ours, theirs = state[s.clocks_at + a], state[s.clocks_at + b]
    if max(ours, theirs) >= s.max_depth:
        return count
    at_b, key_b = effect_of(s, t, state, a, p, b, q)
    at_a, key_a = effect_of(s, t, state, b, q, a, p)
    lateness = s.haste * (state[LATENESS] + 2 + abs(ours - theirs))
    score = state[PRICE] + at_a + at_b + lateness << 26
    is_full = count == len(beam.heap)
    if is_full and score > beam.heap[0]:
        return count
    key = state[HASH] + key_a + key_b + lateness ^ (s.step + 1) * 0x9E3779B97F
    score |= random_below(s.random, 1024) << 16
    if (is_full and score > beam.heap[0]) or not is_new(beam.seen, len(beam.seen), key):
        return count
    place = beam.heap[0] & _PLACES if is_full else count
    beam.candidates[place] = rank << 48 | move
    return keep(beam.heap, count, score | place)


@inner
def _offer_for(
    s: Search, t: Tables, beam: Beam, rank: int, count: int, row: int, left: int
) -> tuple[int, int]:
    """Offers moves that shorten one row. Gives the new count, and the tries that are left."""
    state = beam.states[s.step & 1, beam.places[rank]]
    weight, span = list_wires(s, t, state, row), state[s.spans_at + row]
    start = random_below(s.random, weight)
    for turn in range(weight):
        entry = t.listed[(start + turn) % weight]
        a, own = entry >> 2, entry & 3
        for at in range(beam.neighbours.shape[1] if s.on_graph else weight + 1):
            if s.on_graph:
                b = int(beam.neighbours[a, at])
            else:
                b = t.listed[at] >> 2 if at < weight else t.homes[row]
            if b < 0 or b == a:
                continue
            theirs = letter_of(s, state, row, b)
            wire, way = (a, -1) if theirs else (b, 1)  # it clears a, or else fills b
            if s.is_placed and toggled_span(s, t, state, row, wire, way) >= span:
                continue
            for letters in range(5, 16):
                p, q = letters >> 2, letters & 3
                helps = p == own and q != theirs if theirs else p != own
                if q and helps and not (s.is_css and p * q != 2):
                    count = _offer(s, t, beam, rank, count, row << 32 | a << 18 | b << 4 | letters)
                    left -= 1
        if left <= 0:
            break
    return count, left


@inner
def _expand(s: Search, t: Tables, beam: Beam, rank: int, count: int) -> int:
    """Offers one state's moves, those for the shortest rows first."""
    state = beam.states[s.step & 1, beam.places[rank]]
    left, span, first = s.tries, 1, random_below(s.random, s.rows)
    if s.is_focused and s.step and state[s.spans_at + state[FOCUS]] > 1:
        return _offer_for(s, t, beam, rank, count, state[FOCUS], left)[0]
    while left > 0:
        done, span = span, FAR
        for row in range(s.rows):
            own = state[np.uint64(s.spans_at + row)]
            span = min(span, own if own > done else FAR)
        s.work += s.rows >> 3
        if span == FAR:
            break
        for offset in range(s.rows):
            row = first + offset - (s.rows if first + offset >= s.rows else 0)
            if left > 0 and state[np.uint64(s.spans_at + row)] == span:
                count, left = _offer_for(s, t, beam, rank, count, row, left)
    return count


@kernel
def advance(searches: Records[Search], t: Tables, beam: Beam, work: int) -> None:
    """Takes steps until the search is over, or has done this much work in all."""
    s = searches[0]
    if s.step == 0:
        start = beam.states[0, 0]
        for row in range(s.rows):
            measure_row(s, t, start, row)
        settle(s, t, start)
        s.best_price = start[PRICE]
    while True:
        s.is_over = s.step >= min(len(beam.history), s.best_step + s.patience)
        s.is_over |= s.best_price == 0 or s.alive == 0
        if s.is_over or (s.work > work and s.step > 0):
            return
        count = 0
        for rank in range(s.alive):
            count = _expand(s, t, beam, rank, count)
        parents, children = beam.states[s.step & 1], beam.states[~s.step & 1]
        for place in range(count):
            candidate, child = beam.candidates[place], children[place]
            parent = parents[beam.places[candidate >> 48]]
            for at in range(len(child)):
                child[at] = parent[at]
            child[FOCUS] = candidate >> 32 & 0xFFFF
            apply_move(s, t, child, candidate & 0xFFFFFFFF)
            score = child[PRICE] + s.haste * child[LATENESS]
            keep(beam.heap, place, score << 26 | random_below(s.random, 1024) << 16 | place)
        s.work += count * children.shape[1] >> 4
        sort_heap(beam.heap, count)
        s.alive = 0
        for at in range(count):
            place = beam.heap[at] & _PLACES
            child = children[place]
            key = child[HASH] + s.haste * child[LATENESS]
            if s.alive < s.width and is_new(beam.seen, len(beam.seen), key):
                if child[PRICE] < s.best_price:
                    s.best_price, s.best_step, s.best_place = child[PRICE], s.step + 1, s.alive
                beam.places[s.alive], beam.history[s.step, s.alive] = place, beam.candidates[place]
                s.alive += 1
        s.step += 1
