"""Closes a frame on a graph, freeing one wire at a time, and never one that the rest still need."""

import numpy as np

from cnot_core.budget import Budget
from cnot_core.graphs import loose_wires
from cnot_core.pauli import Pauli, X, Z
from planning.kernels.arrays import BoolArray
from planning.pauli.building.builder import Builder
from planning.pauli.building.topology import topology_of
from planning.pauli.letters import move_of
from planning.pauli.pacing import Breadth
from planning.routing.graphs import Graph

_OTHERS_WEIGHT = 1.0  # of all other outputs together, beside the one that is being gathered


def close_on_graph(
    builder: Builder, graph: Graph, breadth: Breadth, budget: Budget, *, permute: bool, limit: float
) -> bool:
    """False if the budget ends first, or the builder passes `limit` entanglers."""
    size, distances = builder.size, graph.distances
    wires, outputs = list(range(size)), list(range(size))
    if not permute:
        builder.homes[:] = outputs
    while len(wires) > 1 and not budget.expired and builder.entanglers <= limit:
        blocks = builder.outputs
        spread = blocks.any(axis=3).sum(axis=1) + (blocks[:, 0] ^ blocks[:, 1]).any(axis=2)
        spare = loose_wires(graph.coupling.neighbours, wires)
        costs = spread[outputs] @ np.sqrt(distances[:, spare])
        if not permute:
            costs[np.not_equal.outer(outputs, spare)] = np.inf
        row, column = np.unravel_index(costs.argmin(), costs.shape)
        output, home = outputs[row], spare[column]
        wires.sort(key=lambda wire: wire != home)
        if costs[row, column]:
            builder.homes[output] = home
            builder.topology = topology_of(graph, size, wires)
            weights = np.zeros(size)
            weights[outputs], weights[output] = _OTHERS_WEIGHT / len(outputs) ** 0.5, 1.0
            builder.gather(output, weights, breadth.width, breadth.watch(budget))
            builder.take(_ladders(builder.outputs[output], graph.spanning_tree(wires)))
        wires.remove(home)
        outputs.remove(output)
    return len(wires) == 1


def _ladders(output: BoolArray, tree: list[tuple[int, int]]) -> list[int]:
    """Moves that gather an output's Z on the tree's root, and then its X without moving the Z."""
    z, x = (Pauli.of(enumerate((bits @ [Z, X]).tolist())) for bits in output)
    root, moves = tree[0][0], []

    def take(a: int, p: int, b: int, q: int) -> None:
        nonlocal z, x
        z, x = z.after_entangler(a, p, b, q), x.after_entangler(a, p, b, q)
        moves.append(move_of(a, b, 4 * q + p))

    for gathering_x in (False, True):
        for parent, child in reversed(tree):
            letter = (x if gathering_x else z).letter(child)
            if letter and not (x if gathering_x else z).letter(parent):
                take(child, letter % 3 + 1, parent, Z)
            if letter and gathering_x and parent == root:
                take(child, letter, parent, z.letter(root))
            elif letter:
                take(child, letter, parent, (x if gathering_x else z).letter(parent) % 3 + 1)
    return moves
