"""From a circuit in a device's gates to a shorter one in those gates."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from qiskit.circuit import Barrier, CircuitInstruction, QuantumCircuit

import plan_cnot
from cnot_core.coupling import Coupling
from plan_cnot.formats.qiskit_circuits import from_qiskit, to_qiskit
from plan_cnot.passes.recovery import recovered
from plan_cnot.qiskit_plugin.device import Device, Edge, gates_by_edge, two_qubit_gates

_HELD = "held by plan-cnot"  # the label of a barrier that stands in for a gate


class Replanned(NamedTuple):
    """Not verified yet. The input's output i is on wire `moved[i]` of the last two circuits."""

    recovered: QuantumCircuit
    planned: QuantumCircuit
    native: QuantumCircuit
    moved: tuple[int, ...]


def replanned(circuit: QuantumCircuit, device: Device, options: dict[str, Any]) -> Replanned | None:
    """None unless it has fewer two-qubit gates, and no more on any dead edge."""
    for found in _attempts(circuit, device, options):
        if not device.adds_dead_gates(found.native, circuit):
            return found if two_qubit_gates(found.native) < two_qubit_gates(circuit) else None
    return None


def _attempts(
    circuit: QuantumCircuit, device: Device, options: dict[str, Any]
) -> Iterator[Replanned]:
    live = device.graph(range(circuit.num_qubits))
    used = device.dead_edges.intersection(gates_by_edge(circuit))
    if live is None or not used:
        yield _planned(circuit, device, options | {"coupling": live})
        return
    # Qiskit has routed over dead edges. A plan that may use them often needs them less.
    wider = Coupling.from_edges([*live.arcs, *((a, b) for a, b in used)], size=live.size)
    yield _planned(circuit, device, options | {"coupling": wider})
    # Otherwise those gates stay where they are, which barriers do only if no output moves.
    fenced, held = _holding(circuit, used)
    found = _planned(fenced, device, options | {"coupling": live, "permute": False})
    plain, planned, native = (_released(version, held) for version in found[:3])
    yield Replanned(plain, planned, native, found.moved)


def _planned(circuit: QuantumCircuit, device: Device, options: dict[str, Any]) -> Replanned:
    plain = to_qiskit(recovered(from_qiskit(circuit))) if device.has_rotations else circuit
    result = plan_cnot.optimize(plain, **options)
    native = device.translation().run(result.circuit)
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
