"""The `layout` of a circuit that we placed, as Qiskit's transpiler would have set it."""

from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import AncillaRegister, Qubit
from qiskit.transpiler import Layout, TranspileLayout

from plan_cnot.formats.qasm.text import fresh_name


def set_layout(
    built: QuantumCircuit, given: QuantumCircuit, initial: Sequence[int], final: Sequence[int]
) -> None:
    """Qubit i of `given` starts on `initial[i]` and ends on `final[i]`.

    If `given` was transpiled before, the layout starts from the circuit that it was made of.
    """
    # Read from text, it ends at the last physical qubit in use.
    built.add_bits([Qubit() for _ in range(built.num_qubits, len(initial))])
    virtual, count = list(given.qubits), given.num_qubits
    registers, starts, ends = list(given.qregs), list(initial), list(final)
    if earlier := given.layout:
        virtual = sorted(earlier.input_qubit_mapping, key=earlier.input_qubit_mapping.__getitem__)
        registers = sorted(earlier.initial_layout.get_registers(), key=lambda one: one.name)
        count = len(earlier.final_index_layout())
        old_starts = earlier.initial_index_layout(filter_ancillas=False)
        moves = earlier.routing_permutation()
        starts[: len(old_starts)] = (initial[wire] for wire in old_starts)
        ends[: len(old_starts)] = (final[moves[wire]] for wire in old_starts)
    if spare := built.num_qubits - len(virtual):
        name = fresh_name("ancilla", {register.name for register in registers})
        registers.append(AncillaRegister(spare, name))
        virtual += registers[-1]
    placed = Layout(dict(zip(virtual, starts, strict=True)))
    for register in registers:
        placed.add_register(register)
    wires = list(built.qubits)
    built._layout = TranspileLayout(
        initial_layout=placed,
        input_qubit_mapping={qubit: index for index, qubit in enumerate(virtual)},
        final_layout=Layout({wires[a]: b for a, b in zip(starts, ends, strict=True)}),
        _input_qubit_count=count,
        _output_qubit_list=wires,
    )
