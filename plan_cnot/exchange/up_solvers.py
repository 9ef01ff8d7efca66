"""The SAT and QBF engines as unified-planning engines, and the call that registers all of ours."""

from unified_planning.environment import Environment

from cnot_core.budget import Budget
from cnot_core.network import PauliTask
from cnot_core.plan import Outcome
from cnot_core.task import MatrixTask
from planning.up_engines import OwnEngine, add_engines, register
from sat_bridge.engines import QbfEngine, SatEngine


class _Solver(OwnEngine):
    TASKS = (MatrixTask, PauliTask)
    ENGINE: type[SatEngine | QbfEngine]

    def __init__(self, seed: int = 0, jobs: int | None = None, solver: str | None = None) -> None:
        super().__init__(seed, jobs)
        self._engine = self.ENGINE(solver)

    def _search(self, task: MatrixTask | PauliTask, budget: Budget) -> Outcome:
        return self._engine.solve(task, budget)


class SatSolver(_Solver):
    NAME, ENGINE = "plan-cnot-sat", SatEngine


class QbfSolver(_Solver):
    NAME, ENGINE = "plan-cnot-qbf", QbfEngine


def register_engines(environment: Environment | None = None) -> None:
    """Makes all our engines available by name. None is ever picked for a problem by its kind."""
    register(environment)
    add_engines((SatSolver, QbfSolver), environment)
