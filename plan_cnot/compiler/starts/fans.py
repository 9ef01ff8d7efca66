"""Fan-in and fan-out along trees, where one qubit takes part in all gates of its part."""

from collections import Counter

from cnot_core.budget import Budget
from cnot_core.graphs import parts_of
from cnot_core.layout import Layout
from cnot_core.network import Schedule, Step
from plan_cnot.compiler.posing import Posed
from plan_cnot.compiler.starts.start import Start
from planning.routing.fans import fanned
from planning.routing.trees import SECONDS, broadcast_forest

_FEWEST_PARTNERS = 6  # of a hub; annealing finds the trees of fewer


def _fanned(form: Posed, budget: Budget) -> Posed | None:
    network, pairs = form.network, form.schedule.cnots
    if form.unit.is_placed or network.seals:
        return None
    edges = {(min(pair), max(pair)) for pair in pairs}
    partners = Counter(wire for edge in edges for wire in edge)
    are_stars = all(1 in (partners[a], partners[b]) for a, b in edges)
    if not are_stars or max(partners.values(), default=0) < _FEWEST_PARTNERS:
        return None
    if len(form.pairs) > len(pairs):  # an opaque gate needs an edge of its own
        return None
    uses, parts = Counter(wire for pair in pairs for wire in pair), parts_of(edges)
    sizes, by_depth = [len(part) for part in parts], form.unit.goal.metric.by_depth
    forest = broadcast_forest(
        form.graph, sizes, budget.effort_in(SECONDS), budget.seed, by_depth=by_depth
    )
    if forest is None:
        return None
    wire_of = dict[int, int]()
    for part, tree in zip(parts, forest, strict=True):  # the hub, and then the busiest first
        wires = [tree[0][0], *(child for _, child in tree)]
        wire_of.update(zip(sorted(part, key=uses.__getitem__, reverse=True), wires, strict=True))
    move = Layout.completed(wire_of, network.width)
    steps = (Step(g, tuple((move[w], p) for w, p in pins)) for g, pins in form.schedule.steps)
    found = fanned(network, steps, {tree[0][0]: tree for tree in forest})
    return form.routed(Schedule(tuple(found), form.schedule.initial.then(move)))


START = Start("fans", _fanned)
