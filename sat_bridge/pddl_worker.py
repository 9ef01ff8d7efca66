"""The user's own PDDL as SAT or QBF. Call these only through `call_in_child`."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from cnot_core.errors import EngineError, InputError, NoPlanError
from domains.hints import Hints
from domains.reading import read_problem
from domains.startup import start_quickly
from domains.steps import Step, sequential_plan
from sat_bridge.dimacs import parse_answer, write_dimacs, write_qdimacs
from sat_bridge.legend import Decision
from sat_bridge.search import shortest_plan
from sat_bridge.solvers import SatOracle, qbf_oracle
from sat_bridge.unrolling import FoldedUnrolling, Unrolling

if TYPE_CHECKING:
    from unified_planning.model import Problem

# What unified-planning's reader would report as a mere error of syntax.
_UNREADABLE = {":derived": "derived predicates", "either": "`either` types", "oneof": "`oneof`"}


class File(NamedTuple):
    name: str
    text: str


class Question(NamedTuple):
    domain: File
    problem: File
    horizon: int  # the most steps
    quantified: bool
    hints: bool = True
    ignore_costs: bool = False


class Found(NamedTuple):
    steps: list[Step]  # unified-planning's validator has accepted them
    cost: Fraction
    has_unit_costs: bool


def search(question: Question, solver: str | list[str]) -> Iterator[int | Found]:
    """Yields each number of steps as it is tried, and last a shortest plan."""
    posed = _Posed(question)
    longest = 2 ** len(posed.model.domain.atoms) - 1  # a shortest plan repeats no state
    most = min(question.horizon, longest)
    for horizon, steps in (_by_qbf if question.quantified else _by_sat)(posed, solver, most):
        if steps is not None:
            yield posed.validated(steps)
            return
        yield horizon
    limit = "exists" if most == longest else f"has at most {most} steps"
    raise NoPlanError(f"{question.problem.name}: no plan {limit}")


Attempts = Iterator[tuple[int, list[Step] | None]]


def _by_sat(posed: "_Posed", solver: str | list[str], most: int) -> Attempts:
    formula = Unrolling(posed.model, Hints())
    for progress in shortest_plan(formula, SatOracle(formula.cnf, str(solver)), (most + 1, 0)):
        yield progress.lower_bound, progress.plan


def _by_qbf(posed: "_Posed", solver: str | list[str], most: int) -> Attempts:
    for horizon in range(most + 1):
        yield horizon, None
        formula = posed.formula(horizon)
        if (true := qbf_oracle(formula.cnf, formula.universals, solver).solve([])) is not None:
            yield horizon, formula.legend.plan(true)


def formula_text(question: Question) -> str:
    formula = _Posed(question).formula(question.horizon)
    cnf, legend = formula.cnf, "".join(map(_comment, formula.legend.decisions))
    text = write_qdimacs(cnf, formula.universals) if question.quantified else write_dimacs(cnf)
    return f"c true just if some plan has at most {question.horizon} steps\n{legend}{text}"


def _comment(decision: Decision) -> str:
    step = Step(decision.action, tuple(name or "?" for name in decision.arguments))
    return f"c variable {decision.variable} step {decision.step} {step}\n"


def answered(question: Question, answer: File) -> Found:
    """The plan in what a solver printed about `formula_text(question)`."""
    holds, literals = parse_answer(answer.text)
    if holds is False:
        raise NoPlanError(f"{answer.name} says that no plan has at most {question.horizon} steps")
    if holds is None and not literals:
        raise InputError(f"{answer.name}: it has neither a solver's verdict nor an assignment")
    posed = _Posed(question)
    try:
        return posed.validated(posed.formula(question.horizon).legend.plan(set(literals)))
    except EngineError:
        raise InputError(
            f"{answer.name}: its assignment is no plan; give the options of the export, and have "
            "the solver print its assignment (--qdo for QBF)"
        ) from None


class _Posed:
    def __init__(self, question: Question) -> None:
        self._question, self._problem = question, _parsed(question.domain, question.problem)
        self.model = read_problem(self._problem)
        # They are numbers, since the survey of features refuses a cost that is a fluent.
        self._costs: dict[str, Any] = {a.name: a.cost for a in self.model.actions.values()}
        dear = [(name, cost) for name, cost in self._costs.items() if cost not in (0, 1)]
        if dear and not question.ignore_costs:
            raise InputError(
                "{}: {} costs {}, but a formula counts steps; --ignore-costs asks for the "
                "fewest steps all the same".format(question.domain.name, *dear[0])
            )

    def formula(self, horizon: int) -> Unrolling:
        kind = FoldedUnrolling if self._question.quantified else Unrolling
        return kind(self.model, Hints(), pruned=self._question.hints).within(horizon)

    def validated(self, steps: list[Step]) -> Found:
        from unified_planning.engines.plan_validator import SequentialPlanValidator
        from unified_planning.exceptions import UPException

        try:
            plan = sequential_plan(self._problem, steps)
            is_valid = bool(SequentialPlanValidator().validate(self._problem, plan))
        except (UPException, AssertionError):  # as for a step that lacks an argument
            is_valid = False
        if not is_valid:
            raise EngineError("unified-planning's validator rejects the plan that was found")
        cost = sum((self._costs[step.action] for step in steps), Fraction())
        return Found(steps, cost, set(self._costs.values()) <= {1})


def _parsed(domain: File, problem: File) -> "Problem":
    start_quickly()
    from unified_planning.io import PDDLReader

    for keyword in re.findall(r"\(\s*([:\w]+)\s", re.sub(";.*", "", domain.text.lower())):
        if keyword in _UNREADABLE:
            raise InputError(f"{domain.name}: cannot compile {_UNREADABLE[keyword]} to clauses")
    # The domain is read alone first, so that an error names the right file.
    for name, texts in ((domain.name, [domain.text]), (problem.name, [domain.text, problem.text])):
        try:
            parsed = PDDLReader().parse_problem_string(*texts)
        except Exception as error:  # the reader raises all kinds
            why = " ".join(str(error).split())[:200] or type(error).__name__
            why = f"it uses {why}, which is not declared" if isinstance(error, KeyError) else why
            raise InputError(f"{name}: cannot read it as PDDL: {why}") from None
    return parsed
