"""`compile` on Clifford operators, stabiliser states and encoders, judged by Stim and Qiskit."""

from random import Random

import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import StabilizerState, random_clifford

import plan_cnot
from tests.compiled import assert_keeps_the_rules, compiled, random_options, same_clifford

STEANE = [[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]


def random_stim(draw, width, gates, names=("H", "S", "X", "SQRT_Y", "CX", "CX", "CZ", "ISWAP")):
    circuit = stim.Circuit(f"I {width - 1}")
    for name in draw.choices(names, k=gates):
        if (size := 1 + stim.gate_data(name).is_two_qubit_gate) <= width:
            circuit.append(name, draw.sample(range(width), size))
    return circuit


def on_wires(pauli, layout):
    moved = stim.PauliString(len(layout)) * pauli.sign
    for qubit in range(len(pauli)):
        moved[layout[qubit]] = pauli[qubit]
    return moved


def tableau_of(result):
    """Less the resets with which it starts."""
    circuit = stim.Circuit(f"I {len(result.final_layout) - 1}\n{result.stim}")
    return circuit.to_tableau(ignore_reset=True)


def stabilises(result, generators):
    """Whatever the other qubits start as: each generator comes from Zs on the known ones alone."""
    undo, known = tableau_of(result).inverse(), result.report["zero"]
    wires = {result.initial_layout[qubit] for qubit in known}
    origins = [undo(on_wires(generator, result.final_layout)) for generator in generators]
    return all(
        pauli.sign == 1 and not pauli.pauli_indices("XY") and {*pauli.pauli_indices()} <= wires
        for pauli in origins
    )


@pytest.mark.parametrize("seed", range(12))
def test_operators_of_stims(seed):
    draw = Random(seed)
    width = draw.choice([1, 2, 3, 5, 8])
    circuit, options = random_stim(draw, width, 12 * width), random_options(draw, width)
    wanted = circuit.to_tableau()
    result = compiled([circuit, wanted, f"{circuit}\n"][seed % 3], **options)
    found, size = tableau_of(result), len(result.final_layout)
    wanted += stim.Tableau(size - width)
    for qubit, wire in enumerate(result.initial_layout):
        assert found.x_output(wire) == on_wires(wanted.x_output(qubit), result.final_layout)
        assert found.z_output(wire) == on_wires(wanted.z_output(qubit), result.final_layout)
    assert_keeps_the_rules(result, result.circuit, options)


@pytest.mark.parametrize("seed", range(5))
def test_operators_of_qiskits(seed):
    draw = Random(seed)
    clifford = random_clifford(width := draw.randint(2, 7), seed=seed)
    result = compiled(clifford, **random_options(draw, width))
    layouts = result.initial_layout, result.final_layout
    assert same_clifford(clifford.to_circuit(), result.circuit, *layouts)


@pytest.mark.parametrize("seed", range(12))
def test_states_and_encoders_from_their_stabilisers(seed):
    draw = Random(seed)
    width = draw.choice([1, 2, 3, 5, 8])
    tableau, options = (
        random_stim(draw, width, 12 * width).to_tableau(),
        random_options(draw, width),
    )
    generators = tableau.to_stabilizers()[: draw.choice([width, draw.randint(1, width)])]
    result = compiled([str(generator) for generator in generators], **options)
    assert stabilises(result, generators) and len(result.report["zero"]) == len(generators)
    assert not stabilises(result, [-generators[0]])
    assert_keeps_the_rules(result, result.circuit, options)


def test_a_state_on_more_than_64_qubits():
    generators = random_stim(Random(0), 67, 200).to_tableau().to_stabilizers()
    assert stabilises(compiled(generators), generators)


@pytest.mark.parametrize("seed", range(3))
def test_a_css_code_from_its_checks(seed):
    result = compiled({"hx": STEANE, "hz": STEANE}, **random_options(Random(seed), 7))
    rows = ["".join(p if bit else "I" for bit in row) for p in "XZ" for row in STEANE]
    assert stabilises(result, map(stim.PauliString, rows))
    assert "fault tolerance" not in result.summary and "data qubit is" in result.summary


@pytest.mark.parametrize("seed", range(8))
def test_stim_circuits_that_measure_and_reset_keep_their_flows(seed):
    draw = Random(seed)
    circuit = random_stim(draw, 4, 30, ["H", "S", "CX", "CX", "CZ", "CX", "M", "R", "MR", "MX"])
    found = stim.Circuit(compiled(f"{circuit}\n", basis=["cx", "cz"][seed % 2]).stim + "\nI 3")
    # Stim gets some generators wrong where one instruction measures a qubit twice.
    flows = [flow for flow in circuit.flow_generators() if circuit.has_flow(flow)]
    assert flows and found.has_all_flows(flows)


@pytest.mark.parametrize("shape", ["chain", "star"])
def test_a_ghz_state_takes_a_gate_for_each_further_qubit_of_a_device(shape, monkeypatch):
    monkeypatch.undo()  # so `fast` is the user's
    circuit = QuantumCircuit(14)
    circuit.h(0)
    for qubit in range(1, 14):
        circuit.cx(qubit - 1 if shape == "chain" else 0, qubit)
    result = plan_cnot.compile(circuit, coupling="eagle", zero="all", effort="fast")
    assert result.after.two_qubit_gates == 13
    wanted = QuantumCircuit(127).compose(circuit, result.final_layout[:14])
    assert StabilizerState(result.circuit).equiv(StabilizerState(wanted))
