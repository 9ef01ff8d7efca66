"""Trees along which one wire soon reaches many, each wire passing on to one neighbour a layer."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import pairwise
from random import Random
from typing import NamedTuple

from cnot_core.graphs import parts_of
from cnot_core.loss import Loss
from planning.routing.graphs import Graph

Tree = list[tuple[int, int]]  # (parent, child) from the root on, in the quickest order

SECONDS = 6  # that a forest may take at normal effort, with some to spare
_FEWEST_TRIES, _TRIES = 40, 400  # the second for each unit of effort
_AFRESH, _RIVALS = 0.25, 12  # the first is a share of the tries
_LATE = 1000  # typical edges, for each layer too many
_HASTE = (0.02, 3.0)  # the range of what a layer counts for, in typical edges


def broadcast_forest(
    graph: Graph, sizes: Sequence[int], effort: float, seed: int, *, by_depth: bool
) -> list[Tree] | None:
    """A tree of each size, on wires of its own. The largest must come first."""
    grower = _Grower(graph, seed, by_depth)
    for is_tight in (False, True):
        free, forest = set(range(graph.coupling.size)), list[Tree]()
        for at, size in enumerate(sizes):
            trees = grower.trees(free, size, effort * size / sum(sizes))
            later = sizes[at + 1 :]
            if is_tight and later:
                trees.sort(key=lambda tree: _rim(graph, free, tree))
            roomy = (one for one in trees if _has_room(graph, free - wires_of(one), later))
            if (tree := next(roomy, None)) is None:
                break
            forest.append(tree)
            free -= wires_of(tree)
        else:
            return forest
    return None


def broadcast_over(graph: Graph, wires: Collection[int], root: int | None) -> Tree:
    """Of two or more connected wires. Without a root, it starts where that is quickest."""
    return _Grower(graph, 0, by_depth=True, root=root).trees(set(wires), len(wires), 0)[0]


def along_path(path: list[int], sides: dict[int, int]) -> dict[int, int]:
    """Each wire's parent, along the path, and after all that hangs from the wire."""

    def hanging(wire: int, parent: int) -> Iterator[tuple[int, int]]:
        for child in (child for child in sides if sides[child] == wire):
            yield from hanging(child, wire)
        yield wire, parent

    return dict(edge for link in pairwise([*path, path[-1]]) for edge in hanging(*link))


def wires_of(tree: Tree) -> set[int]:
    return {wire for edge in tree for wire in edge}


def _has_room(graph: Graph, free: set[int], sizes: Sequence[int]) -> bool:
    """By the sizes of the connected parts alone."""
    arcs = (arc for arc in graph.coupling.arcs if free.issuperset(arc))
    rooms = [len(part) for part in parts_of(arcs)] if sizes else []
    for size in sizes:
        if not (able := [room for room in rooms if room >= size]):
            return False
        rooms[rooms.index(min(able))] -= size
    return True


def _rim(graph: Graph, free: set[int], tree: Tree) -> int:
    """The free wires beside it. They are few if it lies in a corner and encloses none."""
    wires, neighbours = wires_of(tree), graph.coupling.neighbours
    return len({other for wire in wires for other in neighbours[wire]} & free - wires)


class _Found(NamedTuple):
    key: tuple[int, ...]
    depth: int
    tree: Tree


