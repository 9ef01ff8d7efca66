"""From a unified-planning problem to a Model; what cannot be compiled is refused by name."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any

from cnot_core.errors import InputError
from sat_bridge.logic import FALSE, TRUE, Expression, all_of, any_of, negation
from sat_bridge.model import EQUALS, Action, Atom, Domain, Effect, Model

if TYPE_CHECKING:
    from unified_planning.model import FNode, InstantaneousAction, Problem, Type, Variable

_SUPPORTED_FEATURES = {
    "ACTION_BASED",
    "CONDITIONAL_EFFECTS",
    "DISJUNCTIVE_CONDITIONS",
    "EQUALITIES",
    "EXISTENTIAL_CONDITIONS",
    "FLAT_TYPING",
    "FORALL_EFFECTS",
    "HIERARCHICAL_TYPING",
    "NEGATIVE_CONDITIONS",
    "PLAN_LENGTH",
    "UNIVERSAL_CONDITIONS",
}
_COST_FEATURES = {"ACTIONS_COST", "INT_NUMBERS_IN_ACTIONS_COST", "REAL_NUMBERS_IN_ACTIONS_COST"}

_Scope = dict[Any, str | int]  # what each parameter and quantified variable stands for


def read_problem(problem: "Problem", *, trusted: bool = False) -> Model:
    """A model has no costs: each action takes one step.

    A `trusted` problem skips the survey of its features, which costs more than the reading.
    """
    features = set() if trusted else problem.kind.features
    if unsupported := sorted(features - _SUPPORTED_FEATURES - _COST_FEATURES):
        raise InputError(f"{problem.name}: cannot compile {', '.join(unsupported)} to clauses")
    return _Reader(problem).model()


class _Reader:
    def __init__(self, problem: "Problem") -> None:
        self.problem = problem

    def model(self) -> Model:
        actions = tuple(map(self.action, self.problem.actions))
        changing = {effect.atom.fluent for action in actions for effect in action.effects}
        values = self.initial_values()
        atoms = tuple(sorted(atom for atom in values if atom.fluent in changing))
        true = frozenset(atom for atom, value in values.items() if value)
        identities = {Atom(EQUALS, (item.name,) * 2) for item in self.problem.all_objects}
        domain = Domain(actions, atoms, true.difference(atoms) | identities)
        goal = all_of(self.expression(node, {}) for node in self.problem.goals)
        return Model(domain, true.intersection(atoms), goal)

    def initial_values(self) -> dict[Atom, bool]:
        problem, values = self.problem, {}
        for fluent in problem.fluents:
            default = problem.fluents_defaults.get(fluent)
            for objects in product(*(self.objects(term.type) for term in fluent.signature)):
                values[Atom(fluent.name, objects)] = default is not None and default.is_true()
        given = problem.explicit_initial_values.items()
        return values | {self.atom(node, {}): value.is_true() for node, value in given}

    def action(self, action: "InstantaneousAction") -> Action:
        scope: _Scope = {parameter: i for i, parameter in enumerate(action.parameters)}
        return Action(
            action.name,
            tuple(self.objects(parameter.type) for parameter in action.parameters),
            all_of(self.expression(node, scope) for node in action.preconditions),
            tuple(self.effects(action, scope)),
        )

    def effects(self, action: "InstantaneousAction", scope: _Scope) -> Iterator[Effect]:
        for effect in action.effects:
            for inner in self.scopes(effect.forall, scope):
                if not effect.value.is_bool_constant():
                    raise InputError(f"{action.name}: cannot compile the assignment {effect}")
                condition = self.expression(effect.condition, inner)
                yield Effect(self.atom(effect.fluent, inner), effect.value.is_true(), condition)

    def expression(self, node: "FNode", scope: _Scope) -> Expression:
        if node.is_fluent_exp() or node.is_equals():
            return self.atom(node, scope)
        if node.is_bool_constant():
            return TRUE if node.is_true() else FALSE
        if node.is_forall() or node.is_exists():
            scopes = self.scopes(node.variables(), scope)
            cases = [self.expression(node.arg(0), inner) for inner in scopes]
            return all_of(cases) if node.is_forall() else any_of(cases)
        parts = [self.expression(argument, scope) for argument in node.args]
        if node.is_not():
            return negation(parts[0])
        if node.is_and() or node.is_or():
            return all_of(parts) if node.is_and() else any_of(parts)
        if node.is_implies():
            return any_of([negation(parts[0]), parts[1]])
        if node.is_iff():
            return any_of([all_of(parts), all_of(map(negation, parts))])
        raise InputError(f"cannot compile the expression {node}")

    def atom(self, node: "FNode", scope: _Scope) -> Atom:
        fluent = EQUALS if node.is_equals() else node.fluent().name
        return Atom(fluent, tuple(self.term(argument, scope) for argument in node.args))

    def term(self, node: "FNode", scope: _Scope) -> str | int:
        if node.is_object_exp():
            return node.object().name
        if node.is_parameter_exp() or node.is_variable_exp():
            return scope[node.parameter() if node.is_parameter_exp() else node.variable()]
        raise InputError(f"cannot compile the argument {node}")

    def objects(self, kind: "Type") -> tuple[str, ...]:
        return tuple(item.name for item in self.problem.objects(kind))

    def scopes(self, variables: Sequence["Variable"], outer: _Scope) -> Iterator[_Scope]:
        for objects in product(*(self.objects(variable.type) for variable in variables)):
            yield outer | dict(zip(variables, objects, strict=True))
