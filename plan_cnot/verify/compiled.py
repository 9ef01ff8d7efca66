"""What a result of `compile` must satisfy: each link of its chain holds, up to the very text."""

from collections.abc import Collection, Sequence

from cnot_core.circuit.links import Link, Moved, Pruning, Split
from cnot_core.circuit.operations import Circuit, Kind, flattened
from cnot_core.circuit.rewriting import Basis, Translation
from cnot_core.device import Device
from cnot_core.task import Task
from plan_cnot.verify.basis import check_basis, check_same_gates
from plan_cnot.verify.equivalence import Answer, compare
from plan_cnot.verify.faults import fault
from plan_cnot.verify.native import first_foreign, first_unknown
from plan_cnot.verify.pruning import check_pruned
from plan_cnot.verify.results import check_fit, check_last_measurements
from plan_cnot.verify.steps import describe


def check_links(
    source: Circuit,
    links: Sequence[Link],
    zero: Collection[int],
    initial: Sequence[int],
    final: Sequence[int],
) -> Circuit:
    """Gives the last circuit, if it does under these layouts what `source` does."""
    wires = list(range(source.width))
    circuit, starts, ends = source, wires, wires
    for link in links:
        zero_wires = [starts[qubit] for qubit in zero]
        if link.circuit.width != source.width:
            raise fault(f"it has {link.circuit.width} qubits, not {source.width}")
        if isinstance(link, Pruning):
            check_pruned(circuit, link.circuit, zero_wires, link.edits)
        elif isinstance(link, Split):
            check_same_gates(circuit.operations, link.circuit.operations)
        elif isinstance(link, Moved):
            if not sorted(link.initial) == sorted(link.final) == wires:
                raise fault("a layout is not a permutation of the wires")
            known = zero_wires if link.uses_zeros else ()
            verdict = compare(
                circuit, link.circuit, link.initial, link.final, barriers=True, zero=known
            )
            if verdict.answer is not Answer.EQUIVALENT:
                raise fault(verdict.reason)
            starts, ends = [link.initial[w] for w in starts], [link.final[w] for w in ends]
        else:
            from plan_cnot.verify.blocks import check_blocks  # which needs NumPy

            check_blocks(circuit, link.resynthesis, permute=link.permute)
            ends = [link.resynthesis.final[wire] for wire in ends]
        circuit = link.circuit
    if (starts, ends) != (list(initial), list(final)):
        raise fault("its layouts are not those that its steps lead to")
    return circuit


def check_native(
    last: Circuit,
    translation: Translation,
    written: Circuit,
    device: Device,
    zero: Collection[int],
    source: Circuit,
) -> None:
    """As `check_written`, in a device's own gates. The wires `zero` start in |0⟩."""
    check_basis(last, translation, written, None, zero)
    check_fit(written, device.coupling)
    check_last_measurements(source, written)
    operations = written.operations
    if stray := first_foreign(operations, device) or first_unknown(operations, device):
        raise fault(f"the device cannot run {describe(stray)}")


def check_written(
    last: Circuit,
    translation: Translation,
    written: Circuit,
    basis: Basis,
    rules: Task,
    source: Circuit,
) -> None:
    """`written` is the translation of the chain's `last` circuit, as the user gets it."""
    check_basis(last, translation, written, basis)
    check_fit(written, rules.coupling)
    check_last_measurements(source, written)
    if rules.coupling and rules.coupling.is_directed:
        for op in flattened(written.operations):
            is_native = op.kind is Kind.STANDARD and op.name == basis.two_qubit_gate
            if is_native and op.qubits not in rules.coupling.arcs:
                raise fault(f"{describe(op)} goes against a one-way edge")
