"""Take two-qubit gates out of quantum circuits by planning."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from plan_cnot.version import __version__ as __version__

if TYPE_CHECKING:
    from cnot_core.circuit.measures import Measures
    from cnot_core.errors import EngineError, InputError, NoPlanError, PlanCnotError
    from cnot_core.plan import Block
    from plan_cnot.any_domain import PddlPlan, pddl_answer, pddl_formula, solve_pddl
    from plan_cnot.api import compile, optimize, synthesize, write_device
    from plan_cnot.batch.running import run_batch
    from plan_cnot.compare.running import compare_engines
    from plan_cnot.exchange.exporting import export_problems
    from plan_cnot.exchange.generating import generate_set
    from plan_cnot.exchange.importing import import_plans
    from plan_cnot.exchange.modelling import planning_problem, result_of_plan
    from plan_cnot.exchange.up_solvers import register_engines
    from plan_cnot.result import Result

__all__ = [
    "Block",
    "EngineError",
    "InputError",
    "Measures",
    "NoPlanError",
    "PddlPlan",
    "PlanCnotError",
    "Result",
    "compare_engines",
    "compile",
    "export_problems",
    "generate_set",
    "import_plans",
    "optimize",
    "pddl_answer",
    "pddl_formula",
    "planning_problem",
    "register_engines",
    "result_of_plan",
    "run_batch",
    "solve_pddl",
    "synthesize",
    "write_device",
]
_HOMES = {
    "Block": "cnot_core.plan",
    "Measures": "cnot_core.circuit.measures",
    "PddlPlan": "plan_cnot.any_domain",
    "Result": "plan_cnot.result",
    "compare_engines": "plan_cnot.compare.running",
    "compile": "plan_cnot.api",
    "export_problems": "plan_cnot.exchange.exporting",
    "generate_set": "plan_cnot.exchange.generating",
    "import_plans": "plan_cnot.exchange.importing",
    "optimize": "plan_cnot.api",
    "pddl_answer": "plan_cnot.any_domain",
    "pddl_formula": "plan_cnot.any_domain",
    "planning_problem": "plan_cnot.exchange.modelling",
    "register_engines": "plan_cnot.exchange.up_solvers",
    "result_of_plan": "plan_cnot.exchange.modelling",
    "run_batch": "plan_cnot.batch.running",
    "solve_pddl": "plan_cnot.any_domain",
    "synthesize": "plan_cnot.api",
    "write_device": "plan_cnot.api",
}


def __getattr__(name: str) -> Any:
    # Names load on first use: `--help` and every Qiskit `transpile` import this module.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "cnot_core.errors")), name)


def __dir__() -> list[str]:
    return __all__
