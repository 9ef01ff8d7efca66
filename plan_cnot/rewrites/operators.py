"""A QuantumCircuit's evolutions as rotations, and its Cliffords and `initialize` as gates."""

from dataclasses import replace
from typing import Any

from cnot_core.circuit.operations import Circuit, Kind, Operation
from plan_cnot.formats.inputs import Input
from plan_cnot.formats.limits import MAX_OPERATIONS, check_limit
from plan_cnot.formats.sources import load_for_compiling, tableau_circuit


def load_opened(source: Any) -> Input:
    """As `compile` takes it from a user."""
    given = load_for_compiling(source)
    if not (given.from_qiskit and isinstance(circuit := given.content, Circuit)):
        return given
    from qiskit.circuit.library import Initialize
    from qiskit.quantum_info import Clifford

    from plan_cnot.formats.qiskit_circuits import from_qiskit, operators

    opened: list[Operation] = []
    phase = circuit.phase
    for op in circuit.operations:
        theirs: Any = getattr(op.source, "operation", None)
        if op.kind is Kind.CUSTOM and operators.is_product_formula(theirs):
            inner = operators.evolution_circuit(theirs)
            phase = (phase.as_read() + inner.phase).reduced()
        elif isinstance(theirs, Clifford):
            inner = tableau_circuit(operators.tableau_strings(theirs))
        elif isinstance(theirs, Initialize):
            inner = from_qiskit(theirs.definition)
        else:
            opened.append(op)
            continue
        opened += [part.relabelled(op.qubits) for part in inner.operations]
        check_limit(len(opened), MAX_OPERATIONS, "operations or more")
    return replace(given, content=replace(circuit, operations=tuple(opened), phase=phase))
