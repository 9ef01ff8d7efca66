"""`optimize` from end to end, and what it does when the portfolio lets it down."""

import random

import pytest

import plan_cnot
from cnot_core.circuit.operations import cnot
from plan_cnot.optimizer.jobs import CircuitJob, MatrixJob
from tests.random_circuits import (
    BARRIERS,
    DYNAMIC,
    EVERYTHING,
    ONE_QUBIT,
    OPAQUE,
    do_the_same,
    random_qasm,
)

RING = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)]
PAIR = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncx q[0],q[1];\nt q[1];\n'


def random_case(seed):
    draw = random.Random(seed)
    options = {
        "scope": draw.choice(["whole", "whole", "slices"]),
        "metric": draw.choice(["count", "count", "depth"]),
        **{flag: draw.random() < 0.35 for flag in ("permute", "expand", "merge_rotations")},
    }
    arcs, others = None, EVERYTHING
    device = draw.choice(["none", "none", "two-way", "one-way", "route"])
    if device != "none":
        directed = device == "one-way" or (device == "route" and draw.random() < 0.4)
        options |= {"coupling": RING, "directed": directed}
        arcs = {*RING, *([] if directed else [edge[::-1] for edge in RING])}
        if options["expand"] or device == "route":
            others = [*ONE_QUBIT, *OPAQUE, *BARRIERS, *DYNAMIC, "cz {0},{1}", "rzz({a}) {0},{1}"]
    if device == "route":
        arcs, options = None, options | {"route": True, "scope": "whole"}
    else:
        options["keep_depth"] = draw.random() < 0.25
    return random_qasm(draw, 4, 16, others, arcs, measured=draw.random() < 0.4), options


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(24))
def test_results_do_the_same_in_simulation(seed):
    text, options = random_case(seed)
    result = plan_cnot.optimize(text, heuristic=True, jobs=1, **options)
    assert do_the_same(text, result.qasm, result.initial_layout, result.final_layout)
    before, after = result.before, result.after
    if not options.get("route"):
        cost = "cnots" if options["metric"] == "count" else "cnot_depth"
        assert getattr(after, cost) <= getattr(before, cost)
    if options.get("keep_depth"):
        assert after.depth <= before.depth and after.t_depth <= before.t_depth


def planning_gives(monkeypatch, kind, change):
    def plan(job, budget):
        circuit = job.source or job._shell
        wires = tuple(range(circuit.width))
        return job.candidate(circuit.with_operations(change(circuit.operations)), wires, wires, [])

    monkeypatch.setattr(kind, "plan", plan)


def test_a_wrong_result_gives_way_to_the_input(monkeypatch, falling_back):
    planning_gives(monkeypatch, CircuitJob, lambda operations: operations[1:])
    with pytest.warns(RuntimeWarning, match="failed verification"):
        result = plan_cnot.optimize(PAIR)
    assert result.qasm == PAIR
    assert not result.optimal and result.report["warnings"]


def test_in_these_tests_a_wrong_result_is_an_error(monkeypatch):
    planning_gives(monkeypatch, CircuitJob, lambda operations: operations[1:])
    with pytest.raises(plan_cnot.EngineError, match="failed verification"):
        plan_cnot.optimize(PAIR)


def test_a_wrong_result_with_no_legal_input_is_an_error(monkeypatch):
    planning_gives(monkeypatch, MatrixJob, lambda operations: [cnot(1, 0)])
    with pytest.raises(plan_cnot.EngineError, match="another matrix"):
        plan_cnot.synthesize([[1, 0], [1, 1]])


def test_a_longer_result_gives_way_to_the_input(monkeypatch):
    planning_gives(monkeypatch, CircuitJob, lambda operations: [*operations, *[cnot(0, 1)] * 2])
    assert plan_cnot.optimize(PAIR).qasm == PAIR


def test_a_deeper_result_gives_way_only_under_keep_depth(monkeypatch):
    text = PAIR + "h q[1];\nt q[1];\nt q[0];\n"
    planning_gives(monkeypatch, CircuitJob, lambda operations: [operations[-1], *operations[:-1]])
    assert plan_cnot.optimize(text).after.depth == 5
    assert plan_cnot.optimize(text, keep_depth=True).after.depth == 4


def test_the_text_is_what_is_verified(monkeypatch):
    monkeypatch.setattr(
        "plan_cnot.run.delivery.write_qasm", lambda *a, **k: PAIR.replace("t q", "s q")
    )
    with pytest.raises(plan_cnot.EngineError, match="failed verification"):
        plan_cnot.optimize(PAIR)
