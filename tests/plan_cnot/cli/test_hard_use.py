"""The real command, in a process of its own, under rough treatment."""

import json
import os
import pty
import random
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from plan_cnot.cli.main import main
from tests.random_circuits import ONE_QUBIT, random_qasm

COMMAND = [sys.executable, "-m", "plan_cnot"]
MATRIX = "10\n11\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("number", "flags"), [(signal.SIGINT, []), (signal.SIGTERM, ["--engine", "sat"])]
)
def test_a_signal_leaves_the_best_result_and_no_process(number, flags, folder):
    others = None if flags else ONE_QUBIT
    (folder / "in.qasm").write_text(random_qasm(random.Random(1), 12, 300, others))
    words = "optimize in.qasm -o out.qasm --report r.json --time-limit 600"
    terminal, its_end = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, *words.split(), *flags],
        stderr=its_end,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(its_end)
        shown = b""
        while shown.count(b"planning") < 5:  # the progress bar, redrawn four times a second
            shown += os.read(terminal, 4096)
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
        with suppress(OSError):  # how a terminal says that its other end is closed
            while more := os.read(terminal, 4096):
                shown += more
    os.close(terminal)
    assert process.returncode == 130 and b"best result so far" in shown
    assert json.loads((folder / "r.json").read_text())["interrupted"]
    assert main(["verify", "in.qasm", "out.qasm"]) == 0
    assert not psutil.wait_procs(children, timeout=10)[1]


def test_pipes_in_a_folder_with_modules_named_like_ours(folder):
    (folder / "domains").mkdir()
    for module in ("planning.py", "cnot_core.py", "domains/__init__.py"):
        (folder / module).write_text("raise SystemExit('a module of the user was imported')")
    done = subprocess.run([*COMMAND, "synth", "-"], input=MATRIX, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.endswith("cx q[0],q[1];\n")


def synth_into(stdout):
    # A circuit that is legal already, and no time to improve it, spare us loading any engine.
    return subprocess.run(
        [*COMMAND, "synth", "-", "--time-limit", "0.001"],
        input="qreg q[2]; CX q[0],q[1];",
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
    )


def test_a_closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    done = synth_into(writing)
    os.close(writing)
    assert done.returncode == 1 and done.stderr.endswith("standard output: Broken pipe\n")


@pytest.mark.parametrize("engine", ["planner", "sat"])
def test_workers_start_though_all_standard_streams_are_closed(folder, engine):
    if engine == "planner":
        pytest.importorskip("up_fast_downward")
    (folder / "matrix.txt").write_text(MATRIX)
    words = [*COMMAND, "synth", "matrix.txt", "--engine", engine, "-o", "out.qasm"]
    subprocess.run(["sh", "-c", '"$@" <&- >&- 2>&-', "sh", *words], check=True)
    assert (folder / "out.qasm").read_text().endswith("cx q[0],q[1];\n")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_behind_standard_output():
    with open("/dev/full", "w") as full:
        done = synth_into(full)
    assert done.returncode == 2 and done.stderr.endswith("No space left on device\n")


def test_a_full_disk_leaves_the_earlier_output(folder, monkeypatch, capsys):
    def refuse(descriptor):
        raise OSError(28, "No space left on device")

    (folder / "matrix.txt").write_text(MATRIX)
    (folder / "out.qasm").write_text("earlier")
    monkeypatch.setattr(os, "fsync", refuse)
    assert main(["synth", "matrix.txt", "-o", "out.qasm"]) == 2
    assert "out.qasm: cannot write it: No space left" in capsys.readouterr().err
    assert (folder / "out.qasm").read_text() == "earlier"
    assert len(list(folder.iterdir())) == 2


def test_running_out_of_memory(folder, monkeypatch, capsys):
    def plan(job, budget):
        assert budget.memory_mb == 100
        raise MemoryError

    (folder / "matrix.txt").write_text(MATRIX)
    monkeypatch.setattr("plan_cnot.optimizer.jobs.MatrixJob.plan", plan)
    assert main(["synth", "matrix.txt", "--memory-limit", "100"]) == 1
    assert "out of memory" in capsys.readouterr().err
