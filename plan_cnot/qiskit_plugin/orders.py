"""What the arguments of `transpile` let the stage do."""

import math
import os
from contextlib import suppress
from typing import NamedTuple

from qiskit.transpiler import PassManagerConfig, TranspilerError

TIME_LIMIT_VARIABLE = "PLAN_CNOT_TIME_LIMIT"  # `transpile` passes no options to a stage


class Orders(NamedTuple):
    places: bool = False  # qubits may start on other wires than Qiskit chose
    permute: bool = False  # and end on others
    zero: bool = False  # they start in |0⟩
    lossy: bool = False  # Qiskit's passes may approximate
    effort: str | None = "normal"
    time_limit: float | None = None
    seed: int = 0

    @classmethod
    def of(cls, config: PassManagerConfig, level: int | None) -> "Orders":
        permute = config.routing_method != "none"  # by which Qiskit means "move no qubit"
        # Level 0 promises the trivial layout.
        is_chosen = config.layout_method not in (None, "default", "sabre") or level == 0
        limit = _time_limit()
        return cls(
            places=permute and config.initial_layout is None and not is_chosen,
            permute=permute,
            zero=config.qubits_initially_zero,
            lossy=config.approximation_degree != 1,
            effort=None if limit else "fast" if level in (0, 1) else "normal",
            time_limit=limit,
            seed=(config.seed_transpiler or 0) % 2**32,
        )


def _time_limit() -> float | None:
    text = os.environ.get(TIME_LIMIT_VARIABLE)
    if not text:
        return None
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise TranspilerError(f"{TIME_LIMIT_VARIABLE} must be positive seconds, not {text!r}")
