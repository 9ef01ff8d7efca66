"""GHZ states, and others that are mostly twins, grown from known zeros along trees."""

from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.circuit.operations import Circuit, Operation
from cnot_core.circuit.terms import as_ladders
from cnot_core.coupling import Coupling
from cnot_core.graphs import parts_of
from cnot_core.layout import Layout
from cnot_core.network import network_of
from plan_cnot.compiler.passes.states import Opening, prepared_anew
from plan_cnot.compiler.posing import Posed, posed
from plan_cnot.compiler.starts.start import Start
from planning.routing.router import Router, joined_pair
from planning.routing.trees import SECONDS, Tree, broadcast_forest, wires_of
from planning.states.problem import problem_of
from planning.states.twins import twin_classes

_FEWEST_TWINS = 5  # fewer do as well on a path
_MOST_GATES = 4  # that follow, for each qubit; more would decide the placement


def _grown(form: Posed, budget: Budget) -> Posed | None:
    unit, goal = form.unit, form.unit.goal
    if unit.is_placed or not goal.zero or goal.any_order or len(form.pairs) < _FEWEST_TWINS - 1:
        return None
    parts = parts_of(form.pairs)
    if len(form.pairs) > (1 + _MOST_GATES) * (size := sum(map(len, parts))):
        return None
    circuit = unit.circuit.with_operations(as_ladders(unit.circuit.operations))
    opening = Opening.of(circuit)
    state, zero = network_of(Circuit(goal.size, tuple(opening.leading))), opening.zeros_of(unit)
    classes = twin_classes(problem_of(state.outputs, zero, None, moves_outputs=False))
    if not classes or len(classes[0]) < _FEWEST_TWINS or 2 * sum(map(len, classes)) < size:
        return None
    # The largest class comes first in its part, and an unknown input first in its class.
    order = [qubit for twins in classes for qubit in sorted(twins, key=zero.__contains__)]
    parts = parts_of([*_pairs(opening.leading), *_pairs(opening.rest)])
    parts = [list(dict.fromkeys([*(q for q in order if q in part), *part])) for part in parts]
    sizes, by_depth = [len(part) for part in parts], goal.metric.by_depth
    forest = broadcast_forest(
        form.graph, sizes, budget.effort_in(SECONDS), budget.seed, by_depth=by_depth
    )
    if forest is None:
        return None
    wire_of = {
        qubit: wire
        for part, tree in zip(parts, forest, strict=True)
        for qubit, wire in zip(part, _depth_first(tree, tree[0][0]), strict=True)
    }
    rest, regions = circuit.with_operations(opening.rest), list(map(wires_of, forest))
    arcs = (arc for arc in form.graph.coupling.arcs if any(one >= set(arc) for one in regions))
    router = Router(rest, Coupling(goal.size, frozenset(arcs)), permute=True)
    joined = {qubit for pair in _pairs(opening.rest) for qubit in pair}
    if joined and wire_of.keys() == classes[0].keys():  # so any qubit may have any wire
        if not (fit := router.without_swaps() or router.by_sabre(budget.seed)):
            return None
        spare = (
            wire for wire in wire_of.values() if wire not in map(fit.initial.__getitem__, joined)
        )
        wire_of = {q: fit.initial[q] if q in joined else next(spare) for q in wire_of}
    initial = Layout.completed(wire_of, goal.size)
    if not (routed := router.from_layout(initial, budget.seed)):
        return None
    inputs, leading = ([op.relabelled(initial) for op in ops] for ops in opening[:2])
    opening = Opening(inputs, leading, list(routed.plan.circuit.operations))
    on_wires = circuit.with_operations(op for ops in opening for op in ops)
    unit = unit.moved(on_wires, initial, routed.plan.layout)
    edges = Coupling.from_edges((edge for tree in forest for edge in tree), size=goal.size)
    prepared = prepared_anew(unit, opening, edges, replace(budget, work=0, deadline=None))
    return posed(prepared.placed()) if prepared else None


def _pairs(operations: list[Operation]) -> list[tuple[int, int]]:
    return [(pair[0], pair[1]) for pair in map(joined_pair, operations) if pair]


def _depth_first(tree: Tree, top: int) -> list[int]:
    """So that the first wires are connected, and the last are near one another."""
    order, stack = [], [top]
    while stack:
        order.append(stack.pop())
        stack += [child for parent, child in reversed(tree) if parent == order[-1]]
    return order


START = Start("trees", _grown)
