"""How a circuit was pruned: hints for the verifier, which trusts none of them."""

from collections.abc import Mapping, Set
from typing import NamedTuple

from cnot_core.circuit.operations import Operation


class Edit(NamedTuple):
    """What takes the place of one operation."""

    parts: tuple[Operation, ...]
    absorbed: int | None = None  # the position of an earlier rotation that went into this one


class Edits(NamedTuple):
    by_states: Mapping[int, Edit]  # by position in the circuit as it was given
    by_measurements: Set[int]  # the positions that went, in the circuit after those edits
