"""Moves that commute, put side by side, as all of a graph state's can be."""

from collections import defaultdict

import rustworkx

from planning.states.rows import Move


def in_layers(moves: list[Move]) -> list[Move]:
    """Each in the first free layer after those with which it does not commute."""
    letter_of, taken = dict[int, int](), defaultdict[int, set[int]](set)
    floor, layered = dict[int, int](), []
    for move in _by_colour(moves):
        for wire, letter in (move[:2], move[2:]):
            if letter_of.get(wire) != letter:
                letter_of[wire], floor[wire] = letter, max(taken[wire], default=0)
        a, _, b, _ = move
        layer = max(floor[a], floor[b]) + 1
        while layer in taken[a] or layer in taken[b]:
            layer += 1
        taken[a].add(layer)
        taken[b].add(layer)
        layered.append((layer, move))
    return [move for _, move in sorted(layered)]


def _by_colour(moves: list[Move]) -> list[Move]:
    """If all commute, an edge colouring needs at most one layer more than the busiest wire."""
    pins = {pin for move in moves for pin in (move[:2], move[2:])}
    if len(pins) > len(dict(pins)) or len({frozenset(move[::2]) for move in moves}) < len(moves):
        return moves
    graph: rustworkx.PyGraph = rustworkx.PyGraph()
    graph.extend_from_edge_list([(a, b) for a, _, b, _ in moves])
    if rustworkx.is_bipartite(graph):
        colours = rustworkx.graph_bipartite_edge_color(graph)
    else:
        colours = rustworkx.graph_misra_gries_edge_color(graph)
    return [moves[at] for at in sorted(colours, key=lambda at: (colours[at], at))]
