"""A unified-planning problem as plain tuples, which ground far faster than its own expressions."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from cnot_core.errors import InputError

if TYPE_CHECKING:
    from unified_planning.model import FNode, InstantaneousAction, Problem, Type, Variable

EQUALS = "="
Term = str | int  # an object, or the position of a parameter
Atom = tuple[Term, ...]  # the fluent's name, then its arguments
_Scope = dict[Any, Term]


class Condition(NamedTuple):
    """All the literals hold, and one option of each choice."""

    literals: tuple[tuple[Atom, bool], ...] = ()
    choices: tuple[tuple["Condition", ...], ...] = ()


class Effect(NamedTuple):
    atom: Atom
    value: bool
    condition: Condition


class Schema(NamedTuple):
    """An action, with its quantifiers written out."""

    name: str
    ranges: tuple[tuple[str, ...], ...]  # the objects that each parameter may be
    precondition: Condition
    effects: tuple[Effect, ...]
    cost: "FNode | None"  # None: 1
    scope: _Scope


class Schemas:
    """Raises InputError for what SAS+ cannot hold."""

    def __init__(self, problem: "Problem") -> None:
        self._problem = problem
        self._objects: dict[Type, tuple[str, ...]] = {}
        self._refuse_other_features()
        self.actions = [self._schema(action) for action in problem.actions]
        self.goal = _all_of(self._condition(goal, {}, True) for goal in problem.goals)
        self.values = self._initial_values()  # an atom that is left out is false

    def cost(self, schema: Schema, objects: Sequence[str]) -> int:
        if schema.cost is None:
            return 1
        cost = self._number(schema.cost, schema.scope, objects)
        if cost < 0 or cost != int(cost):
            raise self._refusal(f"the cost {cost} of {schema.name}")
        return int(cost)

    def _refusal(self, what: str) -> InputError:
        return InputError(f"{self._problem.name}: SAS+ cannot hold {what}")

    def _refuse_other_features(self) -> None:
        problem = self._problem
        for feature in ("timed_effects", "timed_goals", "trajectory_constraints", "processes"):
            if getattr(problem, feature, None):
                raise self._refusal(feature.replace("_", " "))
        for position, metric in enumerate(problem.quality_metrics):
            is_sum = metric.is_minimize_action_costs()
            if position or not (is_sum or metric.is_minimize_sequential_plan_length()):
                raise self._refusal(f"the metric {metric}")

    def _initial_values(self) -> dict[Atom, Any]:
        problem = self._problem
        values: dict[Atom, Any] = {(EQUALS, o.name, o.name): True for o in problem.all_objects}
        for fluent, default in problem.fluents_defaults.items():
            if not default.is_false():
                for objects in product(*(self._range(term.type) for term in fluent.signature)):
                    values[fluent.name, *objects] = default.constant_value()
        for node, value in problem.explicit_initial_values.items():
            values[self._atom(node, {})] = value.constant_value()
        return values

    def _schema(self, action: "InstantaneousAction") -> Schema:
        if not hasattr(action, "preconditions"):
            raise self._refusal(f"{action.name}, which takes time")
        scope: _Scope = {parameter: i for i, parameter in enumerate(action.parameters)}
        metrics = [m for m in self._problem.quality_metrics if m.is_minimize_action_costs()]
        return Schema(
            action.name,
            tuple(self._range(parameter.type) for parameter in action.parameters),
            _all_of(self._condition(node, scope, True) for node in action.preconditions),
            tuple(self._effects(action, scope)),
            metrics[0].get_action_cost(action) if metrics else None,
            scope,
        )

    def _effects(self, action: "InstantaneousAction", scope: _Scope) -> Iterator[Effect]:
        for effect in action.effects:
            if not effect.fluent.fluent().type.is_bool_type():
                raise self._refusal(f"the effect {effect}")
            is_constant = effect.value.is_bool_constant()
            for inner in self._scopes(effect.forall, scope):
                atom = self._atom(effect.fluent, inner)
                condition = self._condition(effect.condition, inner, True)
                if is_constant:
                    yield Effect(atom, effect.value.is_true(), condition)
                    continue
                for value in (False, True):
                    has_value = self._condition(effect.value, inner, value)
                    yield Effect(atom, value, _all_of([condition, has_value]))

    def _condition(self, node: "FNode", scope: _Scope, truth: bool) -> Condition:
        """That the expression has that truth value."""
        if node.is_fluent_exp():
            return Condition(((self._atom(node, scope), truth),))
        if node.is_not():
            return self._condition(node.arg(0), scope, not truth)
        if node.is_and() or node.is_or():
            join = _all_of if node.is_and() == truth else _any_of
            return join(self._condition(part, scope, truth) for part in node.args)
        if node.is_bool_constant():
            return Condition() if node.is_true() == truth else _any_of([])
        if node.is_equals():
            return Condition((((EQUALS, *(self._term(a, scope) for a in node.args)), truth),))
        if node.is_forall() or node.is_exists():
            join = _all_of if node.is_forall() == truth else _any_of
            scopes = self._scopes(node.variables(), scope)
            return join(self._condition(node.arg(0), inner, truth) for inner in scopes)
        if not (node.is_implies() or node.is_iff()):
            raise self._refusal(f"the condition {node}")

        def both(first: bool, second: bool) -> list[Condition]:
            left, right = node.args
            return [self._condition(left, scope, first), self._condition(right, scope, second)]

        if node.is_implies():
            return (_any_of if truth else _all_of)(both(not truth, truth))
        return _any_of(_all_of(both(first, first == truth)) for first in (False, True))

    def _number(self, node: "FNode", scope: _Scope, objects: Sequence[str]) -> Any:
        if node.is_int_constant() or node.is_real_constant():
            return node.constant_value()
        if node.is_fluent_exp() and (
            (atom := bound(self._atom(node, scope), objects)) in self.values
        ):
            return self.values[atom]
        if node.is_plus() or node.is_times():
            parts = [self._number(part, scope, objects) for part in node.args]
            return sum(parts) if node.is_plus() else math.prod(parts)
        raise self._refusal(f"the cost {node}")

    def _atom(self, node: "FNode", scope: _Scope) -> Atom:
        return (node.fluent().name, *[self._term(argument, scope) for argument in node.args])

    def _term(self, node: "FNode", scope: _Scope) -> Term:
        if node.is_object_exp():
            return node.object().name
        if node.is_parameter_exp():
            return scope[node.parameter()]
        if node.is_variable_exp():
            return scope[node.variable()]
        raise self._refusal(f"the argument {node}")

    def _range(self, kind: "Type") -> tuple[str, ...]:
        if not kind.is_user_type():
            raise self._refusal(f"a parameter of the type {kind}")
        if kind not in self._objects:
            self._objects[kind] = tuple(item.name for item in self._problem.objects(kind))
        return self._objects[kind]

    def _scopes(self, variables: Sequence["Variable"], outer: _Scope) -> Iterator[_Scope]:
        for objects in product(*(self._range(variable.type) for variable in variables)):
            yield outer | dict(zip(variables, objects, strict=True))


def bound(atom: Atom, objects: Sequence[str]) -> Atom:
    """With the objects in the place of the parameters."""
    return tuple([objects[term] if isinstance(term, int) else term for term in atom])


def _all_of(parts: Iterable[Condition]) -> Condition:
    literals: list[tuple[Atom, bool]] = []
    choices: list[tuple[Condition, ...]] = []
    for part in parts:
        literals += part.literals
        choices += part.choices
    return Condition(tuple(literals), tuple(choices))


def _any_of(options: Iterable[Condition]) -> Condition:
    return Condition((), (tuple(options),))
