"""Dense Cliffords on a graph, in about n² entanglers at a depth of about 5n.

A sweep gathers one Pauli on the root of a tree, and two sweeps give the root its output. All run
the same way along a path, so each follows two layers behind the last. A wire costs one entangler,
or two if the Pauli has a gap there. Either of two entanglers will do, and that choice closes the
gaps of the Pauli that is swept next.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import pairwise, product

import numpy as np

from cnot_core.budget import Budget
from cnot_core.layout import Layout
from cnot_core.network import Network, Schedule, Step, entangler
from cnot_core.pauli import LETTERS, Pauli, X, Z
from planning.kernels.arrays import UInt8Array
from planning.pauli.building.table import bits_of

_Edges = list[tuple[int, int]]  # (child, parent), with each wire's children before it
_Way = tuple[tuple[int, int], ...]  # entanglers on one edge: the child's letter and the parent's


class Sweeps:
    """Solves a network of rotations. All but those at either end take a sweep of their own."""

    def __init__(self, network: Network) -> None:
        self._axes = [gate.needs[0] for gate in network.gates]
        triples = [(z, x, Pauli(z.z ^ x.z, z.x ^ x.x)) for z, x in network.outputs]
        self._outputs = [pauli for triple in triples for pauli in triple]
        at_the_end = {pauli[:2] for pauli in self._outputs}
        self._early, rest = self._leading(range(len(self._axes)), lambda axis: axis.weight == 1)
        late, rest = self._leading(rest[::-1], lambda axis: axis[:2] in at_the_end)
        self._late, self.inner_terms = late[::-1], rest[::-1]

    def _leading(
        self, terms: Iterable[int], is_local: Callable[[Pauli], bool]
    ) -> tuple[list[int], list[int]]:
        """(the local terms that can go first, the rest)."""
        axes, first, rest = self._axes, list[int](), list[int]()
        for term in terms:
            passes = (axes[term].commutes_with(axes[other]) for other in rest)
            (first if is_local(axes[term]) and all(passes) else rest).append(term)
        return first, rest

    def along(
        self, tree: Mapping[int, int], initial: Layout, budget: Budget, *, permute: bool
    ) -> Schedule | None:
        """None if the budget ends first.

        `tree` has the parent of each entangled wire, or the wire itself at the top. Wires get
        their outputs in its order, so children come first.
        """
        frame, roots = _Frame([*self._outputs, *self._axes], initial, tree), list(tree)
        first, edges = len(self._outputs), frame.edges_to(roots[0])
        left = np.flatnonzero(frame.letters[roots, :first].any(axis=0)).tolist()

        def place(term: int) -> None:
            frame.steps.append(Step(term, (frame.pin_of(first + term),)))

        def rows_for(root: int) -> list[int]:
            return left if permute else [row for row in left if initial[row // 3] == root]

        for term in self._early:
            place(term)
        for term, later in pairwise([*self.inner_terms, *self.inner_terms[-1:]]):
            if np.count_nonzero(frame.letters[:, first + term]) > 1:
                frame.sweep(first + term, [first + later], edges)
            place(term)
        row = frame.sweep(-1, rows_for(roots[0]), edges)
        for root, following in pairwise(roots):
            if budget.expired:
                return None
            edges, own = frame.edges_to(root), [row - row % 3 + at for at in range(3)]
            left = [other for other in left if other not in own]
            partner = frame.sweep(row, [other for other in own if other != row], edges)
            row = frame.sweep(partner, rows_for(following), edges, kept=frame.pin_of(row)[1])
            frame.drop(root)
        for term in self._late:
            place(term)
        return Schedule(tuple(frame.steps), initial)


class _Frame:
    def __init__(self, paulis: Sequence[Pauli], initial: Layout, tree: Mapping[int, int]) -> None:
        self.steps: list[Step] = []
        letters = bits_of([*paulis, Pauli()], len(initial)) @ np.array([Z, X], np.uint8)
        self.letters = letters.T[list(initial.inverse())]  # [wire, row]; the last row is empty
        self._neighbours: dict[int, list[int]] = {wire: [] for wire in tree}
        for wire, parent in reversed(list(tree.items())):
            if wire != parent:
                self._neighbours[wire].append(parent)
                self._neighbours[parent].append(wire)

    def pin_of(self, row: int) -> tuple[int, int]:
        wire = int(self.letters[:, row].argmax())
        return wire, int(self.letters[wire, row])

    def drop(self, leaf: int) -> None:
        self._neighbours[self._neighbours.pop(leaf)[0]].remove(leaf)

    def edges_to(self, root: int) -> _Edges:
        edges = [(root, root)]
        for wire, parent in edges:
            edges += [(other, wire) for other in self._neighbours[wire] if other != parent]
        return edges[:0:-1]

    def sweep(self, row: int, choices: list[int], edges: _Edges, kept: int = 0) -> int:
        """Gathers a row, and gives the choice that it could make cheapest to gather next.

        The row's partner may be on the root already, as the letter `kept`.
        """
        letters, root = self.letters, edges[-1][1]
        states = letters[:, [row]] << 2 | letters[:, choices]  # all are steered side by side
        is_used, taken = np.zeros(states.shape, np.uint8), []
        for child, parent in edges:
            is_leaf = len(self._neighbours[child]) == 1
            ways, after = _steering(is_leaf, kept if parent == root else 0)
            pairs = states[child] << 4 | states[parent]
            states[child], states[parent] = after.take(pairs, axis=1)
            is_used[child] |= states[child]
            is_used[parent] |= is_used[child]
            taken.append((ways, pairs))
        states[root] = is_used[root] = 0
        best = (2 * np.count_nonzero(is_used, axis=0) - np.count_nonzero(states, axis=0)).argmin()
        for (child, parent), (ways, pairs) in zip(edges, taken, strict=True):
            if way := ways[pairs[best]]:
                both = letters[child] << 2 | letters[parent]
                letters[child], letters[parent] = _effect(way).take(both, axis=1)
                self.steps += [entangler(child, p, parent, q) for p, q in way]
        return choices[best]


def _after(way: _Way, child: int, parent: int) -> tuple[int, int]:
    for p, q in way:
        child, parent = child ^ p * (parent not in (0, q)), parent ^ q * (child not in (0, p))
    return child, parent


@cache
def _effect(way: _Way) -> UInt8Array:
    """[the child or the parent, 4 × the child's letter + the parent's]."""
    return np.array([_after(way, *pair) for pair in product(range(4), repeat=2)], np.uint8).T.copy()


@cache
def _steering(is_leaf: bool, kept: int) -> tuple[list[_Way], UInt8Array]:
    """The best way to clear the child, and the two new states, by 16 × its state + the parent's.

    A wire's state is 4 × the letter that is swept + that of the next Pauli, which should have
    letters on inner wires and none on leaves.
    """
    entanglers = list(product(LETTERS, [kept] if kept else LETTERS))
    ways = [way for count in range(3) for way in product(entanglers, repeat=count)]
    chosen, states = list[_Way](), []
    clearing = {
        pair: [way for way in ways if not _after(way, *pair)[0]] or [()]
        for pair in product(range(4), repeat=2)
    }
    for child, next_child, parent, next_parent in product(range(4), repeat=4):
        ranked, able = [], clearing[child, parent]
        for way in (way for way in able if len(way) == len(able[0])):
            _, carried = _after(way, child, parent)
            below, above = _after(way, next_child, next_parent)
            # A letter that differs from the carried one outlasts the next entangler.
            rank = bool(below) == is_leaf, not above, above == carried
            ranked.append((rank, way, (below, carried << 2 | above)))
        _, way, state = min(ranked)
        chosen.append(way)
        states.append(state)
    return chosen, np.array(states, np.uint8).T.copy()
