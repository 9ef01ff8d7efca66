import pytest

import plan_cnot
from cnot_core.budget import Budget
from cnot_core.cost import Metric, Weighted
from cnot_core.task import MatrixTask, Variant
from plan_cnot.cli.main import main
from plan_cnot.optimizer.matrix import solve_matrix
from plan_cnot.run.choice import EngineChoice
from plan_cnot.run.registry import ENGINES, Entry, Support, built


@pytest.mark.parametrize(
    ("options", "refusal"),
    [
        ({"permute": True}, "takes the variant S, not W"),
        ({"metric": "depth"}, "takes the metric count, not depth"),
        ({"scope": "whole"}, "plans slices and matrices, not whole circuits: use --scope slices"),
    ],
)
def test_a_task_that_an_engine_does_not_list_is_refused(options, refusal, monkeypatch):
    support = Support(built("planning.nowhere:Engine"), [Variant.S], [Metric.COUNT])
    monkeypatch.setitem(ENGINES, "narrow", Entry({MatrixTask: support}))
    circuit = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; cx q[0],q[1];'
    with pytest.raises(plan_cnot.InputError, match=f"the narrow engine {refusal}"):
        plan_cnot.optimize(circuit, engine="narrow", **options)


@pytest.mark.parametrize("name", ENGINES)
def test_an_engine_is_not_handed_a_cost_that_it_cannot_minimize(name):
    task = MatrixTask((0b11, 0b10), metric=Weighted.from_weights(Metric.COUNT, {(0, 1): 9}))
    with pytest.raises(plan_cnot.InputError, match="not weighted count"):
        solve_matrix(task, EngineChoice(name), Budget())


@pytest.mark.parametrize(
    "flags",
    [
        "--sat-solver cadicall",
        "--sat-solver cadicall --engine sat",
        "--sat-solver cadicall --engine qbf",
        "--qbf-solver cadicall",
    ],
)
def test_a_misspelt_solver_is_refused_even_if_it_would_not_run(flags, tmp_path, capsys):
    (tmp_path / "empty.qasm").write_text("OPENQASM 2.0; qreg q[2];")
    assert main(["optimize", str(tmp_path / "empty.qasm"), *flags.split()]) == 2
    assert "cadicall" in capsys.readouterr().err
