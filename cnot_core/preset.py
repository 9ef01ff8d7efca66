"""Strategies as data: a preset is a list of named stages, each with its share of a budget."""

import logging
import time
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Generic, Protocol, TypeVar

from cnot_core.budget import Budget

LOG = logging.getLogger("plan_cnot.stages")


class State(Protocol):
    """What one stage hands to the next. It may be of another type after each."""

    @property
    def cost(self) -> float | None:
        """Of the best plan so far, if there is one. It is read only for the log."""


Given = TypeVar("Given", bound=State)
Made = TypeVar("Made", bound=State)


@dataclass(frozen=True)
class Stage(Generic[Given, Made]):
    name: str
    run: Callable[[Given, Budget], Made]
    share: float  # of the preset's time and work
    _: KW_ONLY
    work: float | None = None  # its multiple of the preset's work, where that is not `share`
    when: Callable[[Given, Budget], bool] | None = None  # if not, the state passes by
    reports_progress: bool = False  # its costs are those of the preset's whole task


@dataclass(frozen=True)
class Preset(Generic[Given, Made]):
    """Time that a stage leaves goes to the later ones. Work does not, so that it stays fixed.

    Shares that add up to less than 1 keep the rest back for the caller. A stage runs even when
    its budget has expired, since the next may need its state.
    """

    name: str
    stages: tuple[Stage[Any, Any], ...]

    def __post_init__(self) -> None:
        shares = [stage.share for stage in self.stages]
        if min(shares) < 0 or sum(shares) > 1 + 1e-9:
            raise ValueError(f"the shares of {self.name!r} are not parts of a whole: {shares}")

    def run(self, given: Given, budget: Budget, log_level: int = logging.INFO) -> Made:
        state: Any = given
        left = 1.0
        for stage in self.stages:
            if stage.when is None or stage.when(state, budget):
                part = budget.share(stage.share / left if left > stage.share else 1.0)
                part = part.scaled(stage.share if stage.work is None else stage.work)
                if stage.reports_progress:
                    part = replace(part, on_improvement=budget.on_improvement)
                state = self._logged(stage, state, part, log_level)
            left -= stage.share
        return state

    def _logged(self, stage: Stage[Any, Any], state: State, budget: Budget, level: int) -> State:
        if not LOG.isEnabledFor(level):
            return stage.run(state, budget)
        before, began = state.cost, time.monotonic()
        state = stage.run(state, budget)
        facts = {
            "preset": self.name,
            "stage": stage.name,
            "seconds": time.monotonic() - began,
            "cost_before": before,
            "cost_after": state.cost,
        }
        text = "%(preset)s, %(stage)s: %(cost_before)s -> %(cost_after)s in %(seconds).3f s"
        LOG.log(level, text, facts, extra=facts)
        return state