class _Grower:
    def __init__(self, graph: Graph, seed: int, by_depth: bool, root: int | None = None) -> None:
        self._metric, self._by_depth = graph.metric, by_depth
        self._root, self._random = root, Random(seed)
        self._care = 4 if graph.is_weighted else 1  # where edges are alike, trees soon tie
        neighbours, unit = graph.coupling.neighbours, graph.typical_weight
        readout = self._metric.readout if isinstance(self._metric, Loss) else [0] * len(neighbours)
        self._prices = [
            {b: (graph.weight(a, b) + readout[b]) / unit for b in near}
            for a, near in enumerate(neighbours)
        ]

    def trees(self, free: set[int], size: int, effort: float) -> list[Tree]:
        """The best first. Trees grow afresh, and then ever fewer of the best are regrown."""
        random, roots = self._random, sorted(free) if self._root is None else [self._root]
        tries = min(int(self._care * (_FEWEST_TRIES + _TRIES * effort)), size * len(free))
        found = list[_Found]()
        for number in range(tries if len(free) >= size else 0):
            root = random.choice(roots)
            stump, depth, rival = {root: root}, size, None
            if found and number > _AFRESH * tries:
                found.sort()
                rival = int(random.random() * min(len(found), _RIVALS * (1 - number / tries) ** 2))
                stump = self._lopped(found[rival].tree)
                depth = found[rival].depth + random.choice((-1, -1, 0, 0, 1))
            haste = _HASTE[0] * (_HASTE[1] / _HASTE[0]) ** random.random()
            most = size + round((size - len(stump) + size / 4) * random.uniform(0, 0.6))
            if len(parents := self._grown(stump, free, most, haste)) < size:
                continue
            tree, depth = self._ordered(self._pruned(parents, size, haste, depth))
            new = _Found((depth * self._by_depth, *self._metric.rank(tree)), depth, tree)
            if rival is None:
                found.append(new)
            elif new.key <= found[rival].key:
                found[rival] = new
        return [one.tree for one in sorted(found)]

    def _lopped(self, tree: Tree) -> dict[int, int]:
        """Less a few branches, the dear ones more often."""
        prices = [self._prices[parent][child] ** 2 for parent, child in tree]
        cuts, parents = self._random.choices(tree, prices, k=2), {tree[0][0]: tree[0][0]}
        for parent, child in tree:
            if parent in parents and (parent, child) not in cuts:
                parents[child] = parent
        return parents

    def _grown(
        self, stump: dict[int, int], free: set[int], size: int, haste: float
    ) -> dict[int, int]:
        """Each wire's parent, from the root on. It takes next a wire that is cheap and near."""
        parents, steps, draw = dict[int, int](), dict[int, int](), self._random.random
        queue = [(float(at), *edge) for at, edge in enumerate(stump.items(), -len(stump))]
        while queue and len(parents) < size:
            _, wire, parent = heappop(queue)
            if wire not in parents:
                parents[wire], steps[wire] = parent, steps.get(parent, 0) + 1
                for other, price in self._prices[wire].items():
                    if other in free and other not in parents and other not in stump:
                        heappush(queue, (price + haste * (steps[wire] + draw()), other, wire))
        return parents

    def _pruned(
        self, parents: dict[int, int], size: int, haste: float, depth: int
    ) -> dict[int, int]:
        """Without its dearest and latest leaves. Each loss may make others earlier."""
        while excess := len(parents) - size:
            children = _children(parents)
            times = {child: time for time, _, child in _timed(next(iter(parents)), children)}
            costs = {
                w: -self._prices[parents[w]][w] - haste * time / 4 - _LATE * max(0, time - depth)
                for w, time in times.items()
            }
            leaves = [(cost, wire) for wire, cost in costs.items() if not children[wire]]
            heapify(leaves)
            for _ in range(1 + 2 * excess // 3 if excess > 3 else excess):
                _, leaf = heappop(leaves)
                children[parent := parents.pop(leaf)].remove(leaf)
                if not children[parent] and parent in costs:
                    heappush(leaves, (costs[parent], parent))
        return parents

    def _ordered(self, parents: dict[int, int]) -> tuple[Tree, int]:
        """With its depth. A free root moves toward its slowest branch while that gains."""
        best = None
        while True:
            root, children = next(iter(parents)), _children(parents)
            timed = sorted(_timed(root, children))
            if best and timed[-1][0] >= best[1]:
                return best
            best = [(parent, child) for _, parent, child in timed], timed[-1][0]
            if self._root is not None:
                return best
            heir = children[root][0]
            parents = {heir: heir, root: heir} | {c: p for p, c in best[0][1:]}


def _children(parents: dict[int, int]) -> dict[int, list[int]]:
    """Those whose branches take longest come first."""
    children, layers = defaultdict[int, list[int]](list), dict[int, int]()
    for wire, parent in reversed(parents.items()):
        own = children[wire]
        own.sort(key=layers.__getitem__, reverse=True)
        layers[wire] = max([at + layers[child] for at, child in enumerate(own, 1)], default=0)
        if parent != wire:
            children[parent].append(wire)
    return children


def _timed(root: int, children: dict[int, list[int]]) -> Iterator[tuple[int, int, int]]:
    """Each edge, as its layer, parent and child."""
    reached = [(0, root)]
    for since, wire in reached:
        for time, child in enumerate(children[wire], since + 1):
            reached.append((time, child))
            yield time, wire, child
