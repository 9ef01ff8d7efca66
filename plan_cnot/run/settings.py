"""The options of `compile`, `optimize` and `synthesize`, and which of them go together."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from numbers import Integral, Real
from typing import Any, Self

from cnot_core.circuit.rewriting import Basis
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.device import Device
from cnot_core.errors import InputError
from plan_cnot.formats.couplings import as_graph
from plan_cnot.run.choice import EngineChoice
from plan_cnot.run.registry import ENGINES, SOLVER_OPTIONS, is_compiled

SCOPES = ("whole", "slices")
METRICS = tuple(map(str, Metric))
ERROR = "error"  # the metric that only `compile` has
BASES = tuple(map(str, Basis))
LEAST_MEMORY_MB = 64
# The work of each level, as a multiple of the normal amount.
EFFORTS = {"fast": 0.1, "normal": 1.0, "high": 8.0}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """As the user gave them. Making one raises InputError if they make no sense."""

    engine: str = "auto"
    heuristic: bool = False
    scope: str | None = None
    permute: bool = False
    metric: str = "count"
    coupling: Any = None
    directed: bool = False
    route: bool = False
    expand: bool = False
    merge_rotations: bool = False
    keep_depth: bool = False
    effort: str | None = None  # None: until the time limit, or "normal" if there is none
    time_limit: float | None = None
    memory_limit: int | None = None
    jobs: int | None = None
    seed: int = 0
    planner: str | None = None
    sat_solver: str | None = None
    qbf_solver: str | None = None

    def __post_init__(self) -> None:
        self._check_values()
        self._check_combinations()
        self._check_solvers()

    @classmethod
    def among(cls, values: dict[str, Any]) -> Self:
        """From those of `values` that are named after a field."""
        return cls(**{f.name: values[f.name] for f in fields(cls) if f.name in values})

    @property
    def choice(self) -> EngineChoice:
        """Naming a planner or a QBF solver chooses its engine."""
        implied = "planner" if self.planner else "qbf" if self.qbf_solver else "auto"
        name = implied if self.engine == "auto" else self.engine
        return EngineChoice(name, self.heuristic, self.planner, self.sat_solver, self.qbf_solver)

    @property
    def chosen_scope(self) -> str:
        by_slices = not is_compiled(self.choice) and not self.route
        return self.scope or ("slices" if by_slices else "whole")

    @property
    def uses_kernels(self) -> bool:
        rewrites = self.chosen_scope == "whole" and (self.route or self.merge_rotations)
        return is_compiled(self.choice) or rewrites

    @cached_property
    def graph(self) -> Device | Coupling | None:
        """What `coupling` names, read once."""
        return None if self.coupling is None else as_graph(self.coupling, directed=self.directed)

    @property
    def device(self) -> Device | None:
        return self.graph if isinstance(self.graph, Device) else None

    @property
    def plain_metric(self) -> Metric:
        return Metric.COUNT if self.metric == ERROR else Metric(self.metric)

    @property
    def kernel_families(self) -> tuple[str, ...] | None:
        """Those to compile before the clock starts, if it `uses_kernels`. None means all."""
        return "exact", "matrix", "whole"

    @property
    def work(self) -> float | None:
        """For the budget."""
        return None if self.effort is None else EFFORTS[self.effort]

    def _check_metric(self) -> None:
        if self.metric == ERROR:
            raise InputError("--metric error is an option of `compile`")

    def _check_values(self) -> None:
        self._check_metric()
        for option, value, allowed in (
            ("--engine", self.engine, tuple(ENGINES)),
            ("--metric", self.metric, (*METRICS, ERROR)),
            ("--scope", self.scope or SCOPES[0], SCOPES),
            ("--effort", "normal" if self.effort is None else self.effort, tuple(EFFORTS)),
        ):
            if value not in allowed:
                raise InputError(f"{option} must be one of {', '.join(allowed)}, not {value!r}")
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and 0 < limit < math.inf):
            raise InputError(f"--time-limit must be a positive number of seconds, not {limit!r}")
        for option, number, least in (
            ("--memory-limit", self.memory_limit, LEAST_MEMORY_MB),
            ("--jobs", self.jobs, 1),
        ):
            if number is not None and not (isinstance(number, Integral) and number >= least):
                raise InputError(f"{option} must be a whole number from {least} up, not {number!r}")
        if not (isinstance(self.seed, Integral) and 0 <= self.seed < 2**32):
            raise InputError(f"--seed must be a whole number from 0 to 2^32 - 1, not {self.seed!r}")

    def _check_combinations(self) -> None:
        for option, given in (("--route", self.route), ("--directed", self.directed)):
            if given and self.coupling is None:
                raise InputError(f"{option} needs a device: add --coupling")
        if self.route and self.scope == "slices":
            raise InputError("--route plans the whole circuit, so it cannot take --scope slices")
        if self.route and self.keep_depth:
            raise InputError("--route may have to add depth, so it cannot take --keep-depth")

    def _check_solvers(self) -> None:
        engine = self.choice.name
        for option in SOLVER_OPTIONS:
            flag, name = f"--{option.replace('_', '-')}", getattr(self, option)
            if not isinstance(name, str | None):
                raise InputError(f"{flag} must be text, not {name!r}")
            if name and option not in ENGINES[engine].solver_options:
                raise InputError(f"{flag} has no use with --engine {engine}")
        if self.sat_solver:  # `auto` may call it late or never
            from sat_bridge.solvers import pysat_name

            pysat_name(self.sat_solver)


@dataclass(frozen=True, kw_only=True)
class CompileSettings(Settings):
    """`compile` always expands and merges, and routes unless it is told to keep the layout."""

    metric: str = None  # type: ignore[assignment]  # None: by whether there are error rates
    basis: str | None = None  # None: the device's own gates, or else cx
    keep_layout: bool = False
    zero: Any = None
    reorder_terms: bool = False

    @property
    def uses_kernels(self) -> bool:
        return is_compiled(self.choice)

    @property
    def kernel_families(self) -> None:
        return None

    def __post_init__(self) -> None:
        if self.keep_layout and self.coupling is None:
            raise InputError("--keep-layout needs a device: add --coupling")
        if self.basis is not None and self.basis not in BASES:
            raise InputError(f"--basis must be one of {', '.join(BASES)}, not {self.basis!r}")
        for flag, given in (("--keep-depth", self.keep_depth), ("--scope", self.scope == "slices")):
            if given:
                raise InputError(f"{flag} is an option of `optimize`, not of `compile`")
        routes = self.coupling is not None and not self.keep_layout
        if self.route and not routes:
            raise InputError("--route needs --coupling, and no --keep-layout")
        implied: dict[str, Any] = {"route": routes, "permute": self.permute or routes}
        implied |= {"scope": "whole", "expand": True, "merge_rotations": True}
        if self.metric is None:
            implied["metric"] = ERROR if self._has_error_rates else "count"
        if isinstance(self.zero, Iterable) and not isinstance(self.zero, str | bytes):
            implied["zero"] = tuple(
                getattr(qubit, "item", lambda q=qubit: q)() for qubit in self.zero
            )
        for name, value in implied.items():
            object.__setattr__(self, name, value)
        super().__post_init__()

    @property
    def _has_error_rates(self) -> bool:
        return self.device is not None and self.device.has_error_rates

    def _check_metric(self) -> None:
        if self.metric == ERROR and not self._has_error_rates:
            raise InputError(
                "--metric error needs error rates: give --coupling a backend or a device file"
            )


def settings_among(values: dict[str, Any]) -> Settings:
    """Those of `compile` if `values` has "compile" set, and else those of `optimize`."""
    if values.get("compile"):
        return CompileSettings.among(values)
    refuse_compile_options(values)
    return Settings.among(values)


def refuse_compile_options(values: dict[str, Any]) -> None:
    for field in fields(CompileSettings):
        if not hasattr(Settings, field.name) and values.get(field.name):
            raise InputError(f"--{field.name.replace('_', '-')} needs --compile")
