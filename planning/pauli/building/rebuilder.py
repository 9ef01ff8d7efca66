"""Builds a whole schedule afresh, section by section."""

from random import Random
from typing import NamedTuple

import numpy as np

from cnot_core.budget import Budget
from cnot_core.coupling import Coupling
from cnot_core.network import ENTANGLER, PauliTask, Pin, Schedule, Step
from planning.pauli.building.builder import Builder
from planning.pauli.building.closing import close_on_graph
from planning.pauli.building.recipes import Recipe
from planning.pauli.building.regions import compact_regions, distances_in, placement
from planning.pauli.building.sections import Section, sections_of
from planning.pauli.building.topology import topology_of
from planning.pauli.cliffords.search import CliffordSearch
from planning.pauli.pacing import Breadth

_FEWEST_ENTANGLERS = 8  # windows do as well on a section with fewer
_CLOSING_WIRES = 32  # on fewer, closing is cheap beside building and gets a wider beam


class Built(NamedTuple):
    schedule: Schedule
    work: int


class Rebuilder:
    """May be called from several threads at once."""

    def __init__(self, task: PauliTask, schedule: Schedule, *, is_placed: bool = True) -> None:
        """Unless it `is_placed`, the schedule ignores the task's graph."""
        self.task, self._initial, self._is_placed = task, schedule.initial, is_placed
        self._parts = list(sections_of(task.network, schedule))
        self._sections = [
            part
            for part in self._parts
            if isinstance(part, Section)
            and len(part.steps) - len(part.gates) >= (_FEWEST_ENTANGLERS if is_placed else 1)
        ]
        self._regions: list[list[int]] = []
        is_one_list = len(self._sections) == 1 and all(isinstance(p, Section) for p in self._parts)
        if task.coupling and not is_placed and is_one_list:
            self._regions = compact_regions(task.coupling, len(self._sections[0].wires), Random(0))

    @property
    def applies(self) -> bool:
        return bool(self._sections if self._is_placed else self._regions)

    @property
    def likely_cnots(self) -> int:
        """A rough guess at what building will come to."""
        return sum(
            min(len(one.steps) - len(one.gates), 2 * len(one.gates) + len(one.wires) ** 2 // 3)
            for one in self._sections
        )

    @property
    def closing_work(self) -> float:
        """A rough guess at the work of closing each frame, with a beam of width 1."""
        sizes = ((len(one.wires), len(one.steps)) for one in self._sections)
        return sum(min(steps, n**2 / 3) * n**2 * (100 + n) / 100 for n, steps in sizes)

    def build(self, recipe: Recipe, breadth: Breadth, budget: Budget) -> Built | None:
        """None if the budget ends first."""
        task, work = self.task, 0
        wire_of = list(range(task.size)) if self._is_placed else self._placed(recipe)
        initial = tuple(wire_of[wire] for wire in self._initial)
        # What each wire and letter of the old schedule has become.
        label = [[(wire, letter) for letter in range(4)] for wire in wire_of]
        steps: list[Step] = []
        for part in self._parts:
            old = part.steps if isinstance(part, Section) else [part]
            new = None
            if isinstance(part, Section) and part in self._sections:
                graph = task.coupling and task.coupling.restricted_to(
                    [wire_of[wire] for wire in part.wires]
                )
                new, spent = self._section(part, graph, recipe, breadth, budget)
                work += spent
                if new is None:
                    return None
                if self._is_placed and _rank(task, new) >= _rank(task, old):
                    new = None
            if new is None or not isinstance(part, Section):
                steps += [Step(gate, tuple(label[w][p] for w, p in pins)) for gate, pins in old]
            else:
                steps += _joined(part, new, label)
        return Built(Schedule(tuple(steps), initial), work)

    def _placed(self, recipe: Recipe) -> list[int]:
        assert self.task.coupling is not None
        (section,), size = self._sections, self.task.size
        region, (terms, outputs) = self._regions[recipe.region % len(self._regions)], section.paulis
        paulis = np.concatenate([terms, outputs.reshape(-1, *terms.shape[1:])])
        places = placement(paulis, self.task.coupling.restricted_to(region), Random(recipe.seed))
        chosen = {wire: region[place] for wire, place in zip(section.wires, places, strict=True)}
        free = iter(sorted(set(range(size)) - set(region)))
        return [chosen[wire] if wire in chosen else next(free) for wire in range(size)]

    def _section(
        self,
        section: Section,
        graph: Coupling | None,
        recipe: Recipe,
        breadth: Breadth,
        budget: Budget,
    ) -> tuple[list[Step] | None, int]:
        """Steps on the section's own wires and terms, and the work that they took."""
        task, (terms, outputs), size = self.task, section.paulis, len(section.wires)
        topology = topology_of(graph, size, _from_the_centre(graph, size))
        builder = Builder(
            terms, outputs, topology, recipe.terms, recipe.seed, is_ordered=not task.any_order
        )
        while builder.terms_left:
            if budget.expired:
                return None, builder.work
            builder.place_batch(breadth.width, breadth.watch(budget))
        if len(terms) and size <= _CLOSING_WIRES:
            breadth = breadth.times(4)
        if graph:
            # On a graph, what follows a section needs its qubits where they were.
            permute = task.permute and len(self._sections) == 1 and self._is_last(section)
            is_closed = close_on_graph(builder, graph, breadth, budget, permute=permute)
            return builder.steps if is_closed else None, builder.work
        search = CliffordSearch(builder.outputs, recipe.closing, recipe.seed, permute=task.permute)
        closing = search.run(breadth, budget)
        return None if closing is None else builder.steps + closing, builder.work + search.work

    def _is_last(self, section: Section) -> bool:
        wires, later = set(section.wires), self._parts[self._parts.index(section) + 1 :]
        return all(isinstance(part, Section) and wires.isdisjoint(part.wires) for part in later)


def _rank(task: PauliTask, steps: list[Step]) -> tuple[int, int]:
    return Schedule(tuple(steps), ()).key(task.metric)


def _from_the_centre(graph: Coupling | None, size: int) -> list[int]:
    if graph is None:
        return list(range(size))
    return distances_in(graph).sum(axis=1).argsort(kind="stable").tolist()


def _joined(section: Section, steps: list[Step], label: list[list[Pin]]) -> list[Step]:
    """New steps for a section, in the labels that it starts with; it then hands on its own."""
    entry, gates = [label[wire] for wire in section.wires], section.gates
    for wire, ends in zip(section.wires, section.ends(steps), strict=True):
        label[wire] = [entry[at][letter] for at, letter in ends]
    return [
        Step(gate if gate == ENTANGLER else gates[gate], tuple([entry[w][p] for w, p in pins]))
        for gate, pins in steps
    ]
