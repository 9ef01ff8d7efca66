import csv
import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator

from cnot_core.errors import InputError
from plan_cnot.batch.running import run_batch
from plan_cnot.batch.sources import find_sources
from plan_cnot.batch.state import StateFolder
from plan_cnot.cli.main import main

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\n'
TWO_CNOTS = HEAD + "cx q[0],q[1]; cx q[1],q[2]; cx q[0],q[1];\n"
ONE_CNOT = HEAD + "cx q[0],q[1]; cx q[1],q[2]; cx q[1],q[2]; h q[0];\n"
SAT = {"engine": "sat", "jobs": 1}  # it needs no compiled kernels


@pytest.fixture
def inputs(tmp_path):
    folder = tmp_path / "in"
    (folder / "deep").mkdir(parents=True)
    (folder / "a.qasm").write_text(TWO_CNOTS)
    (folder / "deep" / "a.qasm").write_text(ONE_CNOT)
    (folder / "m.txt").write_text("100\n010\n101\n")
    (folder / "README.md").write_text("not an input")
    return folder


def table(folder):
    with (folder / "results.csv").open(newline="") as stream:
        return {row["input"]: row for row in csv.DictReader(stream)}


def stamps(folder):
    results = folder.rglob("*.qasm")
    return {path.relative_to(folder).as_posix(): path.stat().st_mtime_ns for path in results}


def test_a_bad_file_fails_alone_and_text_stays_text(inputs, capsys):
    (inputs / "=1+1.qasm").write_text(HEAD + "cx q[0],q[7];")
    out = inputs / "out"
    command = ["batch", str(inputs), "missing.qasm", "-o", str(out), "--engine", "sat", "--jobs=1"]
    for _ in range(2):  # the second must not take the results for inputs
        assert main(command) == 1
        assert {name: (row["status"], row["cnots_after"]) for name, row in table(out).items()} == {
            "'=1+1.qasm": ("failed", ""),
            "missing.qasm": ("failed", ""),
            "a.qasm": ("done", "2"),
            "deep/a.qasm": ("done", "1"),
            "m.txt": ("done", "1"),
        }
    assert "=1+1.qasm, line 4" in capsys.readouterr().err
    assert (out / "m.txt.qasm").read_text().count("cx") == 1
    assert json.loads((out / "deep" / "a.qasm.json").read_text())["after"]["cnots"] == 1


def test_only_what_changed_is_redone(inputs, tmp_path):
    out, edges = tmp_path / "out", tmp_path / "edges.txt"

    def redone(**options):
        before = stamps(out)
        rows = run_batch(inputs, out, **SAT | options)
        assert [row["status"] for row in rows] == ["done"] * 3
        return {name for name, stamp in stamps(out).items() if before.get(name) != stamp}

    everything = redone()
    assert len(everything) == 3
    assert redone(jobs=2) == set()
    (inputs / "a.qasm").write_text(ONE_CNOT)
    (out / "m.txt.qasm").write_text("damaged")
    assert redone() == {"a.qasm", "m.txt.qasm"}
    assert redone(permute=True) == everything
    for text in ("0 1\n1 2\n", "0 1\n1 2\n0 2\n"):
        edges.write_text(text)
        assert redone(coupling=edges) == everything
    assert redone(coupling=edges) == set()

    first, second, _ = (path for path in out.glob(".plan-cnot/*.json") if "row" in path.read_text())
    first.write_text("{")
    assert len(redone(coupling=edges)) == 1
    second.write_text('{"version": 2}')
    with pytest.raises(InputError, match="newer"):
        redone()


