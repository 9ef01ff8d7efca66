"""A Boolean planning problem as plain data, with its quantifiers expanded."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from sat_bridge.logic import Expression

EQUALS = "="  # a static fluent like any other

Binding = Mapping[int, str]  # objects for some of an action's parameters


class Atom(NamedTuple):
    fluent: str
    arguments: tuple[str | int, ...]  # objects by name, an action's parameters by position

    def parameters(self) -> set[int]:
        return {term for term in self.arguments if isinstance(term, int)}

    def bound(self, binding: Binding) -> "Atom":
        terms = (binding.get(t, t) if isinstance(t, int) else t for t in self.arguments)
        return Atom(self.fluent, tuple(terms))

    def having(self, position: int, name: str) -> "Atom":
        terms = self.arguments
        return Atom(self.fluent, (*terms[:position], name, *terms[position + 1 :]))


class Effect(NamedTuple):
    atom: Atom
    value: bool  # where two effects disagree, the true one wins
    condition: Expression


@dataclass(frozen=True)
class Action:
    name: str
    ranges: tuple[tuple[str, ...], ...]  # the objects that each parameter may be
    precondition: Expression
    effects: tuple[Effect, ...]

    def bindings(self, parameters: set[int]) -> Iterator[dict[int, str]]:
        ordered = sorted(parameters)
        for objects in product(*(self.ranges[parameter] for parameter in ordered)):
            yield dict(zip(ordered, objects, strict=True))


@dataclass(frozen=True)
class Domain:
    """All that a step depends on, so that problems with equal domains share a template."""

    actions: tuple[Action, ...]
    atoms: tuple[Atom, ...]  # of the fluents that some effect changes
    facts: frozenset[Atom]  # the true atoms of all other fluents


@dataclass(frozen=True)
class Model:
    domain: Domain
    initial: frozenset[Atom]  # the true ones among the domain's atoms
    goal: Expression

    def objects_in(self, fluent: str, position: int) -> list[str]:
        atoms = (atom for atom in self.domain.atoms if atom.fluent == fluent)
        return sorted({str(atom.arguments[position]) for atom in atoms})
