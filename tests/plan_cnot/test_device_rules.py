"""Results that IBM's own check accepts, and dynamic circuits that keep their outcomes."""

import math
from dataclasses import replace

import pytest
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import (
    BoxOp,
    BreakLoopOp,
    ContinueLoopOp,
    ForLoopOp,
    Gate,
    Parameter,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.library import GlobalPhaseGate
from qiskit.quantum_info import Operator
from qiskit.transpiler import PassManager, TranspilerError
from qiskit.transpiler.passes import InstructionDurationCheck, TimeUnitConversion
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

import plan_cnot
from plan_cnot import EngineError, InputError, NoPlanError
from plan_cnot.formats.couplings import as_graph
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.rewrites.conforming import conformed
from plan_cnot.verify.native import check_conformed, first_foreign
from tests.dynamic_circuits import assert_same_counts, random_dynamic_circuit
from tests.fake_devices import MEASURE_2, line, target_with

FAULT_DISTANCE = "the fault distance may fall"  # which routing an experiment rightly warns of
pytestmark = pytest.mark.filterwarnings(
    "error:.*(plan-cnot|could not be verified)", f"ignore:.*{FAULT_DISTANCE}"
)

LOOPS = {
    "for_loop": ForLoopOp,
    "while_loop": WhileLoopOp,
    "switch_case": SwitchCaseOp,
    "break_loop": BreakLoopOp,
    "continue_loop": ContinueLoopOp,
}


def with_loops(target, names=LOOPS):
    for name in names:
        target.add_instruction(LOOPS[name], name=name)
    return target


def compiled(circuit, target, **options):
    result = plan_cnot.compile(circuit, coupling=target, effort="fast", jobs=1, **options)
    assert all(warning.startswith(FAULT_DISTANCE) for warning in result.report["warnings"])
    assert is_isa_circuit(result.circuit, target) == ""
    return result.circuit


def from_text(circuit, target):
    text = qasm3.dumps(circuit).replace("gate global_phase(p0) {\n}", "")  # which drops the phase
    return compiled(text.replace("global_phase", "gphase"), target)


def staged(circuit, target):
    options = {"optimization_level": 1, "seed_transpiler": 1}
    result = transpile(circuit, target=target, optimization_method="plan_cnot", **options)
    assert is_isa_circuit(result, target) == ""
    return result


@pytest.mark.parametrize("door", [compiled, staged])
@pytest.mark.parametrize("pairs", [line(3, "rzz"), line(3) | line(3, "rzz")], ids=["rzz", "both"])
@pytest.mark.parametrize("angle", [2.5, Parameter("a")], ids=["number", "symbol"])
def test_rzz_stays_within_a_quarter_turn_where_no_bounds_are_stated(door, pairs, angle):
    circuit, target = QuantumCircuit(3), target_with(3, pairs, angles=None)
    circuit.rzz(angle, 0, 1)
    circuit.rx(0.3, 1)
    circuit.rzz(-0.4, 1, 2)
    circuit.swap(0, 2)
    values = [-2.0] * circuit.num_parameters
    result = door(circuit, target).assign_parameters(values)
    assert is_isa_circuit(result, target) == ""
    assert Operator.from_circuit(result) == Operator(circuit.assign_parameters(values))


def test_a_device_that_states_no_limit_takes_a_symbolic_rzz():
    circuit = QuantumCircuit(2)
    circuit.rzz(Parameter("a"), 0, 1)
    target = target_with(2, line(2, "rzz"), angles=(-math.inf, math.inf))
    assert compiled(circuit, target).count_ops()["rzz"] == 1


def resetting(qubits):
    circuit = QuantumCircuit(3, 3)
    circuit.ry(1.1, 0)
    circuit.cx([0, 1], [1, 2])
    circuit.ry(0.7, range(3))
    circuit.reset(qubits)
    circuit.cx([1, 2], [0, 1])
    circuit.measure(range(3), range(3))
    return circuit


@pytest.mark.parametrize("metric", ["error", "count"])
@pytest.mark.parametrize(
    ("size", "wires", "qubits", "most_gates"),
    [(6, [3, 4, 5], [0, 1], 4), (6, [4], [1], 4), (3, [0], [0, 1, 2], 22)],
    ids=["a region", "a placement", "detours"],
)
def test_a_reset_goes_where_the_device_has_one(size, wires, qubits, most_gates, metric):
    target = target_with(size, line(size), only_on={"reset": wires})
    result = compiled(resetting(qubits), target, metric=metric)
    assert_same_counts(resetting(qubits), result)
    assert result.count_ops()["cz"] <= most_gates


def test_so_do_delays_and_named_measurements_even_in_blocks():
    circuit = QuantumCircuit(3, 3)
    circuit.h(0)
    circuit.cx(0, [1, 2])
    circuit.append(MEASURE_2, [0], [0])
    circuit.delay(32, 0)
    with circuit.if_test((0, 1)):
        circuit.delay(32, 1)
        circuit.cx(1, 2)
        circuit.append(MEASURE_2, [2], [1])
    circuit.measure(range(3), range(3))
    compiled(circuit, target_with(4, line(4), only_on={"delay": [2], "measure_2": [3]}))
    with pytest.raises(NoPlanError, match="only some of the device's qubits have"):
        compiled(circuit, target_with(4, line(4), only_on={"delay": [0], "measure_2": [3]}))


def test_so_does_an_opaque_gate():
    circuit, target = QuantumCircuit(3), target_with(4, line(4))
    target.add_instruction(opaque := Gate("vendor", 2, []), {(3, 2): None})
    circuit.append(opaque, [0, 1])
    circuit.append(opaque, [2, 1])
    assert compiled(circuit, target).count_ops()["vendor"] == 2


@pytest.mark.parametrize("metric", ["error", "count"])
def test_qubits_that_cannot_be_measured_are_used_only_for_lack_of_others(metric):
    circuit = QuantumCircuit(3, 2)
    circuit.ry(1.1, [0, 1])
    circuit.ccx(0, 1, 2)
    circuit.ry(0.4, 0)
    circuit.measure([0, 2], [0, 1])
    target = target_with(3, line(3), only_on={"measure": [0, 1]})
    assert_same_counts(circuit, compiled(circuit, target, metric=metric))
    with pytest.raises(NoPlanError, match="have measure"):
        compiled(circuit, target_with(3, line(3), only_on={"measure": [0]}), metric=metric)


def test_a_kept_layout_that_lacks_an_instruction_is_refused():
    target = target_with(3, line(3), only_on={"reset": [1]})
    compiled(resetting([1]), target, keep_layout=True)
    with pytest.raises(InputError, match="has no reset on qubit 0"):
        compiled(resetting([0]), target, keep_layout=True)


def boxed(**options):
    circuit = QuantumCircuit(4)
    circuit.h(range(4))
    with circuit.box(**options):
        circuit.cz([0, 1], [2, 3])
        circuit.append(GlobalPhaseGate(0.3))
        with circuit.box():
            circuit.ccx(0, 1, 3)
    return circuit


@pytest.mark.parametrize("door", [compiled, from_text])
def test_a_plain_box_that_the_device_lacks_is_opened(door):
    flat = QuantumCircuit(4, global_phase=0.3)
    flat.h(range(4))
    flat.cz([0, 1], [2, 3])
    flat.ccx(0, 1, 3)
    result = door(boxed(), target_with(4, line(4)))
    assert Operator.from_circuit(result) == Operator(flat)
    assert result.count_ops()["barrier"] == 4
    with pytest.raises(InputError, match="cannot run box"):
        door(boxed(duration=800, unit="dt"), target_with(4, line(4)))


def test_a_box_stays_where_the_device_has_it():
    circuit, target = QuantumCircuit(2), target_with(2, line(2))
    target.add_instruction(BoxOp, name="box")
    with circuit.box():
        circuit.cx(0, 1)
    assert "box" in compiled(circuit, target).count_ops()


def awkward_blocks():
    circuit = QuantumCircuit(2, 2)
    circuit.sx(0)
    circuit.delay(100, 0)
    circuit.delay(1, 1, "us")
    circuit.delay(64, 1, "ns")
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.append(GlobalPhaseGate(0.3))
        circuit.delay(17, 1)
        circuit.x(1)
    circuit.measure(1, 1)
    return circuit


def aligning_target():
    target = target_with(2, line(2))
    target.acquire_alignment = 16
    return target


@pytest.mark.parametrize("door", [compiled, from_text, staged])
def test_delays_are_aligned_and_phase_gates_leave_blocks(door):
    target = aligning_target()
    result = door(awkward_blocks(), target)
    passes = PassManager(
        [TimeUnitConversion(target=target), InstructionDurationCheck(target=target)]
    )
    timed = passes.run(result)
    assert not passes.property_set["reschedule_required"]
    assert sorted(item.params[0] for item in timed.get_instructions("delay")) == [16, 112, 256]
    (condition,) = result.get_instructions("if_else")
    assert condition.params[0].get_instructions("delay")[0].params == [32]


def test_the_verifier_refuses_what_the_device_would():
    device, source = as_graph(aligning_target()), from_qiskit(awkward_blocks())
    refused = [op.name for op in source.operations if first_foreign([op], device)]
    assert refused == ["delay", "delay", "if_else"]
    result = conformed(source, device)
    assert first_foreign(result.operations, device) is None
    assert first_foreign(result.operations, replace(device, only_on={"delay": frozenset({(0,)})}))
    check_conformed(source, result, device)
    too_long = conformed(source, replace(device, alignment=64))
    for wrong in (too_long, result.with_operations(result.operations[1:])):
        with pytest.raises(EngineError, match="it changed"):
            check_conformed(source, wrong, device)


def leaving_a_loop():
    circuit = QuantumCircuit(4, 4)
    circuit.ry(0.9, range(4))
    circuit.cx(0, [2, 3])
    with circuit.for_loop(range(3)):
        circuit.h(0)
        circuit.cx(0, 1)
        circuit.measure(0, 0)
        with circuit.if_test((0, 1)):
            circuit.break_loop()
    circuit.measure(range(4), range(4))
    return circuit


@pytest.mark.parametrize("door", [compiled, from_text])
def test_a_loop_can_be_left_only_where_the_device_has_break_loop(door):
    circuit = leaving_a_loop()
    assert_same_counts(circuit, door(circuit, with_loops(target_with(5, line(5)))))
    with pytest.raises(InputError, match="cannot run break"):
        door(circuit, with_loops(target_with(5, line(5)), ["for_loop"]))


def test_the_stage_refuses_a_route_that_leaves_a_loop_swapped():
    circuit, options = leaving_a_loop(), {"initial_layout": [1, 3, 0, 2], "seed_transpiler": 1}
    options |= {"target": with_loops(target_with(4, line(4))), "optimization_level": 1}
    with pytest.raises(TranspilerError, match="leaves its qubits swapped"):
        transpile(circuit, optimization_method="plan_cnot", **options)
    star = {("cz", pair): None for other in (0, 2, 3) for pair in ((1, other), (other, 1))}
    options["target"] = with_loops(target_with(4, star))
    assert_same_counts(circuit, transpile(circuit, optimization_method="plan_cnot", **options))


def test_or_one_whose_swaps_may_come_before_the_exit():
    circuit = QuantumCircuit(3, 1)
    with circuit.for_loop(range(2)):
        with circuit.if_test((0, 0)):
            circuit.continue_loop()
        circuit.cx(0, 2)
    options = {"target": with_loops(target_with(3, line(3))), "initial_layout": [0, 1, 2]}
    with pytest.raises(TranspilerError, match="leaves its qubits swapped"):
        transpile(circuit, optimization_method="plan_cnot", **options)


@pytest.mark.parametrize("ideal", [False, True])
@pytest.mark.parametrize("seed", [2, 6, 11, 12, 19, 29])
def test_random_dynamic_circuits_keep_their_outcomes(seed, ideal):
    pairs = (line(6), line(6, "ecr", False), line(6) | line(6, "rzz"), line(6, "rzz"))[seed % 4]
    circuit = random_dynamic_circuit(seed)
    assert_same_counts(circuit, compiled(circuit, with_loops(target_with(6, pairs)), ideal=ideal))
