"""A wide, dense Clifford, built anew by sweeps along a path."""

import math
from collections.abc import Iterator

from cnot_core.budget import Budget
from cnot_core.graphs import parts_of
from cnot_core.layout import Layout
from cnot_core.network import Schedule
from plan_cnot.compiler.goal import NARROW
from plan_cnot.compiler.posing import Posed
from plan_cnot.compiler.starts.start import Start
from planning.pauli.building.sweeps import Sweeps
from planning.routing.graphs import Graph
from planning.routing.paths import branched_path
from planning.routing.trees import along_path

_END_ROTATIONS = 6  # for each qubit: any one-qubit gate at both ends


def _swept(form: Posed, budget: Budget) -> Posed | None:
    unit, network, pairs = form.unit, form.network, form.schedule.cnots
    if not is_dense(form):
        return None
    size = len({wire for pair in pairs for wire in pair})
    if len((sweeps := Sweeps(network)).inner_terms) > size:
        return None
    qubits, found = [qubit for part in parts_of(pairs) for qubit in part], list[Schedule]()
    wires = sorted(qubits) if unit.is_placed else range(network.width)
    for local in _trees(form.graph.restricted_to(wires), size):
        tree = {wires[wire]: wires[parent] for wire, parent in local.items()}
        wire_of = {} if unit.is_placed else dict(zip(qubits, tree, strict=True))
        initial = Layout.completed(wire_of, network.width)
        found += filter(None, [sweeps.along(tree, initial, budget, permute=unit.goal.permute)])
    best = min(found, key=lambda schedule: schedule.key(unit.goal.metric), default=None)
    return form.routed(best) if best else None


def is_dense(form: Posed) -> bool:
    """Whether it is nearly a Clifford, and a route could well take the size² gates of sweeps."""
    size = len({wire for pair in form.schedule.cnots for wire in pair})
    if not form.unit.goal.edges or size <= NARROW:  # on fewer qubits, building does better
        return False
    network, detour = form.network, 1 if form.unit.is_placed else math.sqrt(size)
    return (
        2 * detour * len(form.schedule.cnots) >= size**2
        and len(network.gates) <= (_END_ROTATIONS + 1) * size
        and all(gate.is_rotation for gate in network.gates)
        and 8 * sum(z.weight + x.weight for z, x in network.outputs) >= size**2
    )


def _trees(graph: Graph, size: int) -> Iterator[dict[int, int]]:
    """A path is the shallowest. A wire beside it takes half the gates, but holds the sweeps up."""
    if not (found := branched_path(graph, size, size)):
        return
    yield along_path(*found)
    path, neighbours = found[0], graph.coupling.neighbours
    for length in range(size // 3, len(path)):
        spine = path[:length]
        sides = {b: a for a in spine for b in neighbours[a] if b not in spine}
        if length + len(sides) >= size:
            cheapest = sorted(sides.items(), key=lambda edge: graph.weight(*edge))
            yield along_path(spine, dict(cheapest[: size - length]))
            return


START = Start("sweeps", _swept)
