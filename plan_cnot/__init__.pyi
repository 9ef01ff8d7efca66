# The public names, for type checkers and for `lazy_loader`.
from .any_domain import PddlPlan as PddlPlan
from .any_domain import pddl_answer as pddl_answer
from .any_domain import pddl_formula as pddl_formula
from .any_domain import solve_pddl as solve_pddl
from .api import compile as compile
from .api import optimize as optimize
from .api import synthesize as synthesize
from .api import write_device as write_device
from .batch.running import run_batch as run_batch
from .compare.running import compare_engines as compare_engines
from .core_types import Block as Block
from .core_types import EngineError as EngineError
from .core_types import InputError as InputError
from .core_types import Measures as Measures
from .core_types import NoPlanError as NoPlanError
from .core_types import PlanCnotError as PlanCnotError
from .exchange.exporting import export_problems as export_problems
from .exchange.generating import generate_set as generate_set
from .exchange.importing import import_plans as import_plans
from .exchange.modelling import planning_problem as planning_problem
from .exchange.modelling import result_of_plan as result_of_plan
from .exchange.up_solvers import register_engines as register_engines
from .result import Result as Result

__version__: str
