import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from cnot_core import gf2
from cnot_core.budget import Budget
from cnot_core.errors import EngineError
from cnot_core.processes import Ending, call_in_child, private_folder, run_program

# Writes its grandchild's pid and its own folder to argv[1]. The grandchild leaves the process
# group, as Fast Downward does.
FAMILY = """
import os, subprocess, sys, time
grandchild = subprocess.Popen(["sleep", "100"], start_new_session=True)
with open(sys.argv[1] + "~", "w") as note:
    note.write(f"{grandchild.pid} {os.getcwd()}")
os.rename(sys.argv[1] + "~", sys.argv[1])
time.sleep(100)
"""


def soon(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def is_gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    return True


def test_a_program_runs_in_its_folder_and_is_heard():
    with private_folder() as folder:
        run = run_program(["sh", "-c", "pwd; echo oops >&2; exit 20"], folder, Budget())
    assert (run.ending, run.returncode) == (Ending.DONE, 20)
    assert (run.output, run.errors) == (f"{folder}\n", "oops\n")
    assert not folder.exists()


def test_a_missing_program_is_named(tmp_path):
    with pytest.raises(EngineError, match="no-such-solver"):
        run_program(["no-such-solver"], tmp_path, Budget())


def test_a_stop_ends_grandchildren(tmp_path):
    stop, note = threading.Event(), tmp_path / "note"
    with ThreadPoolExecutor() as pool:
        argv = [sys.executable, "-c", FAMILY, note]
        run = pool.submit(run_program, argv, tmp_path, Budget(stops=(stop,)))
        soon(note.exists)
        stop.set()
    assert run.result().ending is Ending.EXPIRED
    assert soon(lambda: is_gone(note.read_text().split()[0]))


def test_the_memory_limit_holds(tmp_path):
    hog = "import time; hoard = b'x' * (80 << 20); time.sleep(100)"
    run = run_program([sys.executable, "-c", hog], tmp_path, Budget(memory_mb=50))
    assert run.ending is Ending.OUT_OF_MEMORY
    assert run.peak_mb > 50


def test_nothing_survives_a_killed_parent(tmp_path):
    note = tmp_path / "note"
    parent = f"""
from cnot_core.budget import Budget
from cnot_core.processes import private_folder, run_program
with private_folder() as folder:
    run_program({[sys.executable, "-c", FAMILY, str(note)]!r}, folder, Budget())
"""
    with subprocess.Popen([sys.executable, "-c", parent]) as process:
        soon(note.exists)
        process.send_signal(signal.SIGKILL)
    pid, folder = note.read_text().split(maxsplit=1)
    assert soon(lambda: is_gone(pid))
    assert soon(lambda: not Path(folder).parent.exists())


def test_workers_are_reused_unless_fresh_and_are_outside_our_process_group():
    first, second = (call_in_child(os.getpid, budget=Budget()) for _ in range(2))
    alone = call_in_child(os.getpid, budget=Budget(), fresh=True)
    assert first.value == second.value != alone.value
    assert is_gone(alone.value)
    assert os.getpgid(first.value) != os.getpgrp()
    assert first.peak_mb > 1


def test_a_generator_gives_its_last_value():
    assert call_in_child(gf2.bits, 0b10110, budget=Budget()).value == 4


def test_a_call_ends_at_the_deadline():
    call = call_in_child(time.sleep, 100, budget=Budget(time.monotonic() + 0.2))
    assert (call.ending, call.value) == (Ending.EXPIRED, None)


def test_failures_and_crashes_are_engine_errors():
    with pytest.raises(EngineError, match="ValueError: the matrix is singular"):
        call_in_child(gf2.inverse, (1, 1), budget=Budget())
    with pytest.raises(EngineError, match="exit code 3"):
        call_in_child(os._exit, 3, budget=Budget())


def test_an_unguarded_script_runs_once_and_its_folder_is_not_imported(tmp_path):
    (tmp_path / "colorsys.py").write_text("raise SystemExit('the wrong module')")
    (tmp_path / "script.py").write_text("""
from cnot_core.budget import Budget
from cnot_core.processes import call_in_child
print(call_in_child(eval, "__import__('colorsys').ONE_THIRD * 3", budget=Budget()).value)
""")
    printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    assert printed == "1.0\n"
