"""What the stage makes of `transpile`'s arguments, what it tells, and when it plans."""

import json
import logging
import math
import pickle
import random
from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap, InstructionProperties
from qiskit.utils import should_run_in_parallel

from plan_cnot.qiskit_plugin.memory import Memory
from plan_cnot.qiskit_plugin.scores import Score

pytestmark = pytest.mark.filterwarnings("error:plan-cnot")


def line(width):
    edges = CouplingMap.from_line(width)
    return GenericBackendV2(width, ["cz", "rz", "sx", "x"], coupling_map=edges, seed=1)


def staged(circuits, backend, level=1, **options):
    options |= {"optimization_level": level, "seed_transpiler": 1}
    return transpile(circuits, backend, optimization_method="plan_cnot", **options)


def ansatz(angles, last=""):
    """Terms on a triangle and beyond, which no line holds, and a CNOT network between them."""
    circuit, angles = QuantumCircuit(4), iter(angles)
    for qubit in range(4):
        circuit.ry(next(angles), qubit)
    for pair in ((0, 1), (1, 2), (0, 2), (0, 3)):
        circuit.rzz(next(angles), *pair)
        circuit.s(pair[1])
    circuit.cx([0, 0, 0, 1, 1, 2], [1, 2, 3, 2, 3, 3])
    circuit.rxx(next(angles), 1, 3)
    for qubit, name in enumerate(last.split()):
        getattr(circuit, name)(qubit)
    return circuit


def drawn(seed):
    draw = random.Random(seed)
    return [draw.uniform(-3, 3) for _ in range(9)]


def facts(result):
    return result.metadata["plan_cnot"]


def wires_of(result):
    return {result.find_bit(qubit).index for item in result.data for qubit in item.qubits}


def probabilities(circuit):
    measures = (item for item in circuit.data if item.name == "measure")
    wires = {
        circuit.find_bit(m.clbits[0]).index: circuit.find_bit(m.qubits[0]).index for m in measures
    }
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    return state.probabilities([wires[bit] for bit in sorted(wires)])


def test_it_records_and_logs_its_gain(caplog):
    circuit = ansatz(drawn(0))
    circuit.metadata = {"mine": 1}
    with caplog.at_level(logging.INFO, "plan_cnot.qiskit"):
        result = staged(circuit, line(5))
    assert circuit.metadata == {"mine": 1} and result.metadata["mine"] == 1
    ours, theirs = json.loads(json.dumps(facts(result))), facts(result)["qiskit"]
    plain = transpile(circuit, line(5), optimization_level=1, seed_transpiler=1)
    assert ours["two_qubit_gates"] == result.count_ops()["cz"] < plain.count_ops()["cz"]
    assert theirs["two_qubit_gates"] == plain.count_ops()["cz"]
    assert theirs["success_probability"] < ours["success_probability"] < 1
    assert (ours["result"], ours["effort"], ours["placed"]) == ("plan_cnot", "fast", True)
    assert f"where Qiskit has {theirs['two_qubit_gates']} two-qubit gates" in caplog.text


def test_a_given_layout_holds_even_on_the_worst_qubits():
    backend = line(8)
    for arc in ((1, 2), (2, 1)):
        backend.target.update_instruction_properties("cz", arc, InstructionProperties(1e-7, 0.2))
    assert not wires_of(staged(ansatz(drawn(0)), backend)) >= {1, 2}
    result = staged(ansatz(drawn(0)), backend, initial_layout=[2, 0, 3, 1])
    assert facts(result)["result"] == "plan_cnot" and wires_of(result) == {0, 1, 2, 3}
    assert result.layout.initial_index_layout(filter_ancillas=True) == [2, 0, 3, 1]


def test_only_spare_wires_are_taken_for_zeros():
    circuit = QuantumCircuit(4)
    circuit.h(0)
    circuit.cx([1, 2, 0, 3, 0], [2, 3, 1, 0, 3])
    assert Operator.from_circuit(staged(circuit, line(4))) == Operator(circuit)
    circuit.measure_all()
    used, unused = (staged(circuit, line(5), qubits_initially_zero=z) for z in (True, False))
    assert facts(used)["used_zeros"] and not facts(unused)["used_zeros"]
    for qubit, wire in enumerate(used.layout.initial_index_layout(filter_ancillas=True)):
        ours, theirs = used.copy_empty_like(), circuit.copy_empty_like()
        ours.x(wire)
        theirs.x(qubit)
        assert np.allclose(
            probabilities(ours.compose(used)), probabilities(theirs.compose(circuit))
        )


def test_a_result_must_be_no_worse_by_either_loss():
    def score(gates, *losses):
        return Score(gates, Counter(), *losses)

    assert score(9, 0.1, 0.2).beats(score(5, 0.1, 0.3)) and score(4).beats(score(5))
    for ours in (score(1, 0.1, 0.4), score(1, 0.3, 0.1), score(1, 0.2, 0.2)):
        assert not ours.beats(score(5, 0.2, 0.2))


@pytest.mark.parametrize(("level", "layout"), [(1, None), (3, None), (1, [3, 1, 0, 2])])
def test_one_plan_serves_other_angles_and_last_gates(level, layout):
    circuits = [ansatz(drawn(seed), last) for seed, last in enumerate(["", "h sx t", "y h h sdg"])]
    circuits.append(ansatz(ParameterVector("a", 9)))
    results = staged(circuits, line(4), level, initial_layout=layout)
    assert [facts(result)["reused_plan"] for result in results] == [False, True, True, True]
    assert len({result.count_ops()["cz"] for result in results}) == 1
    for side in (circuits, results):
        side[-1].assign_parameters(drawn(9), inplace=True)
    for circuit, result in zip(circuits, results, strict=True):
        assert Operator.from_circuit(result) == Operator(circuit)


@pytest.mark.parametrize("special_first", [False, True])
def test_special_angles_stay_right(special_first):
    lists = [drawn(0)]
    for at, angle in enumerate([0, math.pi, math.pi / 2, -math.pi / 4]):
        lists.append(drawn(at))
        lists[-1][4 + at] = angle
    circuits = [ansatz(angles) for angles in (lists[::-1] if special_first else lists)]
    results = staged(circuits, line(4))
    assert any(facts(result)["reused_plan"] for result in results)
    for circuit, result in zip(circuits, results, strict=True):
        assert Operator.from_circuit(result) == Operator(circuit)


def test_one_plan_serves_for_several_bases():
    circuits = []
    for turn in (0.3, 1.1, math.pi / 2):
        circuits.append(circuit := QuantumCircuit(4))
        circuit.h(range(4))
        circuit.cz([0, 0, 0, 1, 1, 2], [1, 2, 3, 2, 3, 3])
        circuit.ry(turn, range(4))
        circuit.measure_all()
    results = staged(circuits, line(4))
    assert [facts(result)["reused_plan"] for result in results] == [False, True, True]
    for circuit, result in zip(circuits, results, strict=True):
        assert result.count_ops()["cz"] <= 5
        assert np.allclose(probabilities(result), probabilities(circuit))


def test_each_worker_process_plans_once():
    sent = pickle.dumps(Memory())
    assert pickle.loads(sent) is pickle.loads(sent) is not pickle.loads(pickle.dumps(Memory()))
    circuits = [ansatz(drawn(seed)) for seed in range(4)]
    with should_run_in_parallel.override(True):
        results = staged(circuits, line(4), num_processes=2)
    assert sum(facts(result)["reused_plan"] for result in results) >= 2
    for circuit, result in zip(circuits, results, strict=True):
        assert Operator.from_circuit(result) == Operator(circuit)
