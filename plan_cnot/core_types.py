"""The types of `cnot_core` that `plan_cnot` offers as its own."""

from cnot_core.circuit.measures import Measures
from cnot_core.errors import EngineError, InputError, NoPlanError, PlanCnotError
from cnot_core.plan import Block

__all__ = ["Block", "EngineError", "InputError", "Measures", "NoPlanError", "PlanCnotError"]
