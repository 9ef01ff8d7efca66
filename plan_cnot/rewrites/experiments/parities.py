"""Which outcomes have a fixed parity when a circuit runs from |0…0⟩ without noise.

Each measurement gets a vector over GF(2) that says how its outcome varies: with each source of
randomness in a Clifford circuit, and from shot to shot in any other. A parity is fixed where the
vectors add up to 0.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import count

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.gates import rotations_of
from cnot_core.circuit.operations import Kind, Operation, is_reset
from cnot_core.pauli import X, Z


def fixed_parities(operations: Sequence[Operation], wanted: Collection[int]) -> set[int] | None:
    """The positions of the measurements in fixed parities that include one of those `wanted`.

    None if that cannot be told.
    """
    if all(op.kind is Kind.MEASURE or is_reset(op) or _is_plain(op) for op in operations):
        vectors: dict[int, int] | None = _flips(operations)
    else:
        from plan_cnot.rewrites.experiments.sampling import sampled_flips  # which needs NumPy

        vectors = sampled_flips(operations)
    if vectors is None:
        return None
    last: dict[int, Kind] = {}
    for at, op in enumerate(operations):
        # Measuring again gives the same, whatever gates came before, so it tests none of them.
        if op.kind is Kind.MEASURE is last.get(op.qubits[0]):
            del vectors[at]
        last.update(dict.fromkeys(op.qubits, op.kind))
    positions, parities = list(vectors), []
    pivots: dict[int, tuple[int, int]] = {}  # by its highest bit: a sum, and of which vectors
    for index, vector in enumerate(vectors.values()):
        members = 1 << index
        while pivot := pivots.get(vector.bit_length()):
            vector, members = vector ^ pivot[0], members ^ pivot[1]
        if vector:
            pivots[vector.bit_length()] = vector, members
        else:
            parities.append(members)
    # The sum of two parities that overlap is one too.
    mask = sum(1 << index for index, at in enumerate(positions) if at in wanted)
    found = 0
    while joined := [members for members in parities if members & (mask | found)]:
        parities = [members for members in parities if not members & (mask | found)]
        for members in joined:
            found |= members
    return {at for index, at in enumerate(positions) if found >> index & 1}


def is_clifford(operation: Operation) -> bool:
    """Of an expanded circuit's gate, in which rzz may have stayed."""
    kind, name, qubits, _, params = operation[:5]
    if kind is not Kind.STANDARD or (len(qubits) > 1 and name != "rzz"):
        return kind in (Kind.CNOT, Kind.SWAP)
    return _quarter_turns("rz" if name == "rzz" else name, params) is not None


def is_idle(operation: Operation) -> bool:
    kind = operation.kind
    return kind is Kind.BARRIER or (kind is Kind.OTHER and operation.name in ("delay", "nop"))


def _is_plain(operation: Operation) -> bool:
    return not operation.clbits and is_clifford(operation)


@lru_cache(maxsize=1 << 10)
def _quarter_turns(name: str, params: tuple[Angle, ...]) -> list[int] | None:
    """The axes of a one-qubit gate's quarter turns. Half turns only change signs."""
    axes = []
    for axis, angle in rotations_of(name, params).turns:
        if (eighths := angle.eighths()) is None or eighths % 2:
            return None
        axes += [axis] * (eighths // 2 % 2)
    return axes


def _flips(operations: Sequence[Operation]) -> dict[int, int]:
    """As in Stim's frame simulator, a random Z follows each start, reset and measurement."""
    sources = count()
    x: dict[int, int] = defaultdict(int)
    z: dict[int, int] = defaultdict(lambda: 1 << next(sources))
    flips = {}
    for at, operation in enumerate(operations):
        kind, name, wires, _, params = operation[:5]
        a, b = wires[0], wires[-1]
        if kind is Kind.CNOT:
            x[b] ^= x[a]
            z[a] ^= z[b]
        elif kind is Kind.SWAP:
            x[a], x[b], z[a], z[b] = x[b], x[a], z[b], z[a]
        elif name == "rzz":
            turned = x[a] ^ x[b] if _quarter_turns("rz", params) else 0
            z[a], z[b] = z[a] ^ turned, z[b] ^ turned
        elif kind is Kind.STANDARD:
            for axis in _quarter_turns(name, params) or ():
                if axis == Z:
                    z[a] ^= x[a]
                elif axis == X:
                    x[a] ^= z[a]
                else:
                    x[a], z[a] = z[a], x[a]
        elif kind is Kind.MEASURE:
            flips[at] = x[a]
            z[a] = 1 << next(sources)
        elif is_reset(operation):
            x[a], z[a] = 0, 1 << next(sources)
    return flips
