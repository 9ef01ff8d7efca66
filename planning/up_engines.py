"""Our own searches as unified-planning engines, for problems of our domains."""

import time
from collections.abc import Callable, Iterable
from typing import IO, Any, ClassVar

from unified_planning.engines import Engine, OptimalityGuarantee, PlanGenerationResult
from unified_planning.engines import PlanGenerationResultStatus as Result
from unified_planning.engines.mixins import OneshotPlannerMixin
from unified_planning.engines.results import LogLevel, LogMessage
from unified_planning.environment import Environment, get_environment
from unified_planning.model import Problem, ProblemKind

from cnot_core.budget import Budget, all_cores
from cnot_core.errors import InputError
from cnot_core.network import PauliTask
from cnot_core.plan import Outcome, Status
from cnot_core.task import CircuitTask, MatrixTask
from domains.reading import read_problem
from domains.recognition import steps_for, task_of
from domains.steps import sequential_plan

_FEATURES = (
    "ACTION_BASED FLAT_TYPING NEGATIVE_CONDITIONS EQUALITIES CONDITIONAL_EFFECTS FORALL_EFFECTS "
    "ACTIONS_COST INT_NUMBERS_IN_ACTIONS_COST PLAN_LENGTH"
)


class OwnEngine(Engine, OneshotPlannerMixin):
    NAME: ClassVar[str]
    TASKS: ClassVar[tuple[type, ...]] = (MatrixTask,)

    def __init__(self, seed: int = 0, jobs: int | None = None) -> None:
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)
        self._seed, self._jobs = int(seed), int(jobs or all_cores())

    @property
    def name(self) -> str:
        return self.NAME

    @staticmethod
    def supported_kind() -> ProblemKind:
        return ProblemKind(_FEATURES.split(), version=Problem().kind.version)

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        return problem_kind <= OwnEngine.supported_kind()

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        return optimality_guarantee is OptimalityGuarantee.SATISFICING

    def _search(self, task: Any, budget: Budget) -> Outcome:
        raise NotImplementedError

    def _solve(
        self,
        problem: Problem,
        heuristic: Callable | None = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
    ) -> PlanGenerationResult:
        try:
            return self._result(problem, timeout)
        except InputError as error:
            log = [LogMessage(LogLevel.ERROR, str(error))]
            return PlanGenerationResult(Result.UNSUPPORTED_PROBLEM, None, self.name, None, log)

    def _result(self, problem: Problem, timeout: float | None) -> PlanGenerationResult:
        task = task_of(problem)
        if not isinstance(task, self.TASKS):
            raise InputError(f"{self.name} does not take problems like {problem.name}")
        deadline = None if timeout is None else time.monotonic() + timeout
        budget = Budget(deadline, jobs=self._jobs, seed=self._seed)
        outcome, plan = self._search(task, budget), None
        if outcome.plan:
            steps = steps_for(problem, task, outcome.plan)
            # As when an edge that a whole circuit uses was removed: the search starts from it.
            if not read_problem(problem, trusted=True).is_solved_by(steps):
                raise InputError(f"{self.name} has no plan that is valid for {problem.name}")
            plan = sequential_plan(problem, steps)
        metrics = {"lower_bound": str(outcome.lower_bound)}
        return PlanGenerationResult(_status(outcome, budget), plan, self.name, metrics)


def _status(outcome: Outcome, budget: Budget) -> Result:
    if outcome.status is Status.UNSOLVABLE:
        return Result.UNSOLVABLE_PROVEN
    if outcome.status is Status.UNKNOWN:
        return Result.TIMEOUT if budget.expired else Result.UNSOLVABLE_INCOMPLETELY
    # By depth the problem's cost also counts CNOTs, of which the bound says nothing.
    is_optimal = outcome.status is Status.OPTIMAL and not outcome.metric.by_depth
    return Result.SOLVED_OPTIMALLY if is_optimal else Result.SOLVED_SATISFICING


class MatrixSearchEngine(OwnEngine):
    NAME = "plan-cnot-search"

    def _search(self, task: MatrixTask, budget: Budget) -> Outcome:
        from planning.matrix.engine import MatrixSearch

        return MatrixSearch().solve(task, budget)


class ExactSearchEngine(OwnEngine):
    NAME = "plan-cnot-exact"

    def _search(self, task: MatrixTask, budget: Budget) -> Outcome:
        from planning.exact.engine import ExactSearch

        return ExactSearch().solve(task, budget)


class WholeSearchEngine(OwnEngine):
    NAME = "plan-cnot-whole"
    TASKS = (CircuitTask,)

    def _search(self, task: CircuitTask, budget: Budget) -> Outcome:
        from planning.whole.engine import WholeSearch

        return WholeSearch().solve(task, budget)


class PauliSearchEngine(OwnEngine):
    NAME = "plan-cnot-pauli"
    TASKS = (PauliTask,)

    def _search(self, task: PauliTask, budget: Budget) -> Outcome:
        from planning.pauli.engine import PauliSearch

        if not task.is_on_graph:
            raise InputError(f"{self.name} starts from the input, which is not on the graph")
        return PauliSearch().solve(task, budget)


def register(environment: Environment | None = None) -> None:
    """Makes the engines available by name. None is ever picked for a problem by its kind."""
    searches = MatrixSearchEngine, ExactSearchEngine, WholeSearchEngine, PauliSearchEngine
    add_engines(searches, environment)


def add_engines(engines: Iterable[type[OwnEngine]], environment: Environment | None) -> None:
    factory = get_environment(environment).factory
    preferred = list(factory.preference_list)
    for engine in engines:
        if engine.NAME not in factory.engines:
            factory.add_engine(engine.NAME, engine.__module__, engine.__name__)
    factory.preference_list = preferred
