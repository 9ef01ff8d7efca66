"""First routes for a circuit on a two-way graph, with swaps. Planning then shortens them."""

from plan_cnot.passes.routing.router import Routed, Router

__all__ = ["Routed", "Router"]
