"""Playing a plan through PDDL text, as the `pddl` package reads it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

from pddl.core import Domain
from pddl.logic import Predicate, Variable
from pddl.logic.base import And, Not
from pddl.logic.effects import Forall, When
from pddl.logic.predicates import EqualTo
from pddl.parser.domain import DomainParser
from pddl.parser.problem import ProblemParser

from cnot_core.errors import InputError
from domains.steps import Step
from plan_cnot.exchange.ipc import Line
from plan_cnot.formats.files import naming

Atom = tuple[str, ...]
Binding = dict[str, str]

_problem_parser = lru_cache(maxsize=1)(ProblemParser)


@lru_cache(maxsize=1)
def _parsed_domain(text: str) -> Domain:
    return DomainParser()(text)


def validate(domain: str, problem: str, lines: Sequence[Line]) -> None:
    """Raises InputError, naming the first step that fails or a goal that is not met."""
    world = _World(_parsed_domain(domain), _problem_parser()(problem))
    for count, line in enumerate(lines, 1):
        place = f", on line {line.number}" if line.number else ""
        with naming(f"step {count}, {str(line.step)[:60]}{place}"):
            world.apply(line.step)
    if unmet := world.first_unmet(world.goal, {}):
        place = f"after the last step, {len(lines)}" if lines else "with no steps"
        raise InputError(f"{place}, the goal {unmet} is not met")


class _World:
    """The part of PDDL that our domains use: conjunctions of literals, `forall` and `when`."""

    def __init__(self, domain: Domain, problem: Any) -> None:
        self.actions = {str(action.name): action for action in domain.actions}
        self.objects: dict[str, list[str]] = defaultdict(list)  # by type
        for item in (*domain.constants, *problem.objects):
            self.objects[str(item.type_tag)].append(str(item.name))
        self.state = {_atom(fact, {}) for fact in problem.init if isinstance(fact, Predicate)}
        self.goal = problem.goal

    def apply(self, step: Step) -> None:
        action = self.actions.get(step.action)
        if action is None:
            raise InputError("the domain has no such action")
        if len(step.arguments) != len(action.parameters):
            raise InputError(f"this action takes {len(action.parameters)} arguments")
        binding = {}
        for parameter, name in zip(action.parameters, step.arguments, strict=True):
            if name not in self._values(parameter):
                raise InputError(f"the problem has no {min(parameter.type_tags)} {name[:40]}")
            binding[str(parameter.name)] = name
        if unmet := self.first_unmet(action.precondition, binding):
            raise InputError(f"its precondition {unmet} does not hold")
        changes = list(self._changes(action.effect, binding))
        self.state -= {atom for atom, value in changes if not value}
        self.state |= {atom for atom, value in changes if value}

    def first_unmet(self, condition: Any, binding: Binding) -> str | None:
        for literal in condition.operands if isinstance(condition, And) else [condition]:
            is_negated = isinstance(literal, Not)
            atom = _atom(literal.argument if is_negated else literal, binding)
            if (atom[1] == atom[2] if atom[0] == "=" else atom in self.state) == is_negated:
                return ("(not ({}))" if is_negated else "({})").format(" ".join(atom))
        return None

    def _changes(self, effect: Any, binding: Binding) -> Iterator[tuple[Atom, bool]]:
        if isinstance(effect, And):
            for part in effect.operands:
                yield from self._changes(part, binding)
        elif isinstance(effect, Forall):
            variables = list(effect.variables)
            for values in product(*map(self._values, variables)):
                inner = {str(v.name): value for v, value in zip(variables, values, strict=True)}
                yield from self._changes(effect.effect, binding | inner)
        elif isinstance(effect, When):
            if self.first_unmet(effect.condition, binding) is None:
                yield from self._changes(effect.effect, binding)
        elif isinstance(effect, Not):
            yield _atom(effect.argument, binding), False
        elif isinstance(effect, Predicate):
            yield _atom(effect, binding), True

    def _values(self, variable: Variable) -> list[str]:
        (kind,) = variable.type_tags
        return self.objects[str(kind)]


def _atom(formula: Any, binding: Binding) -> Atom:
    is_equality = isinstance(formula, EqualTo)
    terms = (formula.left, formula.right) if is_equality else formula.terms
    names = (binding[str(t.name)] if isinstance(t, Variable) else str(t.name) for t in terms)
    return ("=" if is_equality else str(formula.name), *names)
