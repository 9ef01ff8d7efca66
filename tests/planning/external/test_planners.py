import pytest

from planning.external.planners import planner_named


@pytest.mark.parametrize("text", [None, "astar(lmcut())", "AStar( hm(m=2) )", "astar(blind())"])
def test_searches_known_to_be_optimal(text):
    assert planner_named(text).is_optimal_search


@pytest.mark.parametrize(
    "text",
    [
        "astar(ff())",
        "astar(goalcount())",
        "astar(lmcut(),cost_type=one)",
        "astar(blind(),lazy_evaluator=ff())",
        "astar(hmax(transform=adapt_costs(plusone)))",
        "eager_greedy([lmcut()])",
        "fast-downward",
    ],
)
def test_no_claim_is_made_for_others(text):
    assert not planner_named(text).is_optimal_search


def test_heuristics_that_mistake_conditional_effects_get_strips():
    assert planner_named("astar(hm(m=2))").needs_strips
    assert not planner_named("astar(hmax())").needs_strips


def test_a_search_stays_one_argument():
    assert planner_named("astar(blind()) --internal-plan-file\tx").search.split() == [
        "astar(blind())--internal-plan-filex"
    ]
