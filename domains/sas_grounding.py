"""A Model as ground operators, without what can never happen and what the goal does not need."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from domains.model import Action, Atom, Binding, Model, literals
from domains.steps import Step

Facts = dict[Atom, bool]  # a conjunction
_Known = Callable[[Atom], bool | None]  # an atom's value if it never changes


class Change(NamedTuple):
    atom: Atom
    value: bool
    condition: Facts


class Operator(NamedTuple):
    step: Step
    cost: int
    precondition: Facts
    changes: list[Change]


class Grounded(NamedTuple):
    initial: Facts  # of every atom that the rest mentions
    goal: Facts | None  # None if it cannot be reached
    operators: list[Operator]


def grounded(model: Model) -> Grounded:
    values: dict = model.values
    facts_of: dict[str, list[Atom]] = defaultdict(list)
    for atom, value in values.items():
        if value and atom.fluent not in model.changing:
            facts_of[atom.fluent].append(atom)

    def static(atom: Atom) -> bool | None:
        return None if atom.fluent in model.changing else values.get(atom, False)

    instances = []
    for action in model.actions.values():
        precondition = literals(action.precondition)
        effects = [(effect.value, literals(effect.condition)) for effect in action.effects]
        for objects in _candidates(action, facts_of):
            binding = dict(enumerate(objects))
            if (required := _facts(precondition, binding, static)) is not None:
                targets = [effect.atom.bound(binding) for effect in action.effects]
                instances.append((action, binding, required, effects, targets))
    written = {atom for *_, targets in instances for atom in targets}

    def unwritten(atom: Atom) -> bool | None:
        return None if atom in written else values.get(atom, False)

    operators = []
    for action, binding, required, effects, targets in instances:
        changes = [
            Change(atom, value, facts)
            for atom, (value, condition) in zip(targets, effects, strict=True)
            if (facts := _facts(condition, binding, unwritten)) is not None
        ]
        step, cost = Step(action.name, tuple(binding.values())), action.cost
        cost = values[cost.bound(binding)] if isinstance(cost, Atom) else cost
        operators.append(Operator(step, int(cost), required, changes))
    operators, varying = _reachable(operators, values)

    def constant(atom: Atom) -> bool | None:
        return None if atom in varying else values.get(atom, False)

    goal = _facts(literals(model.goal), {}, constant)
    operators = [_simplified(operator, varying) for operator in operators]
    atoms, operators = _relevant(operators, goal or {})
    return Grounded({atom: values.get(atom, False) for atom in atoms}, goal, operators)


def _candidates(action: Action, facts_of: dict[str, list[Atom]]) -> Iterator[tuple[str, ...]]:
    """The objects that the static facts in its precondition leave, such as a device's arcs."""
    partial: list[dict] = [{}]
    for atom, value in literals(action.precondition):
        if value and (facts := facts_of.get(atom.fluent)):
            matches = (_matched(atom, fact, chosen) for chosen in partial for fact in facts)
            partial = [match for match in matches if match is not None]
    for chosen in partial:
        if all(name in action.ranges[i] for i, name in chosen.items()):
            yield from product(
                *((chosen[i],) if i in chosen else names for i, names in enumerate(action.ranges))
            )


def _matched(atom: Atom, fact: Atom, chosen: dict) -> dict | None:
    chosen = dict(chosen)
    for term, name in zip(atom.arguments, fact.arguments, strict=True):
        if (chosen.setdefault(term, name) if isinstance(term, int) else term) != name:
            return None
    return chosen


def _facts(condition: list[tuple[Atom, bool]], binding: Binding, known: _Known) -> Facts | None:
    """What is left of the condition, or None if it cannot hold."""
    facts: Facts = {}
    for lifted, value in condition:
        atom = lifted.bound(binding)
        actual = known(atom)
        if (facts.setdefault(atom, value) if actual is None else actual) != value:
            return None
    return facts


def _agree(first: Facts, second: Facts) -> bool:
    return all(first.get(atom, value) == value for atom, value in second.items())


def _reachable(operators: list[Operator], values: Facts) -> tuple[list[Operator], set[Atom]]:
    """What could happen if no fact were ever lost, and the atoms that would take both values."""
    varying: set[Atom] = set()

    def is_possible(facts: Facts) -> bool:
        for atom, value in facts.items():
            if atom not in varying and values.get(atom, False) != value:
                return False
        return True

    waiting, changes, count = operators, list[Change](), -1
    while count < (count := len(varying)):
        later = []
        for operator in waiting:
            if is_possible(operator.precondition):
                changes += [c for c in operator.changes if c.value != values.get(c.atom, False)]
            else:
                later.append(operator)
        for change in changes:
            if change.atom not in varying and is_possible(change.condition):
                varying.add(change.atom)
        waiting, changes = later, [change for change in changes if change.atom not in varying]
    return [
        operator._replace(changes=[c for c in operator.changes if is_possible(c.condition)])
        for operator in operators
        if is_possible(operator.precondition)
    ], varying


def _simplified(operator: Operator, varying: set[Atom]) -> Operator:
    """Deletions come first, since an atom that is both added and deleted ends up true."""
    given = {atom: value for atom, value in operator.precondition.items() if atom in varying}
    changes = [
        Change(atom, value, {a: v for a, v in condition.items() if a in varying and a not in given})
        for atom, value, condition in operator.changes
        if atom in varying and _agree(given, condition)
    ]
    added = {change.atom for change in changes if change.value and not change.condition}
    deletions = [change for change in changes if not change.value and change.atom not in added]
    return operator._replace(
        precondition=given, changes=deletions + [change for change in changes if change.value]
    )


def _relevant(operators: list[Operator], goal: Facts) -> tuple[list[Atom], list[Operator]]:
    causes: dict[Atom, list[Facts]] = defaultdict(list)
    for operator in operators:
        for change in operator.changes:
            causes[change.atom] += (change.condition, operator.precondition)
    atoms = list(goal)
    seen = set(atoms)
    for atom in atoms:  # which grows
        for facts in causes[atom]:
            if not seen.issuperset(facts):
                atoms += [cause for cause in facts if cause not in seen]
                seen.update(facts)
    return atoms, [
        operator._replace(changes=changes)
        for operator in operators
        if (changes := [change for change in operator.changes if change.atom in seen])
    ]
