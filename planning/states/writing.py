"""Writes a plan that disentangles a state as the circuit that prepares it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import product

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Operation, cnot
from cnot_core.errors import EngineError
from cnot_core.network import Network, circuit_of, network_of
from cnot_core.network.phase import phase_on_zeros
from cnot_core.pauli import LETTERS, CliffordFrame, Pauli, X, Y, Z
from planning.states.rows import Move

_Signed = tuple[int, int]  # a letter, and a phase of 0 or 2
# The gates that take a letter to Z, and to X; each with its inverse.
_ONTO_Z = {X: ("h", "h"), Y: ("sx", "sxdg")}
_ONTO_X = {Z: ("h", "h"), Y: ("sdg", "s")}


def preparation(
    source: Network,
    zero: Collection[int],
    moves: Sequence[Move],
    allows: Callable[[int, int], bool],
    keeps_phase: bool,
) -> tuple[Circuit, tuple[int, ...]]:
    """The circuit, and the wire on which each qubit ends."""
    frame = CliffordFrame(source.width)
    frame.z, frame.x = [z for z, _ in source.outputs], [x for _, x in source.outputs]
    for move in moves:
        frame.entangle(*move)
    zeros = sum(1 << wire for wire in zero)
    held = [_held(frame, wire, zeros) for wire in range(source.width)]
    # An unknown input that the plan leaves on another wire gives that wire its name.
    final = [qubit for qubit, _ in held]
    unnamed = iter(sorted(set(zero).intersection(w for w, q in enumerate(final) if q >= 0)))
    final = [q if q >= 0 else w if w in zero else next(unnamed) for w, q in enumerate(final)]

    operations = [gate(name, final[w]) for w, (_, names) in enumerate(held) for name in names]
    for a, p, b, q in reversed(moves):
        operations += _entangler(final[a], p, final[b], q)
    is_plain = all({p, q} == {Z, X} for _, p, _, q in moves)
    if not (is_plain and all(allows(*op.qubits) for op in operations if len(op.qubits) == 2)):
        # That joins the one-qubit gates, and turns CNOTs round.
        rough = network_of(Circuit(source.width, tuple(operations)))
        operations = list(circuit_of(rough, rough.given, allows, keeps_phase=False)[0].operations)
    phase = _phase_short_of(source, operations, final) if keeps_phase else Angle()
    return replace(source.ending, operations=tuple(operations), phase=phase), tuple(final)


def seconds_to_write(moves: int, wires: int, keeps_phase: bool) -> float:
    """An estimate on the safe side."""
    return 0.02 + moves * (150e-6 + 2e-6 * wires * keeps_phase)


def _held(frame: CliffordFrame, wire: int, zeros: int) -> tuple[int, tuple[str, ...]]:
    """The unknown input that is on a wire, or -1, and the gates that made its state from that."""
    images: dict[tuple[int, int], _Signed] = {}
    for letter in LETTERS:
        z, x, phase = frame.axis(wire, letter)
        if not x & zeros:
            images[z & ~zeros, x] = letter, phase
    if (0, 0) in images:
        return -1, _local_gates(images[0, 0], None)
    for z, x in images:
        if not x and z.bit_count() == 1 and (0, z) in images:
            return z.bit_length() - 1, _local_gates(images[z, 0], images[0, z])
    raise EngineError("a plan leaves a state entangled")


@cache
def _local_gates(z: _Signed, x: _Signed | None) -> tuple[str, ...]:
    """The fewest gates that take Z, and X if given, to these."""
    for length in range(4):
        for names in product(("h", "x", "z", "s", "sx", "sdg", "sxdg", "y"), repeat=length):
            frame = CliffordFrame(1)
            circuit = Circuit(1, tuple(gate(name, 0) for name in names))
            ((frame.z[0], frame.x[0]),) = network_of(circuit).outputs
            wanted = [(Z, z), (X, x)] if x else [(Z, z)]
            if all(
                frame.axis(0, p) == Pauli.on(0, old)._replace(phase=k) for old, (p, k) in wanted
            ):
                return names
    raise EngineError("a plan leaves an input on letters that commute")


def _entangler(a: int, p: int, b: int, q: int) -> Iterator[Operation]:
    if (p, q) == (X, Z):
        a, p, b, q = b, q, a, p
    turns = [(names, w) for names, w in ((_ONTO_Z.get(p), a), (_ONTO_X.get(q), b)) if names]
    yield from (gate(names[0], wire) for names, wire in turns)
    yield cnot(a, b)
    yield from (gate(names[1], wire) for names, wire in turns)


def _phase_short_of(source: Network, written: Sequence[Operation], final: Sequence[int]) -> Angle:
    result = network_of(Circuit(source.width, tuple(written)))
    theirs = (
        (final[one[0]], final[one[1]]) if len(one) == 2 else (final[one[0]], *one[1:])
        for one in source.cliffords
    )
    undone = (one if len(one) == 2 else (*one[:2], -one[2]) for one in result.cliffords[::-1])
    eighths = phase_on_zeros([*theirs, *undone], source.width)
    phase = source.ending.phase - result.ending.phase + pi_times(eighths, 4)
    return replace(phase, pi=phase.pi % 2)
