"""Export, solve outside, import."""

import json
import shutil
import subprocess
from pathlib import Path

import pddl
import pytest

from cnot_core.errors import InputError, NoPlanError
from plan_cnot.cli.main import main
from plan_cnot.exchange.exporting import export_problems
from plan_cnot.exchange.importing import import_plans
from planning.external.planners import MERGE_AND_SHRINK
from tests.outside_solvers import answer_with_pysat, run_fast_downward
from tests.random_circuits import do_the_same

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\ncreg c[3];\n'
# Its slices need 1 of their 3 CNOTs and all 3; with free outputs, the second needs none.
CIRCUIT = HEADER + (
    "cx q[0],q[1]; cx q[1],q[2]; cx q[1],q[2]; t q[1]; h q[2]; swap q[1],q[2]; measure q -> c;"
)
EXAMPLE = [[1, 0, 0, 0], [1, 1, 0, 0], [0, 0, 1, 0], [0, 1, 0, 1]]


@pytest.mark.parametrize(
    ("options", "cnots"),
    [
        ({}, 4),
        ({"permute": True, "coupling": "line-4", "metric": "depth"}, 1),
        ({"permute": True, "format": "strips"}, 1),
        ({"permute": True, "scope": "whole", "coupling": "line-3"}, 1),
    ],
)
def test_fast_downwards_own_driver_solves_an_export(tmp_path, options, cnots):
    problems = export_problems(CIRCUIT, tmp_path, **options)
    domain = pddl.parse_domain(tmp_path / "domain.pddl")
    for problem in problems:
        assert pddl.parse_problem(problem).domain_name == domain.name
        run_fast_downward(problem, "astar(lmcut())" if "format" in options else MERGE_AND_SHRINK)
        problem.unlink()
    (tmp_path / "domain.pddl").unlink()  # the manifest is enough
    result = import_plans(tmp_path)
    assert result.after.cnots == cnots
    assert result.final_layout[:3] == ((0, 2, 1) if options else (0, 1, 2))
    if "coupling" not in options:
        assert do_the_same(CIRCUIT, result.qasm, final=result.final_layout)


@pytest.fixture
def folder(tmp_path):
    export_problems(CIRCUIT, tmp_path, permute=True)
    return tmp_path


FIRST = "(match q0 q0)\n(match q1 q1)\n(match q2 q2)\n(cnot q0 q1)\n"
SECOND = "(match q1 q0)\n(match q0 q1)\n"


def test_a_missing_plan_keeps_its_slice(folder):
    (folder / "problem-001.plan").write_text(FIRST)
    with pytest.warns(RuntimeWarning, match="1 of 2 problems have no plan"):
        result = import_plans(folder)
    assert [block.after for block in result.blocks] == [1, 3]
    assert "swap q[1]" in result.qasm


def test_a_worse_plan_is_not_taken(folder):
    (folder / "problem-001.plan").write_text(FIRST + "(cnot q2 q0)\n" * 4)
    (folder / "problem-002.plan").write_text(SECOND)
    assert [block.after for block in import_plans(folder).blocks] == [3, 0]


def test_the_best_of_an_anytime_planners_plans_is_taken(folder):
    (folder / "problem-001.plan.1").write_text(FIRST + "(cnot q2 q0)\n" * 2)
    (folder / "problem-001.plan.2").write_text(FIRST)
    (folder / "problem-001.plan.3").write_text("(cnot q0")
    (folder / "problem-002.plan").write_text(SECOND)
    with pytest.warns(RuntimeWarning, match=r"plan\.3: line 1"):
        result = import_plans(folder)
    assert (result.after.cnots, result.optimal) == (1, True)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (f"{FIRST};\n(cnot q1 q1)", r"step 5, \(cnot q1 q1\), on line 6: its precondition"),
        ("(swap q0 q1)", "step 1, .* no such action"),
        ("(cnot q0)", "step 1, .* takes 2 arguments"),
        ("(cnot q0 q9)", "step 1, .* no qubit q9"),
        ("(match q0 q0)\n(match q0 q1)", r"step 2, .* \(unmatched q0\) does not hold"),
        (FIRST + "(cnot q0 q1)", r"after the last step, 5, the goal \(not \(m q0 q1\)\) is not"),
    ],
)
def test_a_wrong_plan_is_named_with_its_step(folder, plan, message):
    (folder / "problem-001.plan").write_text(plan)
    with pytest.raises(InputError, match=rf"problem-001\.plan: {message}"):
        import_plans(folder)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2"),
        ({"permute": "yes"}, r"got `str` - at `\$.permute`"),
        ({"problems": [{}, {}]}, "export again"),
        ({"input": HEADER}, "export again"),
        ({"arcs": [[0, 0]]}, "joins a qubit to itself"),
        ({"metric": "size"}, "metric"),
    ],
)
def test_a_damaged_manifest_is_refused(folder, change, message):
    path = folder / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=rf"manifest\.json: .*{message}"):
        import_plans(folder)


