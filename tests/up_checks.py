"""unified-planning's own verdict on a plan, and its own reading of our PDDL."""

from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
from unified_planning.io import PDDLReader

from domains.pddl_text import task_text


def validated_cost(problem, plan):
    """None if the plan is not valid."""
    result = SequentialPlanValidator().validate(problem, plan)
    if result.status is not ValidationResultStatus.VALID:
        return None
    (cost,) = result.metric_evaluations.values()
    return cost


def read_back(task, **options):
    return PDDLReader().parse_problem_string(*task_text(task, **options))
