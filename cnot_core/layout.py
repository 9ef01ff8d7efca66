"""Which wire each qubit is on."""

from collections.abc import Mapping, Sequence


class Layout(tuple[int, ...]):
    """Qubit i is on wire `layout[i]`. Read as a move, it takes what is on wire i to that wire."""

    __slots__ = ()

    @staticmethod
    def identity(width: int) -> "Layout":
        return Layout(range(width))

    @staticmethod
    def completed(wire_of: Mapping[int, int], width: int) -> "Layout":
        """The other qubits get the free wires, in order."""
        free = iter(sorted(set(range(width)).difference(wire_of.values())))
        return Layout(wire_of[qubit] if qubit in wire_of else next(free) for qubit in range(width))

    @property
    def is_identity(self) -> bool:
        return self == tuple(range(len(self)))

    @property
    def is_permutation(self) -> bool:
        return sorted(self) == list(range(len(self)))

    def then(self, move: Sequence[int] | Mapping[int, int]) -> "Layout":
        return Layout(map(move.__getitem__, self))

    def inverse(self) -> "Layout":
        """The qubit on each wire."""
        return Layout(sorted(range(len(self)), key=self.__getitem__))

    def move_to(self, other: Sequence[int]) -> "Layout":
        """The move that makes the other layout of this one."""
        return self.inverse().then(other)

    def padded(self, width: int) -> "Layout":
        """Further qubits stay on their own wires."""
        return Layout((*self, *range(len(self), width)))
