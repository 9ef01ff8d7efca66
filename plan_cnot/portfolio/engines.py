"""The engine behind each name. Each is imported only when it is asked for."""

from plan_cnot.portfolio.choice import EngineChoice
from problem_gen.engine import MatrixEngine


def is_compiled(choice: EngineChoice) -> bool:
    """Whether our own searches may work for this choice. The other engines work alone."""
    return choice.name in ("auto", "search")


def matrix_engine(choice: EngineChoice) -> MatrixEngine:
    if choice.name == "planner":
        from planning.external.engine import PlannerEngine

        return PlannerEngine(choice.planner, choice.heuristic)
    if choice.name == "sat":
        from sat_bridge.engines import SatEngine

        return SatEngine(choice.sat_solver)
    if choice.name == "qbf":
        from sat_bridge.engines import QbfEngine

        return QbfEngine(choice.qbf_solver, choice.sat_solver)
    from plan_cnot.portfolio.combined import Combined

    return Combined(choice)
