import random
import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Instruction, Parameter
from qiskit.circuit.library import LinearFunction
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

from plan_cnot.qiskit_plugin import PlanCnotPass
from tests.fake_devices import two_qubit_gates

pytestmark = pytest.mark.filterwarnings("error:plan-cnot")

ONE_WAY = [[0, 1], [2, 1], [2, 3], [4, 3]]
ANGLE = Parameter("a")


def backend(gate):
    return GenericBackendV2(5, [gate, "rz", "sx", "x"], coupling_map=ONE_WAY, seed=1)


def sample(width=5):
    draw, circuit = random.Random(width), QuantumCircuit(width, global_phase=0.3)
    circuit.ry(0.4, range(width))
    circuit.swap(0, 2)
    for step in range(16):
        circuit.cx(*draw.sample(range(width), 2))
        if step % 5 == 2:
            circuit.rz(ANGLE * step if step % 2 else 0.7, draw.randrange(width))
    circuit.h(1)
    return circuit


def bound(circuit):
    return circuit.assign_parameters([0.37])


def assert_native(circuit, target):
    for item in circuit.data:
        wires = tuple(circuit.find_bit(qubit).index for qubit in item.qubits)
        assert item.is_directive() or target.instruction_supported(item.name, wires)


@pytest.mark.parametrize(("gate", "level"), [("cx", 0), ("cx", 1), ("ecr", 2), ("cz", 3)])
def test_the_stage_is_exact_native_and_shorter(gate, level):
    device, circuit = backend(gate), sample()
    options = {"optimization_level": level, "seed_transpiler": 1}
    result = transpile(circuit, device, optimization_method="plan_cnot", **options)
    assert_native(result, device.target)
    assert Operator.from_circuit(bound(result)) == Operator(bound(circuit))
    assert two_qubit_gates(result) < two_qubit_gates(transpile(circuit, device, **options))


def test_observables_follow_the_layout_onto_a_larger_device():
    circuit, observable = bound(sample(4)), SparsePauliOp(["ZIXI", "IZIZ", "XIII"], [1, 2, 4])
    result = transpile(circuit, backend("cz"), optimization_method="plan_cnot", seed_transpiler=1)
    found = Statevector(result).expectation_value(observable.apply_layout(result.layout))
    assert np.isclose(found, Statevector(circuit).expectation_value(observable))


def test_measurements_follow_their_qubits():
    circuit = bound(sample(4)).measure_all(inplace=False)
    result = transpile(circuit, backend("ecr"), optimization_method="plan_cnot", seed_transpiler=1)
    measured = {
        result.find_bit(item.clbits[0]).index: result.find_bit(item.qubits[0]).index
        for item in result.data
        if item.name == "measure"
    }
    assert measured == dict(enumerate(result.layout.final_index_layout()))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"basis_gates": ["cz", "u"]},
        {"coupling_map": CouplingMap(ONE_WAY)},
        {"routing_method": "none"},
    ],
)
def test_the_stage_without_a_backend(options):
    result = transpile(sample(), optimization_method="plan_cnot", seed_transpiler=1, **options)
    assert Operator.from_circuit(bound(result)) == Operator(bound(sample()))
    assert "routing_method" not in options or result.layout is None


def test_the_stage_keeps_qiskits_result_where_that_is_shorter():
    circuit = QuantumCircuit(2)
    for step in range(8):
        circuit.cx(0, 1)
        circuit.u(step, 1, 2, [0, 1])
    result = transpile(circuit, backend("cz"), optimization_method="plan_cnot", seed_transpiler=1)
    assert two_qubit_gates(result) <= 3


def test_the_stage_in_clifford_and_t_with_a_large_seed():
    circuit = QuantumCircuit(3)
    for control, target in [(0, 1), (1, 2), (2, 0)] * 4:
        circuit.cx(control, target)
        circuit.t(target)
    options = {"basis_gates": ["cx", "h", "t", "tdg", "s", "sdg"], "seed_transpiler": 2**40}
    result = transpile(circuit, optimization_method="plan_cnot", **options)
    assert Operator.from_circuit(result) == Operator(circuit)
    assert two_qubit_gates(result) < two_qubit_gates(transpile(circuit, **options))


def test_what_cannot_be_planned_is_left_to_qiskit():
    circuit, line = QuantumCircuit(2), CouplingMap.from_line(2)
    circuit.append(Instruction("opaque", 2, 0, []), [0, 1])
    with pytest.warns(UserWarning, match="left this circuit to Qiskit"):
        result = transpile(circuit, coupling_map=line, optimization_method="plan_cnot")
    assert result.count_ops() == {"opaque": 1}


def test_a_parameter_that_cancels_can_still_be_bound():
    circuit = QuantumCircuit(2)
    for sign in (1, -1):
        circuit.cx(0, 1)
        circuit.rz(sign * ANGLE, 1)
        circuit.cx(0, 1)
    result = PassManager([PlanCnotPass()]).run(circuit)
    assert not result.data and Operator(bound(result)) == Operator(np.eye(4))


@pytest.mark.parametrize("permute", [False, True])
def test_the_pass_alone(permute):
    result = PassManager([PlanCnotPass(permute=permute)]).run(sample())
    assert (result.layout is not None) == permute
    assert Operator.from_circuit(bound(result)) == Operator(bound(sample()))
    assert two_qubit_gates(result) < two_qubit_gates(sample())


def test_synthesis_before_and_after_placement():
    matrix = np.array([[1, 1, 0, 0], [0, 1, 0, 1], [0, 0, 1, 0], [0, 1, 0, 0]], dtype=bool)
    circuit, config = QuantumCircuit(4), HLSConfig(linear_function=["plan_cnot"])
    circuit.append(LinearFunction(matrix), range(4))
    free = transpile(circuit, basis_gates=["cx", "u"], hls_config=config, optimization_level=0)
    line = CouplingMap.from_line(4)
    placed = HighLevelSynthesis(config, coupling_map=line, use_qubit_indices=True)(circuit)
    assert LinearFunction(free) == LinearFunction(placed) == LinearFunction(matrix)
    assert (len(free), len(placed)) == (3, 8)
    apart = CouplingMap([[0, 1], [2, 3]])
    assert len(HighLevelSynthesis(config, coupling_map=apart, use_qubit_indices=True)(circuit)) == 3


def test_loading_the_plugins_imports_no_planner():
    code = "import sys, plan_cnot.qiskit_plugin; sys.exit('cnot_core' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
