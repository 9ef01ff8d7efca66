"""The clauses of one step, which are built once and copied for every step of a horizon."""

from collections import defaultdict
from collections.abc import Hashable

from cnot_core.errors import InputError
from domains.hints import ParallelSteps
from domains.logic import (
    FALSE,
    TRUE,
    Expression,
    all_of,
    any_of,
    conjuncts,
    leaves,
    negation,
    substituted,
)
from domains.model import Atom, Binding, Domain
from sat_bridge.choices import Choice, ParallelChoice, SplitChoice
from sat_bridge.cnf import Cnf


class StepTemplate:
    """Relates the state `before` a step to the state `after` it. A step may be idle.

    A state has a literal for each atom, and for whatever else a step must `remember`.
    """

    def __init__(self, domain: Domain, parallel: ParallelSteps | None) -> None:
        self.domain = domain
        self.cnf = Cnf()
        self.before: dict[Hashable, int] = {a: self.cnf.variable(inner=True) for a in domain.atoms}
        self.after: dict[Hashable, int] = {}
        self._lookups: dict[Hashable, int] = {}
        self.choices: dict[str, Choice] = self._parallel(parallel) if parallel else self._split()
        self.busy = self.cnf.either([choice.taken for choice in self.choices.values()])
        for choice in self.choices.values():
            self._add_precondition(choice)
        self._add_effects()

    def remember(self, key: Hashable) -> tuple[int, int]:
        """A further bit of state, false at first: its variables before and after the step."""
        self.before[key], self.after[key] = self.cnf.variable(), self.cnf.variable()
        return self.before[key], self.after[key]

    def _split(self) -> dict[str, Choice]:
        choices = [SplitChoice(self.cnf, action) for action in self.domain.actions]
        self.cnf.at_most_one([choice.taken for choice in choices])
        return {choice.action.name: choice for choice in choices}

    def _parallel(self, hint: ParallelSteps) -> dict[str, Choice]:
        if [action.name for action in self.domain.actions] != [hint.action]:
            raise InputError(f"parallel steps need {hint.action} to be the only action")
        (action,) = self.domain.actions

        def is_possible(binding: Binding) -> bool:
            return self._ground(action.precondition, binding) != FALSE

        return {action.name: ParallelChoice(self.cnf, action, hint.exclusive, is_possible)}

    def _literal(self, atom: Atom) -> int:
        return self.before.get(atom) or (TRUE if atom in self.domain.facts else FALSE)

    def _ground(self, expression: Expression, binding: Binding) -> Expression:
        return substituted(expression, lambda atom: self._literal(atom.bound(binding)))

    def _add_precondition(self, choice: Choice) -> None:
        """Each conjunct is grounded over its own parameters only."""
        for part in conjuncts(choice.action.precondition):
            atoms = [leaf for leaf in leaves(part) if isinstance(leaf, Atom)]
            for binding in choice.action.bindings(set().union(*map(Atom.parameters, atoms))):
                if (condition := self._ground(part, binding)) != TRUE:
                    self.cnf.require(condition, choice.given(binding))

    def _add_effects(self) -> None:
        """An atom is true afterwards if it is added, or was true and is not deleted."""
        causes: dict[tuple[Atom, bool], list[Expression]] = defaultdict(list)
        for choice in self.choices.values():
            for atom, value, condition in choice.action.effects:
                named = atom.parameters()
                for binding in choice.action.bindings(named | choice.telling_apart(named)):
                    if (changed := atom.bound(binding)) in self.before:
                        causes[changed, value].append(self._fires(choice, binding, condition))
        for atom in self.domain.atoms:
            kept = all_of([self.before[atom], negation(any_of(causes[atom, False]))])
            self.after[atom] = self.cnf.defined(any_of([*causes[atom, True], kept]))

    def _fires(self, choice: Choice, binding: Binding, condition: Expression) -> Expression:
        holds = substituted(condition, lambda atom: self._lookup(choice, binding, atom))
        return all_of([*choice.given(binding), holds])

    def _lookup(self, choice: Choice, binding: Binding, atom: Atom) -> int:
        """The atom's value under the step's own arguments, where `binding` leaves some open.

        Such a helper variable keeps the clauses from growing with the product of the
        parameters' ranges. For a CNOT it is the control's bit.
        """
        atom = atom.bound(binding)
        if not atom.parameters():
            return self._literal(atom)
        instance = {i: binding[i] for i in choice.telling_apart(set(binding))}
        key = choice.action.name, atom, frozenset(instance.items())
        if key not in self._lookups:
            helper = self._lookups[key] = self.cnf.variable(inner=True)
            for rest in choice.action.bindings(atom.parameters()):
                unless = [-literal for literal in choice.given(instance | rest)]
                value = self._literal(atom.bound(rest))
                self.cnf.add(*unless, -helper, value)
                self.cnf.add(*unless, helper, -value)
        return self._lookups[key]
