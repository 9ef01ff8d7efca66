import hashlib
import logging
import random

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

import plan_cnot
from plan_cnot.batch.state import fingerprint
from plan_cnot.run.settings import EFFORTS, OptimizeSettings
from planning.matrix.race import Race
from planning.whole.annealer import CircuitAnnealer
from problem_gen.generators import uniform_matrix

MATRIX = [[row >> j & 1 for j in range(12)] for row in uniform_matrix(random.Random(1), 12)]


def phase_circuit(gates):
    draw, circuit = random.Random(2), QuantumCircuit(5)
    for _ in range(gates):
        control, target = draw.sample(range(5), 2)
        circuit.cx(control, target)
        draw.choice((circuit.t, circuit.h))(target)
    return circuit


def test_fixed_work_gives_one_result_whatever_the_cores_or_a_far_limit():
    circuit = phase_circuit(12)
    ways = [{"jobs": 1}, {"jobs": 3}, {"jobs": 3, "time_limit": 10_000}]
    results = [plan_cnot.optimize(circuit, effort="fast", **way) for way in ways]
    assert len({result.qasm for result in results}) == 1
    assert Operator(results[0].circuit) == Operator(circuit)
    assert len({plan_cnot.synthesize(MATRIX, effort="fast", **way).qasm for way in ways}) == 1


def test_each_level_does_more_work_and_normal_is_the_default(monkeypatch):
    work = []
    monkeypatch.setattr(CircuitAnnealer, "run_round", lambda self, goal, size, _: work.append(size))
    monkeypatch.setattr(Race, "_attempt", lambda self, turn: work.append(turn.attempt.work))
    for solve, source in ((plan_cnot.optimize, phase_circuit(30)), (plan_cnot.synthesize, MATRIX)):
        totals = {}
        for effort in (*EFFORTS, None):
            work.clear()
            solve(source, effort=effort, heuristic=True, jobs=1)
            totals[effort] = sum(work)
        assert 9 * totals["fast"] < 3 * totals["normal"] < totals["high"]
        assert totals[None] == totals["normal"]


def test_stages_are_logged(caplog):
    with caplog.at_level(logging.INFO, "plan_cnot"):
        result = plan_cnot.optimize(phase_circuit(12), effort="fast", jobs=1)
    sliced, annealed = (record for record in caplog.records if record.preset == "whole circuit")
    assert (sliced.stage, annealed.stage) == ("slices", "anneal")
    assert (sliced.cost_before, annealed.cost_after) == (12, result.after.cnots)


def test_a_batch_from_before_efforts_resumes_at_normal_effort_alone():
    stored = hashlib.sha256(b'{"permute": true}input').hexdigest()
    keys = {
        e: fingerprint(b"input", OptimizeSettings(permute=True, effort=e)) for e in (None, *EFFORTS)
    }
    assert [effort for effort, key in keys.items() if key == stored] == [None, "normal"]


def test_an_unknown_effort_is_refused():
    with pytest.raises(plan_cnot.InputError, match="--effort must be one of fast, normal, high"):
        plan_cnot.synthesize(MATRIX, effort="quick")
