import random
from contextlib import nullcontext

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator
from qiskit.transpiler import generate_preset_pass_manager

from cnot_core.errors import EngineError
from cnot_core.layout import Layout
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.qiskit_plugin.history import History
from plan_cnot.verify.chain import EXACT
from plan_cnot.verify.pair_blocks import PairBlocks
from plan_cnot.verify.valuation import Valuation

BASIS = ["ecr", "rz", "sx", "x"]


def match(*circuits):
    valuation = Valuation()
    first, second = (PairBlocks(from_qiskit(c).operations, valuation, EXACT) for c in circuits)
    return first.match(second)


@pytest.mark.parametrize("seed", range(10))
def test_a_translation_matches_and_no_damaged_one_does(seed):
    draw, circuit = random.Random(seed), random_circuit(4, 6, max_operands=2, seed=seed)
    native = transpile(circuit, basis_gates=BASIS, optimization_level=1)
    assert match(circuit, native)
    for _ in range(8):
        damaged, at = native.copy(), draw.randrange(len(native))
        item = damaged.data.pop(at)
        if draw.random() < 0.5:
            damaged.data.insert(draw.randrange(len(native)), item)
        assert not match(circuit, damaged) or Operator(circuit).equiv(damaged)


def around_a_measurement(before, after):
    circuit = QuantumCircuit(1, 1)
    for name in [*before.split(), "measure", *after.split()]:
        getattr(circuit, name)(*[0] * (1 + (name == "measure")))
    return circuit


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        (("h t", ""), ("h", ""), True),
        (("t", "h"), ("", "t h"), True),
        (("t h", ""), ("h", ""), False),
        (("x", ""), ("", "x"), False),
        (("", "h"), ("", ""), False),
    ],
)
def test_only_phases_pass_a_measurement(first, second, same):
    assert match(around_a_measurement(*first), around_a_measurement(*second)) == same


def test_operations_keep_their_order_on_a_classical_bit():
    first, second = QuantumCircuit(2, 1), QuantumCircuit(2, 1)
    first.measure([0, 1], [0, 0])
    second.measure([1, 0], [0, 0])
    assert not match(first, second)


@pytest.mark.parametrize("damage", [0, 1e-3])
def test_qiskits_stage_is_decided_on_a_circuit_too_wide_to_simulate(damage):
    draw, circuit = random.Random(1), QuantumCircuit(40)
    for _ in range(150):
        a = draw.randrange(38)
        circuit.cz([a, a + 1, a], [a + 1, a + 2, a + 1])
        circuit.rz(draw.random(), a)
        circuit.sx(draw.randrange(40))
    circuit.barrier()  # spares a simulation that cannot succeed
    history, wires = History(), (Layout.identity(40),) * 2
    history.add(circuit, wires)
    stage = generate_preset_pass_manager(3, basis_gates=["cz", "rz", "sx", "x"]).optimization
    result = stage.run(
        circuit, callback=lambda dag, property_set, **_: history.add_dag(dag, property_set)
    )
    assert result.count_ops()["cz"] < 300
    result.rx(damage, 20)
    history.add(result, wires)
    with pytest.raises(EngineError) if damage else nullcontext():
        history.verify(1e-4)
