"""Lower bounds on the cost of a plan. docs/method/proofs.md has the argument for each."""

from planning.bounds.graphs import is_solvable
from planning.bounds.instant import lower_bound, spare_wires_of_use

__all__ = ["is_solvable", "lower_bound", "spare_wires_of_use"]
