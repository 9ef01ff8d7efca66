"""The engine behind each name. Each is imported only when it is asked for."""

from cnot_core.engine import MatrixEngine
from plan_cnot.portfolio.choice import EngineChoice
from plan_cnot.portfolio.outside import Reordering


def is_compiled(choice: EngineChoice) -> bool:
    """Whether our own searches may work for this choice. The other engines work alone."""
    return choice.name in ("auto", "search")


def matrix_engine(choice: EngineChoice) -> MatrixEngine:
    if not is_compiled(choice):
        return Reordering(_outside_engine(choice))
    from plan_cnot.portfolio.combined import Combined

    return Combined(choice)


def _outside_engine(choice: EngineChoice) -> MatrixEngine:
    if choice.name == "planner":
        from planning.external.engine import PlannerEngine

        return PlannerEngine(choice.planner, choice.heuristic)
    from sat_bridge.engines import QbfEngine, SatEngine

    if choice.name == "sat":
        return SatEngine(choice.sat_solver)
    return QbfEngine(choice.qbf_solver, choice.sat_solver)
