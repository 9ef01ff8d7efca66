"""Entanglers that share one letter of a hub, done together along a tree.

Their product is C(P, S), with S a string on the other wires. Each branch at the hub gathers its
part of S, meets the hub and is undone, which takes two entanglers for each wire.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from cnot_core.network import ENTANGLER, Network, Pin, Step, entangler
from cnot_core.pauli import OTHER, Z
from planning.routing.trees import Tree


def fanned(network: Network, steps: Iterable[Step], trees: Mapping[int, Tree]) -> list[Step]:
    """Each entangler joins the root of one of the trees to another of its wires."""
    writer = _Writer(trees)
    for step in steps:
        if step.gate == ENTANGLER:
            writer.entangle(*sorted(step.pins, key=lambda pin: pin[0] not in trees))
        elif network.gates[step.gate].is_rotation:
            writer.rotate(step)
        else:
            writer.finish()
            writer.write(step)
    writer.finish()
    return [step for step in writer.steps if step]


class _Writer:
    def __init__(self, trees: Mapping[int, Tree]) -> None:
        self.steps: list[Step | None] = []
        self._trees = trees
        self._hub_of = {child: hub for hub, tree in trees.items() for _, child in tree}
        self._open: dict[int, tuple[int, dict[int, int], list[Step]]] = {}  # P, S, what follows
        self._written: dict[int, list[int]] = defaultdict(list)  # on each wire

    def entangle(self, centre: Pin, rim: Pin) -> None:
        hub, letter = centre
        if hub in self._open and (self._open[hub][0] != letter or rim[0] in self._open[hub][1]):
            self._close(hub)
        self._open.setdefault(hub, (letter, {}, []))[1][rim[0]] = rim[1]

    def rotate(self, step: Step) -> None:
        ((wire, letter),) = step.pins
        if wire in self._open and self._open[wire][0] != letter:
            self._close(wire)
        fan = self._open.get(self._hub_of.get(wire, -1))
        if fan and wire in fan[1]:
            fan[2].append(step)
        else:
            self.write(step)

    def finish(self) -> None:
        for hub in list(self._open):
            self._close(hub)

    def write(self, step: Step) -> None:
        """What one fan undoes, the next need not gather again."""
        stacks = [self._written[wire] for wire in {wire for wire, _ in step.pins}]
        last = {stack[-1] if stack else None for stack in stacks}
        at = last.pop() if len(last) == 1 and step.gate == ENTANGLER else None
        if at is not None and self.steps[at] == step:
            self.steps[at] = None
            for stack in stacks:
                stack.pop()
            return
        for stack in stacks:
            stack.append(len(self.steps))
        self.steps.append(step)

    def _close(self, hub: int) -> None:
        letter, string, later = self._open.pop(hub)
        gathering, meetings = list[Step](), list[Step]()
        for parent, child in reversed(self._trees[hub]):
            if not (own := string.get(child)):
                continue
            if parent == hub:
                meetings.append(entangler(hub, letter, child, own))
                continue
            if parent not in string:
                string[parent] = Z
                gathering.append(entangler(child, OTHER[own], parent, Z))
            gathering.append(entangler(child, own, parent, OTHER[string[parent]]))
        for step in (*gathering, *meetings, *reversed(gathering), *later):
            self.write(step)
