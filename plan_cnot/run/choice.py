"""Which engine the user asked for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class EngineChoice:
    name: str = "auto"  # in the registry
    heuristic: bool = False  # spend no effort on proof
    planner: str | None = None  # a Fast Downward search string, or a unified-planning engine
    sat_solver: str | None = None  # a PySAT solver's name
    qbf_solver: str | None = None  # the command of a QDIMACS solver
