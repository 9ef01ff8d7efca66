from cnot_core.circuit.operations import Circuit, cnot
from plan_cnot.formats.qasm import write_qasm
from plan_cnot.verify.plain_text import plain_cnot_circuit


def test_reads_what_is_written_for_a_matrix_and_nothing_else():
    circuit = Circuit(12, (cnot(11, 0), cnot(2, 10)))
    text = write_qasm(circuit, None, range(12)[::-1])
    assert plain_cnot_circuit(text) == circuit
    assert plain_cnot_circuit(text + "h q[0];\n") is None
    assert plain_cnot_circuit(text.replace("cx q[2]", "// cx q[2]")) is None
