"""Calling one of our own functions in a child process, which is kept warm for the next call."""

import inspect
import os
import pickle
import shutil
import sys
import traceback
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any

from cnot_core.budget import Budget
from cnot_core.errors import EngineError, PlanCnotError
from cnot_core.processes.child import Child, Ending
from cnot_core.processes.keeper import new_folder

# Unlike multiprocessing's, this start neither forks our threads nor runs the user's script again.
_START = """
import gc, sys
gc.set_threshold(100_000)
if sys.argv[1] not in sys.path:
    sys.path.insert(0, sys.argv[1])
from cnot_core.processes.calls import serve
serve(int(sys.argv[2]))
"""


@dataclass(frozen=True)
class Call:
    ending: Ending
    value: Any  # what the function returned or last yielded; None if it did not get that far
    peak_mb: float  # resident, descendants included; sampled


class _Worker:
    def __init__(self) -> None:
        self.folder = new_folder()
        self.channel, theirs = Pipe()
        with theirs:
            packages, fd = str(Path(__file__).parents[2]), theirs.fileno()
            argv = [sys.executable, "-P", "-c", _START, packages, str(fd)]
            self.child = Child(argv, self.folder, [fd])

    def call(self, function: Callable, arguments: tuple, budget: Budget) -> Call:
        value, ending = None, None

        def has_ended(seconds: float) -> bool:
            nonlocal value, ending
            while ending is None and self.channel.poll(seconds):
                message, seconds = self.channel.recv(), 0
                if isinstance(message, PlanCnotError):
                    raise message
                if isinstance(message, Ending):
                    ending = message
                else:
                    (value,) = message
            return ending is not None

        try:
            self.channel.send((function, arguments))
            watched = self.child.watch(has_ended, budget)
        except (EOFError, ConnectionError):
            raise EngineError(self._obituary()) from None
        return Call(ending or watched, value, self.child.peak_mb)

    def _obituary(self) -> str:
        self.child.kill()
        last_words = self.child.printed()[1].strip().splitlines()[-1:]
        code = self.child.process.returncode
        cause = f"signal {-code}" if code < 0 else f"exit code {code}"
        return ": ".join([f"a worker process ended with {cause}", *last_words])

    def close(self) -> None:
        self.child.kill()
        self.channel.close()
        shutil.rmtree(self.folder, ignore_errors=True)


_idle: dict[str, list[_Worker]] = defaultdict(list)  # by the module that they have imported
os.register_at_fork(after_in_child=_idle.clear)


def _warm_worker(module: str) -> _Worker:
    with suppress(IndexError):
        while (worker := _idle[module].pop()).child.process.poll() is not None:
            worker.close()
        return worker
    return _Worker()


def call_in_child(function: Callable, *arguments: Any, budget: Budget, fresh: bool = False) -> Call:
    """Runs a module-level `function` on picklable arguments, and kills it when `budget` is spent.

    Make it a generator to keep its best result so far. A Budget among the arguments arrives
    without its stops and progress reports. Our errors are raised here as they were there; any
    other, and a crash, is an EngineError. With `fresh`, the process serves this call alone.
    """
    if budget.expired:
        return Call(Ending.EXPIRED, None, 0.0)
    arguments = tuple(
        Budget(a.deadline, a.memory_mb, a.jobs, a.seed, work=a.work) if isinstance(a, Budget) else a
        for a in arguments
    )
    worker = _Worker() if fresh else _warm_worker(function.__module__)
    reusable = False
    try:
        call = worker.call(function, arguments, budget)
        reusable = call.ending is Ending.DONE and not fresh
        return call
    finally:
        if reusable:
            _idle[function.__module__].append(worker)
        else:
            worker.close()


def serve(fd: int) -> None:
    """The child's side: it sends each value as a 1-tuple, then an Ending or an error."""
    os.set_inheritable(fd, False)
    channel = Connection(fd)
    while True:
        request = channel.recv_bytes()
        try:
            function, arguments = pickle.loads(request)
            result = function(*arguments)
            for value in result if inspect.isgenerator(result) else [result]:
                channel.send((value,))
            channel.send(Ending.DONE)
        except MemoryError:
            channel.send(Ending.OUT_OF_MEMORY)
        except PlanCnotError as error:
            channel.send(error)
        except Exception as error:
            failure = EngineError(f"a worker process failed: {type(error).__name__}: {error}")
            failure.add_note(traceback.format_exc())
            channel.send(failure)
