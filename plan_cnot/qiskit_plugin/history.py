"""A circuit's versions on its way through passes, for the verifier."""

import random
from functools import partial
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import TranspileLayout

from cnot_core.layout import Layout
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.verify.chain import EXACT, LaidOut, check_chain

Layouts = tuple[Layout, Layout]  # the wires on which each qubit starts, and ends


class History:
    def __init__(self) -> None:
        self._versions: list[tuple[QuantumCircuit, Layouts]] = []
        self._values: dict[Any, float] = {}
        self._draw = random.Random(0)

    def add(self, circuit: QuantumCircuit, layouts: Layouts) -> None:
        """The circuit must not change afterwards."""
        # Qiskit's loop may end by going back to its best version, which is no single step.
        for at, (earlier, its_layouts) in enumerate(self._versions):
            if len(earlier) == len(circuit) and its_layouts == layouts and earlier == circuit:
                del self._versions[at + 1 :]
                break
        self._versions.append((circuit, layouts))

    def add_dag(self, dag: DAGCircuit, properties: PropertySet) -> None:
        self.add(dag_to_circuit(dag), layouts_of(dag, properties))

    def verify(self, tolerance: float = EXACT, *, lossy: bool = False) -> None:
        """Raises EngineError unless the last version does what the first does."""
        check_chain([partial(self._read, *one) for one in self._versions], tolerance, lossy=lossy)

    def _read(self, circuit: QuantumCircuit, layouts: Layouts) -> LaidOut:
        # Passes rearrange expressions freely, and what holds at a random point holds everywhere.
        values = [
            self._values.setdefault(parameter, self._draw.uniform(0.1, 0.9))
            for parameter in circuit.parameters
        ]
        return LaidOut(
            from_qiskit(circuit.assign_parameters(values) if values else circuit), *layouts
        )


def layouts_of(dag: DAGCircuit, properties: PropertySet) -> Layouts:
    """As the user would find them in `circuit.layout`, if the pass manager ended here."""
    inputs = {  # which only a pass manager fills in
        "original_qubit_indices": {qubit: index for index, qubit in enumerate(dag.qubits)},
        "num_input_qubits": dag.num_qubits(),
    }
    layout = TranspileLayout.from_property_set(dag, PropertySet(inputs | properties))
    if layout is None:
        return Layout.identity(dag.num_qubits()), Layout.identity(dag.num_qubits())
    initial = layout.initial_index_layout(filter_ancillas=False)
    return Layout(initial), Layout(layout.final_index_layout(filter_ancillas=False))
