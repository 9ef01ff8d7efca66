import csv
import sys

import pytest

from cnot_core.errors import EngineError, InputError
from plan_cnot.cli.main import main
from plan_cnot.compare.running import compare_engines, require_agreement

TWO_SLICES = """OPENQASM 2.0; include "qelib1.inc"; qreg q[3];
cx q[0],q[1]; cx q[1],q[2]; cx q[0],q[1]; h q[1]; cx q[1],q[0];
"""


@pytest.fixture
def circuit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.qasm").write_text(TWO_SLICES)
    return "c.qasm"


def test_the_table_the_csv_and_the_plot(circuit, tmp_path, capsys):
    assert main(["compare", circuit, "--engines=sat,qbf", "--csv=t.csv", "--plot=p.svg"]) == 0
    assert [line.split()[:5] for line in capsys.readouterr().out.splitlines()[1:]] == [
        [circuit, engine, "4", "3", "2/2"] for engine in ("sat", "qbf")
    ]
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert [(row["cost"], row["status"]) for row in rows] == [
        ("2", "optimal"),
        ("1", "optimal"),
    ] * 2
    assert all(int(row["peak_mb"]) > 5 and int(row["clauses"]) > 0 for row in rows)
    assert "slices proved optimal" in (tmp_path / "p.svg").read_text()


def test_an_engine_that_crashes_fails_alone(circuit):
    rows = compare_engines(circuit, ["qbf", "sat"], qbf_solver="false")
    assert {(row["engine"], row["status"]) for row in rows} == {
        ("qbf", "failed"),
        ("sat", "optimal"),
    }


def test_a_false_proof_is_an_error(circuit, tmp_path):
    liar = f"{sys.executable} -S -c 'import sys; sys.exit(20)'"
    with pytest.raises(EngineError, match="slice 0: qbf proved at least 3, but sat found 2"):
        compare_engines(circuit, ["qbf", "sat"], qbf_solver=liar, csv="t.csv")
    assert (tmp_path / "t.csv").exists()


def test_an_open_gap_is_no_disagreement():
    rows = [("sat", None, 3), ("search", 5, 2), ("planner", 3, 3)]
    keys = "input", "slice", "engine", "cost", "lower_bound"
    assert require_agreement(dict(zip(keys, ("c", 0, *row), strict=True)) for row in rows) is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"engines": ["magic"]}, "magic"),
        ({"plot": "p.gif"}, "must end in"),
        ({"csv": "c.qasm"}, "overwritten"),
        ({"engines": ["sat"], "planner": "symk"}, "no use"),
    ],
)
def test_bad_usage_is_refused(circuit, options, cause):
    with pytest.raises(InputError, match=cause):
        compare_engines(circuit, **options)
