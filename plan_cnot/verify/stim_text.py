"""Whether a circuit is the same after it has been written as Stim's text and read back."""

from collections.abc import Hashable, Iterator

from cnot_core.circuit.annotations import (
    AGAIN,
    CLOSE,
    OPEN,
    RECORD,
    Annotation,
    Instruction,
    annotations_of,
    records,
)
from cnot_core.circuit.operations import Circuit, Kind, Need, Operation, is_reset
from plan_cnot.verify.equivalence import Answer, compare
from plan_cnot.verify.faults import fault


def check_stim(circuit: Circuit, written: Circuit) -> None:
    """Raises EngineError unless they do the same, with the same annotations in the same places."""
    has_notes = any(isinstance(op.source, Annotation) for op in circuit.operations)
    has_ticks = has_notes and not any(
        op.kind is Kind.BARRIER and not isinstance(op.source, Annotation)
        for op in circuit.operations
    )
    ours, theirs = (c.with_operations(_outline(c, has_ticks)) for c in (circuit, written))
    verdict = compare(ours, theirs)
    if verdict.answer is not Answer.EQUIVALENT:
        raise fault(verdict.reason)
    if list(_wireless(circuit)) != list(_wireless(written)):
        raise fault("its detectors or observables changed")


def _outline(circuit: Circuit, has_ticks: bool) -> Iterator[Operation]:
    """Stim has no labels and no gaps between its bits, and MR is a measurement and a reset."""
    bits = sorted(op.clbits[0] for op in circuit.operations if records(op))
    rank = {bit: at for at, bit in enumerate(bits)}
    for op in circuit.operations:
        source = op.source
        for note in annotations_of(op):
            if wires := range(circuit.width) if note.name == "TICK" and has_ticks else note.qubits:
                what = note.relabelled({wire: at for at, wire in enumerate(wires)})
                needs = (Need.BOTH,) * len(wires)
                yield Operation(Kind.OTHER, note.name, tuple(wires), needs, source=what)
        if op.kind is Kind.MEASURE or is_reset(op):
            tag, noise = source[1:3] if isinstance(source, Instruction) else ("", ())
            source = tag, noise if op.clbits else ()
        if op.kind is not Kind.BARRIER:
            yield op._replace(clbits=tuple(rank.get(bit, -1) for bit in op.clbits), source=source)


def _wireless(circuit: Circuit) -> Iterator[Hashable]:
    """What looks back at results or adds to them, with the number of measurements before it."""
    measurements = 0
    for op in circuit.operations:
        measurements += records(op)
        for note in annotations_of(op):
            counts = note.padding or any(prefix == RECORD for prefix, _ in note.targets)
            if counts or not (note.qubits or note.name in ("TICK", OPEN, AGAIN, CLOSE)):
                yield note, counts and measurements
