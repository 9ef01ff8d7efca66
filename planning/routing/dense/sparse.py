"""The terms around dense layers, each on its own, with swaps by SABRE."""

from collections.abc import Iterable, Sequence

from cnot_core.circuit.operations import cnot
from cnot_core.network import ENTANGLER, Network, Step, entangler
from cnot_core.pauli import X, Z
from planning.routing.dense.loom import Letters
from planning.routing.dense.terms import TURN
from planning.routing.graphs import Graph
from planning.routing.router import joined_pair
from planning.routing.sabre import Demand, sabre_steps


def spelled(terms: Iterable[Step], network: Network, letters: list[Letters]) -> list[Step]:
    """As steps on qubits. Quarter turns change the `letters`."""
    steps = []
    for gate, logical in terms:
        pins = tuple([(qubit, letters[qubit][letter]) for qubit, letter in logical])
        if gate == TURN:
            steps.append(Step(ENTANGLER, pins))
            for qubit, axis in pins:
                letters[qubit] = [p if p in (0, axis) else p ^ axis for p in letters[qubit]]
        elif network.gates[gate].is_rotation and pins[1:]:
            (a, p), (b, q) = pins
            gathering = entangler(a, p, b, X if q == Z else Z)
            steps += [gathering, Step(gate, pins[1:]), gathering]
        else:
            steps.append(Step(gate, pins))
    return steps


def routed(
    steps: Sequence[Step], network: Network, wire_of: list[int], graph: Graph, seed: int
) -> list[Step]:
    """From the layout `wire_of`, which its swaps change."""
    demands = []
    for step in steps:
        qubits = tuple(dict.fromkeys(qubit for qubit, _ in step.pins))
        if step.gate == ENTANGLER:
            operation = cnot(*qubits)
        else:
            operation = network.gates[step.gate].operation
            operation = operation.on(qubits) if qubits[1:] else operation._replace(qubits=qubits)
        demands.append(Demand(operation._replace(source=step), joined_pair(operation)))
    found = []
    for one in sabre_steps(demands, wire_of, graph.coupling, seed):
        if isinstance(one, Demand):
            assert isinstance(one.operation.source, Step)
            gate, pins = one.operation.source
            found.append(Step(gate, tuple([(wire_of[qubit], p) for qubit, p in pins])))
        else:
            a, b = one
            first, second = wire_of.index(a), wire_of.index(b)
            wire_of[first], wire_of[second] = b, a
            found += [entangler(a, Z, b, X), entangler(b, Z, a, X), entangler(a, Z, b, X)]
    return found
