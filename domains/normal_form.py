"""All that a problem means, as plain values that can be compared, and a plan played through them.

It is the same for a problem and for its PDDL read back: names of parameters, the order of things
and the nesting of conjunctions are dropped. It covers what our domains use, which is conjunctions
of literals, conditional and universal effects, and constant costs. All else raises ValueError.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple, Self

from unified_planning.model import FNode, InstantaneousAction, Problem

from domains.steps import Step

# A fluent's name or "=", then its terms. A term is an object's name, or a position among the
# action's parameters followed by the effect's variables.
Atom = tuple[str | int, ...]
Literals = frozenset[tuple[Atom, bool]]

# PDDL writes a plan's length as costs. The costs themselves are compared.
_COST_FEATURES = {"PLAN_LENGTH", "ACTIONS_COST", "INT_NUMBERS_IN_ACTIONS_COST"}


class Effect(NamedTuple):
    variables: tuple[str, ...]  # their types
    condition: Literals
    atom: Atom
    value: bool


class Action(NamedTuple):
    parameters: tuple[str, ...]  # their types
    precondition: Literals
    effects: frozenset[Effect]
    cost: int


@dataclass(frozen=True)
class NormalForm:
    # These stand for whatever else a problem may have: invariants, timed goals, subtypes and so on.
    features: frozenset[str]
    objects: dict[str, frozenset[str]]  # by type
    fluents: dict[str, tuple[str, ...]]
    actions: dict[str, Action]
    facts: frozenset[Atom]  # true at the start
    goal: Literals

    @classmethod
    def of(cls, problem: Problem) -> Self:
        if type(problem) is not Problem or not all(f.type.is_bool_type() for f in problem.fluents):
            raise ValueError("it is not a classical problem")
        if any(map(_constant, problem.fluents_defaults.values())):
            raise ValueError("a fluent is true by default")
        values, objects = problem.explicit_initial_values, problem.all_objects
        return cls(
            features=frozenset(problem.kind.features) - _COST_FEATURES,
            objects={
                kind: frozenset(item.name for item in objects if str(item.type) == kind)
                for kind in set(_types(objects))
            },
            fluents={fluent.name: _types(fluent.signature) for fluent in problem.fluents},
            actions={action.name: _action(action, problem) for action in problem.actions},
            facts=frozenset(_atom(atom, ()) for atom, value in values.items() if _constant(value)),
            goal=frozenset(_literals(problem.goals, ())),
        )

    def is_solved_by(self, steps: Iterable[Step]) -> bool:
        """unified-planning's validator says the same, but can take far longer than the search."""
        state = set(self.facts)
        for name, arguments in steps:
            action = self.actions.get(name)
            if not (action and self._fit(action.parameters, arguments)):
                return False
            if not _hold(action.precondition, arguments, state):
                return False
            changes = list(self._changes(action, arguments, state))
            state.difference_update(atom for atom, value in changes if not value)
            state.update(atom for atom, value in changes if value)
        return _hold(self.goal, (), state)

    def _fit(self, types: Sequence[str], names: Sequence[str]) -> bool:
        return len(types) == len(names) and all(
            name in self.objects.get(kind, ()) for kind, name in zip(types, names, strict=True)
        )

    def _changes(
        self, action: Action, arguments: tuple[str, ...], state: set[Atom]
    ) -> Iterator[tuple[Atom, bool]]:
        for effect in action.effects:
            for values in product(*(self.objects.get(kind, ()) for kind in effect.variables)):
                if _hold(effect.condition, arguments + values, state):
                    yield _ground(effect.atom, arguments + values), effect.value


def _ground(atom: Atom, binding: Sequence[str]) -> Atom:
    return tuple([binding[term] if isinstance(term, int) else term for term in atom])


def _hold(literals: Literals, binding: Sequence[str], state: set[Atom]) -> bool:
    for lifted, value in literals:
        atom = _ground(lifted, binding)
        if (atom[1] == atom[2] if atom[0] == "=" else atom in state) != value:
            return False
    return True


def _types(items: Iterable[Any]) -> tuple[str, ...]:
    return tuple(str(item.type) for item in items)


def _action(action: InstantaneousAction, problem: Problem) -> Action:
    if type(action) is not InstantaneousAction:
        raise ValueError(f"{action.name} is not an instantaneous action")
    effects = []
    for effect in action.effects:
        scope = [*action.parameters, *effect.forall]
        condition = frozenset(_literals([effect.condition], scope))
        atom, value = _atom(effect.fluent, scope), _constant(effect.value)
        effects.append(Effect(_types(effect.forall), condition, atom, value))
    precondition = frozenset(_literals(action.preconditions, action.parameters))
    return Action(
        _types(action.parameters), precondition, frozenset(effects), _cost(action, problem)
    )


def _cost(action: InstantaneousAction, problem: Problem) -> int:
    match problem.quality_metrics:
        case [metric] if metric.is_minimize_sequential_plan_length():
            return 1
        case [metric] if metric.is_minimize_action_costs():
            cost = metric.get_action_cost(action)
            if cost is not None and cost.is_int_constant():
                return cost.constant_value()
    raise ValueError(f"its metric gives {action.name} no constant cost")


def _literals(conditions: Iterable[FNode], scope: Sequence[Any]) -> Iterator[tuple[Atom, bool]]:
    for condition in conditions:
        if condition.is_and():
            yield from _literals(condition.args, scope)
        elif condition.is_not():
            yield _atom(condition.arg(0), scope), False
        elif not condition.is_true():
            yield _atom(condition, scope), True


def _atom(node: FNode, scope: Sequence[Any]) -> Atom:
    if not (node.is_equals() or node.is_fluent_exp()):
        raise ValueError(f"{node} is not an atom")
    name = "=" if node.is_equals() else node.fluent().name
    return name, *(_term(term, scope) for term in node.args)


def _term(node: FNode, scope: Sequence[Any]) -> str | int:
    if node.is_object_exp():
        return node.object().name
    if node.is_parameter_exp() or node.is_variable_exp():
        return list(scope).index(node.parameter() if node.is_parameter_exp() else node.variable())
    raise ValueError(f"{node} is not an object or a variable")


def _constant(node: FNode) -> bool:
    if not node.is_bool_constant():
        raise ValueError(f"{node} is not a constant")
    return node.is_true()
