"""The SAT and QBF engines."""

import os
import shlex
import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from cnot_core.bound import NO_BOUND, Bound, Evidence
from cnot_core.budget import Budget
from cnot_core.errors import InputError
from cnot_core.plan import Outcome, P
from cnot_core.processes import Ending, call_in_child
from domains.plans import plan_of, portable
from sat_bridge import worker
from sat_bridge.search import Progress
from sat_bridge.solvers import DEFAULT_SAT_SOLVER, pysat_name

MOST_QUBITS = 128  # a step has 8n² clauses, and far smaller tasks are already out of reach
DEFAULT_MEMORY_MB = 4096


class _HorizonEngine:
    """Proves one horizon after another too short. It cannot tell that a task has no plan."""

    def __init__(self, name: str, run: Callable, solver: object, solver_name: str) -> None:
        self.name, self._run, self._solver, self._solver_name = name, run, solver, solver_name

    def solve(self, task: worker.Encodable, budget: Budget, start: P | None = None) -> Outcome[P]:
        found_by, trouble = "the input" if start else "", ""
        if task.size > MOST_QUBITS:
            why = f"the {self.name} engine takes at most {MOST_QUBITS} qubits"
            return Outcome(start, task.metric, self.name, found_by=found_by, trouble=why)
        budget = replace(budget, memory_mb=budget.memory_mb or DEFAULT_MEMORY_MB)
        known = start.key(task.metric) if start else None
        call = call_in_child(self._run, portable(task), known, self._solver, budget=budget)
        least, steps, size = call.value or Progress(0, None, (0, 0))
        if steps is not None:
            start, found_by = plan_of(task, steps), self._solver_name
        elif call.ending is not Ending.DONE:
            lack = "memory" if call.ending is Ending.OUT_OF_MEMORY else "time"
            trouble = f"{self._solver_name} ran out of {lack}"
        reason = f"{self._solver_name} refuted every shorter horizon"
        bound = Bound(least, Evidence.REFUTATION, reason) if least else NO_BOUND
        return Outcome(start, task.metric, self.name, bound, found_by, trouble, encoding_size=size)


class SatEngine(_HorizonEngine):
    def __init__(self, solver: str | None = None) -> None:
        """`solver` is the name of one of PySAT's."""
        name = pysat_name(solver or DEFAULT_SAT_SOLVER)
        super().__init__("sat", worker.solve_by_sat, name, name)


class QbfEngine(_HorizonEngine):
    def __init__(self, solver: str | None = None, sat_solver: str | None = None) -> None:
        """`solver` is the command of a QDIMACS solver, which gets a file's name at its end.
        Without one, the formula is solved by expansion on `sat_solver`."""
        command = qbf_command(solver) if solver else []
        name = Path(command[0]).name if command else "QBF expansion"
        chosen = command or pysat_name(sat_solver or DEFAULT_SAT_SOLVER)
        super().__init__("qbf", worker.solve_by_qbf, chosen, name)


def qbf_command(text: str) -> list[str]:
    try:
        name, *options = [text] if shutil.which(text) else shlex.split(text)
    except ValueError as error:
        raise InputError(f"cannot read the QBF solver's command {text!r}") from error
    if (program := shutil.which(name)) is None:
        raise InputError(f"cannot find the QBF solver {name}")
    if Path(name).name in ("depqbf", "caqe") and "--qdo" not in options:
        options.append("--qdo")  # they print the outer assignment only on request
    # The solver runs in another folder, where a relative path would mean something else.
    options = [os.path.abspath(word) if os.path.isfile(word) else word for word in options]
    return [os.path.abspath(program), *options]
