import logging
import time
from dataclasses import dataclass

import pytest

from cnot_core.budget import Budget
from cnot_core.preset import Preset, Stage


@dataclass
class Seen:
    budgets: tuple = ()

    @property
    def cost(self):
        return 10 - len(self.budgets)


def look(seen, budget):
    budget.on_improvement(seen.cost)
    return Seen((*seen.budgets, budget))


PRESET = Preset(
    "four",
    (
        Stage("first", look, 0.1),
        Stage("never", look, 0.4, when=lambda seen, budget: False),
        Stage("in full", look, 0.25, work=1, reports_progress=True),
        Stage("last", look, 0.25),
    ),
)


@pytest.mark.parametrize(("work", "parts"), [(None, [0.1, 1, 0.25]), (8, [0.8, 8, 2])])
def test_shares_divide_work(work, parts):
    budgets = PRESET.run(Seen(), Budget(work=work)).budgets
    assert [budget.work for budget in budgets] == pytest.approx(parts)


@pytest.mark.parametrize("work", [None, 1])
def test_time_that_a_stage_leaves_goes_to_the_later_ones(work):
    budgets = PRESET.run(Seen(), Budget(time.monotonic() + 10_000, work=work)).budgets
    assert [round(budget.seconds_left, -2) for budget in budgets] == [1_000, 5_000, 10_000]
    assert {budget.is_timed for budget in budgets} == {work is None}


def test_only_marked_stages_report_progress():
    costs = []
    PRESET.run(Seen(), Budget(on_improvement=costs.append))
    assert costs == [9]


def test_each_stage_that_runs_is_logged(caplog):
    with caplog.at_level(logging.INFO, "plan_cnot"):
        PRESET.run(Seen(), Budget())
    facts = [(r.preset, r.stage, r.cost_before, r.cost_after) for r in caplog.records]
    assert facts == [("four", "first", 10, 9), ("four", "in full", 9, 8), ("four", "last", 8, 7)]
    assert caplog.messages[0].startswith("four, first: 10 -> 9 in ")


def test_shares_may_not_exceed_the_whole():
    with pytest.raises(ValueError, match="parts of a whole"):
        Preset("greedy", (Stage("a", look, 0.6), Stage("b", look, 0.6)))
