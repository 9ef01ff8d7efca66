"""A circuit on its way to being compiled, with the chain that leads to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cnot_core.circuit.links import Link, Moved, Pruning, Rebuilt, Split
from cnot_core.circuit.operations import Circuit
from cnot_core.circuit.terms import as_ladders
from cnot_core.plan import CircuitPlan, Costed, Layout


@dataclass(frozen=True)
class Version(Costed):
    """The input's qubit i starts on wire `initial[i]`, and ends on wire `final[i]`."""

    circuit: Circuit
    initial: Layout
    final: Layout
    links: tuple[Link, ...] = ()
    # Where terms may be reordered: the input's rotations, in the order that the chain starts from.
    order: tuple[int, ...] | None = None

    @classmethod
    def of(cls, circuit: Circuit, order: tuple[int, ...] | None = None) -> "Version":
        wires = tuple(range(circuit.width))
        return cls(circuit, wires, wires, order=order)

    @cached_property
    def cnots(self) -> tuple[tuple[int, int], ...]:  # type: ignore[override]
        spelled = self.circuit.with_operations(as_ladders(self.circuit.operations))
        return CircuitPlan.of(spelled).cnots

    def moved(
        self,
        circuit: Circuit,
        initial: Layout = (),
        final: Layout = (),
        *,
        uses_zeros: bool = False,
    ) -> "Version":
        """As for `Moved`; layouts that are left out move nothing."""
        wires = tuple(range(circuit.width))
        link, links = Moved(circuit, initial or wires, final or wires, uses_zeros), self.links
        layouts = _after(self.initial, link.initial), _after(self.final, link.final)
        last = links[-1] if links else None
        if isinstance(last, Moved) and not (last.uses_zeros or uses_zeros):  # one check does both
            both = _after(last.initial, link.initial), _after(last.final, link.final)
            link, links = Moved(circuit, *both), links[:-1]
        return Version(circuit, *layouts, (*links, link), self.order)

    def followed_by(self, link: Pruning | Split | Rebuilt) -> "Version":
        final = (
            _after(self.final, link.resynthesis.final) if isinstance(link, Rebuilt) else self.final
        )
        return replace(self, circuit=link.circuit, final=final, links=(*self.links, link))


def _after(layout: Sequence[int], move: Sequence[int]) -> Layout:
    return tuple(move[wire] for wire in layout)
