"""Which qubits, wires and edges a run is about, on a device that may have a hundred more."""

from collections import Counter

from cnot_core.circuit.operations import Circuit, Kind, flattened
from cnot_core.circuit.terms import as_ladders
from plan_cnot.report.wording import MOST_LISTED
from plan_cnot.run.record import Record

Edge = tuple[int, int]  # with the lower wire first


def wires_in_use(circuit: Circuit) -> set[int]:
    acting = (op for op in circuit.operations if op.kind is not Kind.BARRIER and op.name != "delay")
    return {wire for operation in acting for wire in operation.qubits}


def edge_use(circuit: Circuit) -> Counter[Edge]:
    """Two-qubit gates of any kind, counted as in the measures."""
    kinds = (Kind.CNOT, Kind.STANDARD, Kind.CUSTOM)
    gates = (op for op in flattened(as_ladders(circuit.operations)) if op.kind in kinds)
    return Counter((min(op.qubits), max(op.qubits)) for op in gates if len(op.qubits) == 2)


def qubits_of_interest(record: Record) -> list[int]:
    """The input's own; but of one as wide as a large device, those that it uses or that move."""
    initial, final = record.initial_layout, record.final_layout
    qubits = range(len(initial))[: record.given_qubits]
    if len(qubits) <= MOST_LISTED or not (record.task.coupling and record.source):
        return list(qubits)
    used = wires_in_use(record.source)
    return [qubit for qubit in qubits if qubit in used or initial[qubit] != final[qubit]]
