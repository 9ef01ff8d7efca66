"""Aer's instructions that save or set the state, judged by Aer."""

from random import Random

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import (
    Pauli,
    random_clifford,
    random_density_matrix,
    random_statevector,
    random_unitary,
)
from qiskit.transpiler import PassManager
from qiskit_aer import AerSimulator

import plan_cnot
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.qiskit_plugin import PlanCnotPass
from plan_cnot.verify.results import check_snapshots
from tests.compiled import compiled, line

QUICKLY = {"effort": "fast", "jobs": 1}


def of_state(vector):
    return np.outer(vector, np.conj(vector))


# By Aer's method: how to set a state, the ways to save one, and those as arrays without a phase.
METHODS = {
    "statevector": (
        lambda c: c.set_statevector(random_statevector(16, seed=1)),
        {
            "save_statevector": ((), of_state),
            "save_state": ((), of_state),
            "save_amplitudes": (([1, 2, 6],), of_state),
            "save_amplitudes_squared": (([1, 2, 6],), np.array),
            "save_probabilities": (([2, 0],), np.array),
            "save_expectation_value": ((Pauli("ZX"), [3, 1]), np.array),
        },
    ),
    "density_matrix": (
        lambda c: c.set_density_matrix(random_density_matrix(16, seed=1)),
        {"save_density_matrix": ((), np.array)},
    ),
    "unitary": (
        lambda c: c.set_unitary(random_unitary(16, seed=1)),
        {"save_unitary": ((), lambda matrix: of_state(matrix.data.ravel()))},
    ),
    "stabilizer": (
        lambda c: c.set_stabilizer(random_clifford(4, seed=1)),
        {"save_clifford": ((), lambda clifford: clifford.tableau.astype(int))},
    ),
}
DOORS = {
    "compile": lambda c: compiled(c).circuit,
    "compile, permuted": lambda c: compiled(c, permute=True, basis="cz").circuit,
    "optimize": lambda c: plan_cnot.optimize(c, **QUICKLY).circuit,
    "optimize, permuted": lambda c: plan_cnot.optimize(c, permute=True, **QUICKLY).circuit,
    "the pass": lambda c: PassManager([PlanCnotPass(permute=True, **QUICKLY)]).run(c),
    "the stage": lambda c: transpile(
        c, AerSimulator(), optimization_level=1, optimization_method="plan_cnot"
    ),
}


def with_snapshots(method):
    """Between stretches of gates that would be shorter with their outputs permuted."""
    (set_state, saves), circuit, draw = METHODS[method], QuantumCircuit(4), Random(1)
    for label in ("early", "set", "middle", "last"):
        for _ in range(5):
            a, b = draw.sample(range(4), 2)
            circuit.h(a) if method == "stabilizer" else circuit.ry(draw.random(), a)
            circuit.cx([a, b], [b, a])
        circuit.cx([0, 0], [1, 1])
        if label == "set":
            set_state(circuit)
            continue
        for name, (arguments, _) in saves.items():
            getattr(circuit, name)(*arguments, label=f"{name} {label}")
    return circuit


def saved(circuit, method):
    data = AerSimulator(method=method).run(circuit, shots=1).result().data()
    data.pop("counts", None)
    return {key: METHODS[method][1][key.split()[0]][1](value) for key, value in data.items()}


@pytest.mark.parametrize(
    ("door", "method"),
    [*((door, "statevector") for door in DOORS), *(("compile", one) for one in [*METHODS][1:])],
)
def test_aer_saves_the_same(door, method):
    circuit = with_snapshots(method)
    result = DOORS[door](circuit)
    if method == "stabilizer":  # which takes gates only by their names
        result = transpile(result, AerSimulator(method=method), optimization_level=0)
    ours, theirs = saved(result, method), saved(circuit, method)
    assert all(np.allclose(ours[key], theirs[key]) for key in theirs)
    assert sum(result.count_ops().get(name, 0) for name in ("cx", "cz")) < circuit.count_ops()["cx"]


def test_aer_saves_the_same_beside_checks_and_known_zeros():
    circuit = QuantumCircuit(4, 1)
    circuit.cx([0, 1, 0], [1, 2, 2])
    circuit.x(3)
    circuit.measure(2, 0)
    circuit.compose(with_snapshots("statevector"), inplace=True)
    circuit.set_statevector(np.eye(16)[3])
    circuit.reset(0)
    circuit.cx(1, 0)
    circuit.measure(0, 0)
    circuit.save_statevector(label="save_statevector end")
    theirs = saved(circuit, "statevector")
    for ideal in (False, True):
        ours = saved(compiled(circuit, zero="all", ideal=ideal).circuit, "statevector")
        assert all(np.allclose(ours[key], theirs[key]) for key in theirs)


def test_so_it_does_inside_a_subcircuit():
    circuit, inner = with_snapshots("statevector"), QuantumCircuit(4)
    inner.save_statevector(label="save_statevector inside")
    circuit.cx([0, 1], [1, 0])
    circuit.append(inner.to_instruction(), range(4))
    circuit.cx([0, 1], [1, 0])
    ours, theirs = (
        saved(one.decompose(inner.name), "statevector")
        for one in (compiled(circuit).circuit, circuit)
    )
    assert np.allclose(ours["save_statevector inside"], theirs["save_statevector inside"])


def test_a_device_has_no_such_instruction():
    with pytest.raises(plan_cnot.InputError, match=r"save_statevector .* device"):
        compiled(with_snapshots("statevector"), coupling=line(5))


def test_the_verifier_refuses_one_on_other_wires():
    given = from_qiskit(with_snapshots("unitary"))
    moved = given.with_operations(op.relabelled([1, 0, 2, 3]) for op in given.operations)
    with pytest.raises(plan_cnot.EngineError, match="other wires"):
        check_snapshots(given, moved)
