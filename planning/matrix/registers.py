"""Openings for matrices that are made of blocks, such as the linear layers of ciphers.

Good circuits for these add whole registers to one another. One gate of such an addition gains
nothing by itself, so a search by single gates misses them. This beam moves by whole additions.
"""

from itertools import permutations

import numpy as np

from planning.matrix.beam import Scoring
from planning.matrix.draft import Array, Ends, gate_array
from planning.matrix.problem import WORD, Problem, unpacked

_CHILDREN = 600  # of the whole beam, at each step
_NOISE = 0.01  # of a score


def register_sizes(problem: Problem) -> list[int]:
    """The sizes that cut the matrix into blocks of which many are equal."""
    size, rows = problem.size, problem.task.rows
    found = []
    for count in (2, 4, 8) if size <= WORD and problem.task.coupling is None else ():
        bits, rest = divmod(size, count)
        if rest == 0 and bits >= 4:
            starts, mask = range(0, size, bits), (1 << bits) - 1
            blocks = [
                tuple(row >> j & mask for row in rows[i : i + bits]) for i in starts for j in starts
            ]
            filled = [block for block in blocks if any(block)]
            if 2 * len(set(filled)) <= len(filled):
                found.append(bits)
    return found


def open_by_registers(
    problem: Problem, bits: int, additions: int, scoring: Scoring, seed: int
) -> Ends:
    """That many additions of registers of `bits` wires, one of the best few sequences."""
    random, prices = np.random.default_rng(seed), np.append(0, scoring.curve(problem.size))
    pairs = list(permutations(range(0, problem.size, bits), 2))
    moves = [(side, control, target) for side in range(2) for control, target in pairs]
    mixer = random.integers(1 << 63, size=4 * problem.size, dtype=np.uint64)
    states = problem.views[np.newaxis, :, :, 0].view(np.uint64)
    paths, seen = np.empty((1, 0), np.int64), np.empty(0, np.uint64)
    for _ in range(additions):
        children = np.concatenate([_after(states, *move, bits) for move in moves])
        names, distinct = np.unique(children.reshape(len(children), -1) @ mixer, return_index=True)
        scores = prices[np.bitwise_count(children[distinct])].sum(axis=2) @ scoring.weights
        scores *= random.normal(1, _NOISE, len(scores))
        best = np.lexsort((scores, np.isin(names, seen)))[: _CHILDREN // len(moves)]
        move, parent = np.divmod(distinct[best], len(states))
        states, paths = children[distinct[best]], np.column_stack([paths[parent], move])
        seen = np.append(seen, names[best])
    chosen = int(random.integers(len(states) // 4 + 1))
    sides: tuple[list[tuple[int, int]], ...] = ([], [])
    for side, control, target in (moves[move] for move in paths[chosen]):
        sides[side].extend((control + bit, target + bit) for bit in range(bits))
    left = unpacked(states[chosen, 2, :, np.newaxis].view(np.int64))
    return Ends(gate_array(sides[0]), left, gate_array(sides[1][::-1]))


def _after(states: Array, side: int, source: int, target: int, bits: int) -> Array:
    """States are indexed by state, view and row."""
    states, mask = states.copy(), (1 << bits) - 1
    for view in (2 * side, 2 * side + 1):
        states[:, view, target : target + bits] ^= states[:, view, source : source + bits]
        states[:, 3 - view] ^= (states[:, 3 - view] >> source & mask) << target
        source, target = target, source
    return states
