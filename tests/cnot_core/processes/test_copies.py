"""Each test forks in a Python of its own, since pytest's may have threads."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cnot_core.processes.test_processes import is_gone, soon

PRELUDE = """
import json, os, signal, tempfile, threading, time
from cnot_core.budget import Budget
from cnot_core.errors import EngineError
from cnot_core.processes import call_in_child, fork_worker
def ask(text, budget=Budget()):
    return call_in_child(eval, text, budget=budget)
IS_COPY = "hasattr(__import__('__main__'), 'IS_COPY')"
"""


def printed(script):
    run = subprocess.run([sys.executable, "-c", PRELUDE + script], capture_output=True, text=True)
    assert not run.stderr
    return json.loads(run.stdout)


@pytest.mark.parametrize("ending", ["", "os.kill(os.getpid(), signal.SIGKILL)"])
def test_a_copy_works_apart_from_its_parent_and_ends_with_it(ending):
    is_copy, pid, folder, temporary, is_apart = printed(f"""
tempfile.gettempdir()
fork_worker(eval)
pid, folder = ask("os.getpid(), print('noise', flush=True) or os.getcwd()").value
temporary = ask("__import__('tempfile').gettempdir()").value
facts = [ask(IS_COPY).value, pid, folder, temporary, os.getpgid(pid) != os.getpgrp()]
print(json.dumps(facts), flush=True)
{ending}
""")
    assert is_copy and is_apart and folder == temporary
    assert soon(lambda: is_gone(pid) and not Path(folder).parent.exists())


def test_a_copy_that_crashes_or_overruns_is_replaced():
    crash, ending, is_copy = printed("""
fork_worker(eval)
try:
    ask("os._exit(3)")
except EngineError as error:
    crash = str(error)
fork_worker(eval)
ending = ask("__import__('time').sleep(100)", Budget(time.monotonic() + 0.2)).ending
print(json.dumps([crash, ending, ask(IS_COPY).value]))
""")
    assert "exit code 3" in crash and ending == "expired" and not is_copy


def test_a_process_with_threads_is_not_copied():
    assert not printed("""
threading.Thread(target=time.sleep, args=(100,), daemon=True).start()
fork_worker(eval)
print(json.dumps(ask(IS_COPY).value))
""")
