"""`Result.circuit.layout`, judged by what Qiskit makes of it."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit.library import LinearFunction
from qiskit.quantum_info import Clifford, Operator
from qiskit.transpiler import CouplingMap

import plan_cnot
from tests.compiled import line

CIRCUIT = QuantumCircuit(3)
CIRCUIT.cx([0, 1, 1, 2, 0], [1, 0, 2, 1, 2])
FORMS = {
    "circuit": lambda: CIRCUIT,
    "transpiled": lambda: transpile(
        CIRCUIT, coupling_map=CouplingMap.from_line(3), initial_layout=[2, 0, 1], seed_transpiler=1
    ),
    "version 2": lambda: qasm2.dumps(CIRCUIT),
    "version 3": lambda: qasm3.dumps(CIRCUIT),
    "Clifford": lambda: Clifford(CIRCUIT),
    "Stim": lambda: "CX 0 1 1 0 1 2 2 1 0 2\n",
    "matrix": lambda: np.array(LinearFunction(CIRCUIT).linear, int),
}
CIRCUITS = ["circuit", "transpiled", "version 2", "version 3"]
CASES = [
    *(("compile", form) for form in (*CIRCUITS, "Clifford", "Stim")),
    *(("optimize", form) for form in CIRCUITS),
    *(("synthesize", form) for form in (*CIRCUITS, "matrix")),
]


@pytest.mark.parametrize("on_a_device", [False, True])
@pytest.mark.parametrize(("verb", "form"), CASES)
def test_the_layout_says_where_the_qubits_are(verb, form, on_a_device):
    device = {"coupling": line(4)} | ({} if verb == "compile" else {"route": True})
    options = device if on_a_device else {"permute": True}
    result = getattr(plan_cnot, verb)(FORMS[form](), effort="fast", jobs=1, **options)
    assert on_a_device or result.final_layout != (0, 1, 2)
    padded = QuantumCircuit(3 + on_a_device).compose(CIRCUIT, range(3))
    assert Operator.from_circuit(result.circuit).equiv(padded)
    assert len(result.circuit.layout.final_index_layout()) == 3


def test_a_circuit_whose_qubits_stay_has_no_layout():
    assert plan_cnot.optimize(CIRCUIT, effort="fast", jobs=1).circuit.layout is None


def test_an_earlier_layout_outlives_added_wires():
    result = plan_cnot.optimize(FORMS["transpiled"](), coupling=line(4), effort="fast", jobs=1)
    assert Operator.from_circuit(result.circuit).equiv(QuantumCircuit(4).compose(CIRCUIT, range(3)))


def test_physical_qubits_beside_a_condition():
    text = """OPENQASM 3.0; include "stdgates.inc"; bit c;
        c = measure $0; if (c) { x $0; } swap $0, $2; x $2;"""
    result = plan_cnot.optimize(text, permute=True, effort="fast", jobs=1)
    assert result.circuit.layout.final_index_layout() == [*result.final_layout] == [2, 1, 0]
