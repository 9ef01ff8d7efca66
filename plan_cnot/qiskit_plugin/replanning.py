"""From a circuit in a device's gates to a shorter one in those gates."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from qiskit.circuit import Barrier, CircuitInstruction, QuantumCircuit

import plan_cnot
from cnot_core.coupling import Coupling
from plan_cnot.formats.qiskit_circuits import from_qiskit, to_qiskit
from plan_cnot.qiskit_plugin.constraints import Constraints, Edge
from plan_cnot.qiskit_plugin.scores import gates_by_edge
from plan_cnot.rewrites.recovery import recovered

Options = dict[str, Any]  # of `optimize`
_HELD = "held by plan-cnot"  # the label of a barrier that stands in for a gate


class Replanned(NamedTuple):
    """Not verified yet. The input's output i is on wire `moved[i]` of the last two circuits."""

    recovered: QuantumCircuit
    planned: QuantumCircuit
    native: QuantumCircuit
    moved: tuple[int, ...]


def replanned(
    circuit: QuantumCircuit, constraints: Constraints, options: Options
) -> Replanned | None:
    """None unless it has fewer two-qubit gates, and no more on any dead edge."""
    before = gates_by_edge(from_qiskit(circuit))
    used = constraints.dead_edges.intersection(before)
    for found in _attempts(circuit, constraints, used, options) if before else ():
        after = gates_by_edge(from_qiskit(found.native))
        if constraints.dead_edges.isdisjoint(after - before):
            return found if after.total() < before.total() else None
    return None


def _attempts(
    circuit: QuantumCircuit, constraints: Constraints, used: frozenset[Edge], options: Options
) -> Iterator[Replanned]:
    """`used` are the dead edges on which the circuit has gates."""
    live = constraints.graph(range(circuit.num_qubits))
    if live is None or not used:
        yield _planned(circuit, constraints, options | {"coupling": live})
        return
    # Qiskit has routed over dead edges. A plan that may use them often needs them less.
    wider = Coupling.from_edges([*live.arcs, *((a, b) for a, b in used)], size=live.size)
    yield _planned(circuit, constraints, options | {"coupling": wider})
    # Otherwise those gates stay where they are, which barriers do only if no output moves.
    fenced, held = _holding(circuit, used)
    found = _planned(fenced, constraints, options | {"coupling": live, "permute": False})
    plain, planned, native = (_released(version, held) for version in found[:3])
    yield Replanned(plain, planned, native, found.moved)


def _planned(circuit: QuantumCircuit, constraints: Constraints, options: Options) -> Replanned:
    plain = to_qiskit(recovered(from_qiskit(circuit))) if constraints.has_rotations else circuit
    result = plan_cnot.optimize(plain, **options)
    native = constraints.translation().run(result.circuit)
    return Replanned(plain, result.circuit, native, result.final_layout)


def _holding(
    circuit: QuantumCircuit, edges: frozenset[Edge]
) -> tuple[QuantumCircuit, dict[str, CircuitInstruction]]:
    """With a barrier for each gate on `edges`; and those gates, by their barriers' labels."""
    fenced, held = circuit.copy_empty_like(), {}
    for position, item in enumerate(circuit.data):
        wires = Edge(circuit.find_bit(qubit).index for qubit in item.qubits)
        if wires in edges and not item.clbits and not item.is_directive():
            held[label := f"{_HELD} {position}"] = item
            item = item.replace(operation=Barrier(2, label=label), params=[])
        fenced._append(item)
    return fenced, held


def _released(circuit: QuantumCircuit, held: dict[str, CircuitInstruction]) -> QuantumCircuit:
    result = circuit.copy_empty_like()
    for item in circuit.data:
        result._append(held.get(item.label, item))
    return result
