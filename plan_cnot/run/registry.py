"""Every engine's name, and what it handles. An engine is imported only when it is asked for."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from cnot_core.budget import Budget
from cnot_core.cost import Metric
from cnot_core.errors import InputError
from cnot_core.network import PauliTask
from cnot_core.task import CircuitTask, MatrixTask, Task, Variant
from plan_cnot.run.choice import EngineChoice


@dataclass(frozen=True)
class Support:
    """How an engine takes one kind of task."""

    build: Callable[[EngineChoice], Any]
    variants: Collection[Variant] = tuple(Variant)
    metrics: Collection[str] = tuple(Metric)  # by name, as in "count" and "weighted count"


@dataclass(frozen=True)
class Entry:
    tasks: Mapping[type[Task], Support]
    solver_options: Collection[str] = ()  # the fields of EngineChoice that name its solvers
    # Our compiled searches work for it, in presets. Any other engine solves every block alone.
    is_compiled: bool = False


def built(path: str, *options: str, **fixed: Any) -> Callable[[EngineChoice], Any]:
    """Calls "module:Class" with those fields of the choice, and with the keywords."""
    return lambda choice: resolve_name(path)(*(getattr(choice, o) for o in options), **fixed)


_MATRIX_PORTFOLIO = "plan_cnot.optimizer.combined:MatrixPortfolio"
_WHOLE_SEARCH = Support(built("planning.whole.engine:WholeSearch"))
_PAULI_SEARCH = Support(built("planning.pauli.engine:PauliSearch"))
_SAT = Support(built("sat_bridge.engines:SatEngine", "sat_solver"))
_QBF = Support(built("sat_bridge.engines:QbfEngine", "qbf_solver", "sat_solver"))

ENGINES: dict[str, Entry] = {
    "auto": Entry(
        {
            MatrixTask: Support(built(_MATRIX_PORTFOLIO, "heuristic", "sat_solver", uses_sat=True)),
            CircuitTask: _WHOLE_SEARCH,
            PauliTask: _PAULI_SEARCH,
        },
        solver_options=("sat_solver",),
        is_compiled=True,
    ),
    "planner": Entry(
        {
            MatrixTask: Support(
                built("planning.external.engine:PlannerEngine", "planner", "heuristic")
            ),
            CircuitTask: Support(
                built("planning.external.engine:CircuitPlannerEngine", "planner", "heuristic")
            ),
            PauliTask: Support(
                built("planning.external.engine:PauliPlannerEngine", "planner", "heuristic")
            ),
        },
        solver_options=("planner",),
    ),
    "sat": Entry(
        {MatrixTask: _SAT, PauliTask: _SAT},
        solver_options=("sat_solver",),
    ),
    "qbf": Entry(
        {MatrixTask: _QBF, PauliTask: _QBF},
        solver_options=("qbf_solver", "sat_solver"),
    ),
    "search": Entry(
        {
            MatrixTask: Support(built(_MATRIX_PORTFOLIO, "heuristic")),
            CircuitTask: _WHOLE_SEARCH,
            PauliTask: _PAULI_SEARCH,
        },
        is_compiled=True,
    ),
}
SINGLE_ENGINES = tuple(name for name in ENGINES if name != "auto")  # which combines the others
SOLVER_OPTIONS = sorted({option for entry in ENGINES.values() for option in entry.solver_options})


def is_compiled(choice: EngineChoice) -> bool:
    return ENGINES[choice.name].is_compiled


def require_support(choice: EngineChoice, kind: type[Task], rules: Task) -> None:
    """Raises InputError unless the engine takes that kind of task, under those rules."""
    support = _support(choice, kind)
    for noun, asked, handled in (
        ("variant", str(rules.variant), support.variants),
        ("metric", str(rules.metric), support.metrics),
    ):
        if asked not in handled:
            only = ", ".join(sorted(handled))
            raise InputError(f"the {choice.name} engine takes the {noun} {only}, not {asked}")


def engine_for(choice: EngineChoice, kind: type[Task]) -> "Checked":
    return Checked(choice, kind, _support(choice, kind).build(choice))


@dataclass(frozen=True)
class Checked:
    """An engine that is never handed a task which its entry does not list."""

    choice: EngineChoice
    kind: type[Task]
    engine: Any

    @property
    def name(self) -> str:
        return self.choice.name

    def solve(self, task: Task, budget: Budget, start: Any = None) -> Any:
        require_support(self.choice, self.kind, task)
        if not budget.expired:
            budget.on_search()
        # Only some kinds of task come with a start.
        return self.engine.solve(task, budget, *([] if start is None else [start]))


def _support(choice: EngineChoice, kind: type[Task]) -> Support:
    tasks = ENGINES[choice.name].tasks
    if kind in tasks:
        return tasks[kind]
    hint = ": use --scope slices" if kind is CircuitTask and MatrixTask in tasks else ""
    takes = " and ".join(other.PLURAL for other in tasks)
    raise InputError(f"the {choice.name} engine plans {takes}, not {kind.PLURAL}{hint}")
