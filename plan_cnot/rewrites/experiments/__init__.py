"""Error correction is all gates that do nothing without noise, so an exact compiler can delete it.

What a check can see is therefore held: it gives way to stand-ins until the search is over.
"""

from collections import Counter
from collections.abc import Collection, Sequence

from cnot_core.circuit.endings import sealing_measurements
from cnot_core.circuit.holding import FENCE, Held
from cnot_core.circuit.operations import Circuit, Kind, Need, Operation, flattened, is_reset
from plan_cnot.formats.stim_circuits import in_sequence
from plan_cnot.rewrites.experiments.checks import Checks, cone, find_checks

__all__ = ["Checks", "added_in_sight", "find_checks", "held", "outcomes", "released"]

_GATES = (Kind.CNOT, Kind.SWAP, Kind.STANDARD, Kind.CUSTOM)
_OPAQUE = Operation(Kind.OTHER, "held", (0,), (Need.BOTH,))


def held(circuit: Circuit, seen: Collection[int], *, in_order: bool = False) -> Circuit:
    """With stand-ins for what is `seen`, but for one-qubit gates and final measurements.

    `in_order` keeps all measurements in their order, on whichever qubits they are.
    """
    final, operations, at = sealing_measurements(circuit.operations), [], -1
    for op in in_sequence(circuit.operations, FENCE) if in_order else circuit.operations:
        at += (is_given := op.source is not FENCE.source)
        is_held = is_given and at in seen and at not in final and _is_more_than_a_turn(op)
        operations.append(_stand_in(op) if is_held else op)
    return circuit.with_operations(operations)


def released(circuit: Circuit) -> Circuit:
    operations = (op for op in circuit.operations if op.source != FENCE.source)
    return circuit.with_operations(map(_given, operations))


def outcomes(operations: Sequence[Operation]) -> dict[tuple[int, int], int]:
    """Where each measurement is, by its bit and how often that was measured into before."""
    found, writes = {}, Counter[int]()
    for at, op in enumerate(operations):
        if op.kind is Kind.MEASURE:
            found[op.clbits[0], writes[op.clbits[0]]] = at
            writes[op.clbits[0]] += 1
    return found


def added_in_sight(circuit: Circuit, watched: Collection[tuple[int, int]]) -> int:
    """The CNOTs that are not held, though a stand-in or one of the `watched` outcomes sees them."""
    operations = list(map(_given, circuit.operations))
    ends = {at for at, op in enumerate(circuit.operations) if isinstance(op.source, Held)}
    ends.update(at for outcome, at in outcomes(operations).items() if outcome in watched)
    seen = (operations[at] for at in cone(operations, ends) if at not in ends)
    return sum(op.kind is Kind.CNOT for op in flattened(seen))


def _given(op: Operation) -> Operation:
    source = op.source
    return source.operation.on(op.qubits)._replace(line=op.line) if isinstance(source, Held) else op


def _is_more_than_a_turn(op: Operation) -> bool:
    is_pair = op.kind in _GATES and len(op.qubits) == 2
    return is_pair or op.kind is Kind.MEASURE or is_reset(op) or bool(op.body)


def _stand_in(op: Operation) -> Operation:
    """It is routed as the operation would be."""
    positions = tuple(range(len(op.qubits)))
    kind, body = Kind.CUSTOM if op.kind in _GATES else Kind.OTHER, []
    if op.body:
        pairs = (part for part in flattened(op.body) if part.kind in _GATES and part.qubits[1:])
        kind, body = op.kind, [*map(_stand_in, pairs), *(_OPAQUE.on([at]) for at in positions)]
    source = Held(op._replace(qubits=positions, line=0), len(body))
    needs = _OPAQUE.needs * len(positions)
    return Operation(kind, _OPAQUE.name, op.qubits, needs, (), op.clbits, (*body,), source, op.line)