def test_another_export_does_not_replace_this_one(folder):
    export_problems(CIRCUIT, folder, permute=True)
    with pytest.raises(InputError, match="is there already"):
        export_problems(CIRCUIT, folder)


def test_no_text_of_the_users_reaches_pddl(tmp_path):
    source = tmp_path / "odd) (name.qasm"
    source.write_text(HEADER + "opaque odd a; cx q[0],q[1]; odd q[1];")
    (problem,) = export_problems(source, tmp_path / "out", scope="whole")
    assert "odd" not in problem.read_text() + problem.with_name("domain.pddl").read_text()


def test_a_matrix_at_the_command_line(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("matrix.json").write_text(json.dumps(EXAMPLE))
    assert main(["export", "matrix.json", "-o", "out"]) == 0
    assert main(["import", "out"]) == 1
    assert "there is no problem-001.plan" in capsys.readouterr().err
    Path("out/problem-001.plan").write_text("(cnot q1 q3)\n(cnot q0 q1)\n")
    assert main(["import", "out", "--report", "out/manifest.json"]) == 2
    assert main(["import", "out", "-o", "result.qasm", "--report", "report.json"]) == 0
    assert Path("result.qasm").read_text().count("cx") == 2
    assert json.loads(Path("report.json").read_text())["optimal"]


def test_a_circuit_at_the_command_line(folder, capsys):
    (folder / "problem-001.plan").write_text(FIRST)
    (folder / "problem-002.plan").write_text("")
    assert main(["import", str(folder)]) == 0
    printed = capsys.readouterr()
    assert do_the_same(CIRCUIT, printed.out) and printed.out.count("cx") == 1
    assert "problem-002.plan is empty" in printed.err


def test_a_formula_asks_for_a_better_slice(tmp_path):
    for problem in export_problems(CIRCUIT, tmp_path, format="dimacs"):
        answer_with_pysat(problem)
    with pytest.warns(RuntimeWarning, match="problem-002.plan says unsatisfiable at horizon 2"):
        assert import_plans(tmp_path).after.cnots <= 5


@pytest.mark.parametrize(
    "answer",
    ["s cnf -1 97 317\nV 1 0\nV 47 0\n", "c time is up\ns UNKNOWN\n", "INDET\n", "c 12 s\n"],
)
def test_a_solver_that_gave_up_keeps_its_slice(tmp_path, answer):
    first, second = export_problems(CIRCUIT, tmp_path, format="dimacs", horizon=1)
    answer_with_pysat(first)
    second.with_suffix(".plan").write_text(answer)
    with pytest.warns(RuntimeWarning, match="problem-002.plan says that its solver gave up"):
        assert [block.after for block in import_plans(tmp_path).blocks] == [1, 3]


def test_a_formula_without_hints_is_smaller_and_as_good(tmp_path):
    options = {"format": "dimacs", "horizon": 2}
    (hinted,) = export_problems(EXAMPLE, tmp_path / "hinted", **options)
    (plain,) = export_problems(EXAMPLE, tmp_path / "plain", hints=False, **options)
    answer_with_pysat(plain)
    assert plain.stat().st_size < hinted.stat().st_size
    assert import_plans(plain.parent).after.cnots == 2


def test_sas_problems_have_the_plans_of_the_pddl(tmp_path):
    for problem in export_problems(CIRCUIT, tmp_path, format="sas", permute=True):
        run_fast_downward(problem, "astar(blind())")
    assert import_plans(tmp_path).after.cnots == 1


def test_a_horizon_below_the_optimum_gives_no_circuit(tmp_path):
    with pytest.raises(InputError, match="needs --horizon"):
        export_problems(EXAMPLE, tmp_path, format="dimacs")
    (problem,) = export_problems(EXAMPLE, tmp_path, format="dimacs", horizon=1)
    answer_with_pysat(problem)
    with pytest.raises(NoPlanError, match="unsatisfiable at horizon 1: no plan has that count"):
        import_plans(tmp_path)


@pytest.mark.skipif(not shutil.which("depqbf"), reason="DepQBF is not installed")
def test_depqbf_solves_an_export(tmp_path):
    (problem,) = export_problems(EXAMPLE, tmp_path, format="qdimacs", horizon=2)
    answer = subprocess.run(["depqbf", "--qdo", problem], capture_output=True, text=True).stdout
    problem.with_suffix(".plan").write_text(answer)
    assert import_plans(tmp_path).after.cnots == 2