def test_a_killed_batch_resumes(inputs, tmp_path):
    out = tmp_path / "out"
    script = f"""
import os
from plan_cnot.batch.running import run_batch
run_batch({str(inputs)!r}, {str(out)!r}, on_row=lambda row: os.kill(os.getpid(), 9), **{SAT})
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -9
    finished = stamps(out)
    (draft := out / ".0123456789abcdef.part").write_text("half a file")
    run_batch(inputs, out, **SAT)
    assert len(finished) == 1
    assert finished.items() < stamps(out).items()
    assert [row["status"] for row in table(out).values()] == ["done"] * 3
    assert not draft.exists()


def test_an_interrupt_still_writes_the_table(inputs, tmp_path):
    def interrupt(row):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_batch(inputs, tmp_path, on_row=interrupt, **SAT)
    assert sorted(row["status"] for row in table(tmp_path).values()) == ["done"] + ["pending"] * 2


def test_inputs_and_other_batches_are_safe(inputs, tmp_path):
    with pytest.raises(InputError, match="overwritten"):
        run_batch(inputs, inputs, **SAT)
    with StateFolder(tmp_path).claimed(), pytest.raises(InputError, match="another batch"):
        run_batch(inputs, tmp_path, **SAT)


def test_equal_names_are_told_apart(inputs):
    twice = [inputs / "a.qasm", inputs / "deep", inputs / "a.qasm"]
    assert list(find_sources(twice)) == ["in/a.qasm", "deep/a.qasm"]


def test_a_cluster_outlives_a_killed_worker(inputs, tmp_path):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path / "dask",
        ) as cluster,
        ThreadPoolExecutor() as pool,
    ):
        address = cluster.scheduler_address
        batch = pool.submit(run_batch, inputs, tmp_path / "out", scheduler=address, **SAT)
        workers = [psutil.Process(nanny.pid) for nanny in cluster.workers.values()]
        while not (busy := [worker for worker in workers if worker.children()]):
            assert not batch.done(), batch.result()
            time.sleep(0.05)
        inputs.rename(tmp_path / "elsewhere")  # the workers must not need our files
        busy[0].kill()
        assert [row["cnots_after"] for row in batch.result()] == [2, 1, 1]


def test_included_files_are_found_and_watched(tmp_path):
    (tmp_path / "a.qasm").write_text(HEAD + 'include "own.inc"; own q[0],q[1];')
    for body, cnots in (("cx a,b;", 1), ("cx a,b; cx b,a;", 2)):
        (tmp_path / "own.inc").write_text(f"gate own a,b {{ {body} }}")
        (row,) = run_batch(tmp_path / "a.qasm", tmp_path / "out", expand=True, **SAT)
        assert row["cnots_after"] == cnots


def test_compiling_takes_every_kind_of_input_and_resumes(tmp_path, capsys):
    inputs, out = tmp_path / "in", tmp_path / "out"
    inputs.mkdir()
    (inputs / "c.qasm").write_text(TWO_CNOTS + "cz q[0],q[2]; cz q[2],q[0];")
    (inputs / "t.paulis").write_text("0.25 X0 X1\n0.5 Y0 Y1\n")
    (inputs / "s.stim").write_text("H 0\nCX 0 1 1 2 1 2\n")
    (inputs / "bad.paulis").write_text("0.25 Q0\n")
    (inputs / "m.txt").write_text("10\n11\n")  # not for compiling, and so passed over
    command = ["batch", str(inputs), "-o", str(out), "--compile", "--effort=fast", "--jobs=1"]
    assert main([*command, "--basis=cz"]) == 1
    cells = "status", "two_qubit_gates_before", "two_qubit_gates_after"
    assert {name: [row[cell] for cell in cells] for name, row in table(out).items()} == {
        "bad.paulis": ["failed", "", ""],
        "c.qasm": ["done", "5", "2"],
        "s.stim": ["done", "3", "1"],
        "t.paulis": ["done", "4", "2"],
    }
    assert "c.qasm: 5 -> 2 two-qubit gates" in capsys.readouterr().err
    bell, terms = QuantumCircuit(3), QuantumCircuit(2)
    bell.h(0), bell.cx(0, 1), terms.rxx(0.5, 0, 1), terms.ryy(1.0, 0, 1)
    circuit = QuantumCircuit.from_qasm_str(TWO_CNOTS)
    for name, expected in (("c", circuit), ("s.stim", bell), ("t.paulis", terms)):
        load = qasm3.load if name == "t.paulis" else QuantumCircuit.from_qasm_file
        result = load(out / f"{name}.qasm")
        assert Operator(result).equiv(Operator(expected)) and "cx" not in result.count_ops()

    (inputs / "bad.paulis").unlink()
    before, rows = stamps(out), table(out)
    assert main([*command, "--basis=cz"]) == 0
    assert stamps(out) == before and table(out).items() < rows.items()
    (row,) = run_batch(inputs / "c.qasm", out, compile=True, effort="fast", jobs=1)
    assert row["cnots_after"] == 2 and stamps(out)["c.qasm"] != before["c.qasm"]


def test_a_calibrated_device_gives_its_estimates_and_is_watched(tmp_path):
    (tmp_path / "c.qasm").write_text(HEAD + "cx q[0],q[1];")
    chances = []
    for error in (0.01, 0.2):
        gates = [{"name": "cz", "qubits": [q, q + 1], "error": error} for q in (0, 1)]
        device = {"format": "plan-cnot device", "format_version": 1, "qubits": [{}] * 3}
        (tmp_path / "d.json").write_text(json.dumps(device | {"gates": gates}))
        options = {"coupling": tmp_path / "d.json", "effort": "fast", "jobs": 1}
        run_batch(tmp_path, tmp_path / "out", compile=True, **options)
        chances.append(float(table(tmp_path / "out")["c.qasm"]["success_probability_after"]))
    assert chances == pytest.approx([0.99, 0.8])
