"""Groups one-qubit gates that can always be brought next to each other."""

from collections.abc import Iterable
from dataclasses import dataclass

from cnot_core.circuit.operations import Kind, Need, Operation
from cnot_core.circuit.parities import Parities

_GATES = (Kind.STANDARD, Kind.CUSTOM)
_VECTORS = (Need.Z, Need.X)


@dataclass(eq=False)
class _Bundle:
    leader: Operation  # needs all that the others do; the bundle stands where it stood
    gates: list[Operation]


def bundled(operations: Iterable[Operation], width: int) -> list[tuple[Operation, list[Operation]]]:
    """Each bundle's leader, and all its gates in order. Other operations stand alone."""
    parities = Parities(width)
    bundles: list[_Bundle] = []
    holding: dict[int, _Bundle] = {}  # by the fingerprint of a vector as the bundle left it
    for operation in operations:
        bundle = _Bundle(operation, [operation])
        bundles.append(bundle)
        if not _is_one_qubit_gate(operation):
            parities.advance(operation)
            continue
        (wire,), (need,) = operation.qubits, operation.needs
        near = [holding.get(fingerprint) for fingerprint in parities.needed(wire, need)]
        if near[0] and near[0] is near[-1]:
            bundles.pop()
            bundle = near[0]
            bundle.gates.append(operation)
        else:
            for weaker in near:
                if weaker and weaker.leader.needs != (Need.BOTH,):
                    bundle.gates[:0], weaker.gates = weaker.gates, []
        # The gate may have disturbed a vector that was still as the bundle had left it.
        kept = [n for n in _VECTORS if n & need or _holds(holding, parities, wire, n, bundle)]
        parities.advance(operation)
        for part in kept:
            holding[parities.needed(wire, part)[0]] = bundle
    return [(bundle.leader, bundle.gates) for bundle in bundles if bundle.gates]


def _holds(holding: dict[int, _Bundle], at: Parities, wire: int, need: Need, who: _Bundle) -> bool:
    return holding.get(at.needed(wire, need)[0]) is who


def _is_one_qubit_gate(operation: Operation) -> bool:
    return len(operation.qubits) == 1 and operation.kind in _GATES and not operation.clbits
