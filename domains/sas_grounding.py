"""Schemas as ground operators, without what can never happen and what no goal depends on."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from domains.sas_schemas import Atom, Condition, Schema, Schemas, bound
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
    goals: list[Facts]  # any one will do
    operators: list[Operator]


def grounded(schemas: Schemas) -> Grounded:
    values = schemas.values
    changing = {effect.atom[0] for schema in schemas.actions for effect in schema.effects}
    facts_of: dict[object, list[Atom]] = defaultdict(list)
    for atom, value in values.items():
        if value and atom[0] not in changing:
            facts_of[atom[0]].append(atom)

    def static(atom: Atom) -> bool | None:
        return None if atom[0] in changing else values.get(atom, False)

    instances = [
        (schema, objects, cases)
        for schema in schemas.actions
        for objects in _bindings(schema, facts_of)
        if (cases := _cases(schema.precondition, objects, static))
    ]
    targets = [
        [bound(effect.atom, objects) for effect in schema.effects]
        for schema, objects, _ in instances
    ]
    written = {atom for atoms in targets for atom in atoms}

    def unwritten(atom: Atom) -> bool | None:
        return None if atom in written else values.get(atom, False)

    operators = []
    for (schema, objects, cases), atoms in zip(instances, targets, strict=True):
        changes = [
            Change(atom, effect.value, case)
            for atom, effect in zip(atoms, schema.effects, strict=True)
            for case in _cases(effect.condition, objects, unwritten)
        ]
        step, cost = Step(schema.name, objects), schemas.cost(schema, objects)
        operators += [Operator(step, cost, case, changes) for case in cases]
    operators, varying = _reachable(operators, values)

    def constant(atom: Atom) -> bool | None:
        return None if atom in varying else values.get(atom, False)

    goals = _cases(schemas.goal, (), constant)
    operators = [_simplified(operator, varying) for operator in operators]
    atoms, operators = _relevant(operators, goals)
    return Grounded({atom: values.get(atom, False) for atom in atoms}, goals, operators)


def _bindings(schema: Schema, facts_of: dict[object, list[Atom]]) -> Iterator[tuple[str, ...]]:
    """The objects that the static facts in its precondition leave, such as a device's arcs."""
    partial: list[dict] = [{}]
    for atom, value in schema.precondition.literals:
        if value and atom[0] in facts_of:
            matches = (
                _matched(atom, fact, chosen) for chosen in partial for fact in facts_of[atom[0]]
            )
            partial = [match for match in matches if match is not None]
    for chosen in partial:
        if all(name in schema.ranges[i] for i, name in chosen.items()):
            yield from product(
                *((chosen[i],) if i in chosen else names for i, names in enumerate(schema.ranges))
            )


def _matched(atom: Atom, fact: Atom, chosen: dict) -> dict | None:
    chosen = dict(chosen)
    for term, name in zip(atom, fact, strict=True):
        if (chosen.setdefault(term, name) if isinstance(term, int) else term) != name:
            return None
    return chosen


def _cases(condition: Condition, objects: Sequence[str], known: _Known) -> list[Facts]:
    """The condition in disjunctive normal form."""
    facts: Facts = {}
    for lifted, value in condition.literals:
        atom = bound(lifted, objects)
        actual = known(atom)
        if (facts.setdefault(atom, value) if actual is None else actual) != value:
            return []
    cases = [facts]
    for choice in condition.choices:
        options = [case for option in choice for case in _cases(option, objects, known)]
        if all(options):  # else one holds always
            cases = [case | more for case in cases for more in options if _agree(case, more)]
    return cases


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


def _relevant(operators: list[Operator], goals: list[Facts]) -> tuple[list[Atom], list[Operator]]:
    causes: dict[Atom, list[Facts]] = defaultdict(list)
    for operator in operators:
        for change in operator.changes:
            causes[change.atom] += (change.condition, operator.precondition)
    atoms = list(dict.fromkeys(atom for goal in goals for atom in goal))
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
