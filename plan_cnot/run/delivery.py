"""A result in the form in which the user gets it, read back and verified in that form."""

import warnings
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from cnot_core.circuit.annotations import Instruction
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Operation, acted_on, is_reset
from cnot_core.errors import EngineError, InputError
from cnot_core.layout import Layout
from plan_cnot.formats.qasm import parse_qasm, read_layouts, write_qasm
from plan_cnot.formats.qasm.layouts import layout_lines
from plan_cnot.formats.qasm.origin import QasmOrigin
from plan_cnot.formats.qasm.wrapping import unwrapped
from plan_cnot.formats.stim_circuits import RESET, StimFile, layout_comments, plain, write_stim
from plan_cnot.rewrites.expand import one_gate_conditions
from plan_cnot.verify.conversions import Side, compare_formats, phases_differ
from plan_cnot.verify.equivalence import Answer, Verdict, compare
from plan_cnot.verify.faults import fault
from plan_cnot.verify.plain_text import plain_cnot_circuit
from plan_cnot.verify.steps import are_alike
from plan_cnot.verify.stim_text import check_stim

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

Delivered: TypeAlias = "str | QuantumCircuit"
Check = Callable[[Circuit], None]  # raises EngineError unless the circuit is a right result


def verified_text(
    circuit: Circuit, initial: Layout, final: Layout, check: Check, *, routed: bool
) -> str:
    """Of a circuit that did not come from Qiskit."""
    if (standard := plain(circuit)) is not circuit:
        check(circuit)
        circuit, check = standard, partial(_check_same, standard)
    idle = _identities(circuit, final)
    padded = circuit.with_operations([*idle, *circuit.operations])
    text = write_qasm(padded, initial, final, routed=routed)
    try:
        written = plain_cnot_circuit(text) or parse_qasm(text, "the result")
    except InputError as error:
        raise fault(str(error)) from error
    given, found = circuit.origin, written.origin
    earlier = given.layouts if isinstance(given, QasmOrigin) else None
    _check_layout_lines(text, earlier, initial, final)
    if isinstance(given, QasmOrigin) and isinstance(found, QasmOrigin):
        reason = given.interface.disagreement(found.interface, final)
        if reason:
            raise fault(reason)
        if given.version == 3 and phases_differ(circuit.phase, written.phase):
            raise fault("its text has another global phase")
    if not are_alike(written.operations[: len(idle)], idle):
        raise fault("its text leaves out a qubit")
    written = written.with_operations(written.operations[len(idle) :])
    # Physical qubits have no declaration, so idle ones at the end leave no trace in the text.
    check(replace(written, width=max(written.width, circuit.width)))
    return text


def verified_stim(
    circuit: Circuit, initial: Layout, final: Layout, zeros: Collection[int] = ()
) -> str:
    """Of a circuit that is verified itself. The text starts by resetting the wires `zeros`.

    Raises InputError if Stim cannot hold the circuit.
    """
    if any(isinstance(op.source, Instruction) and is_reset(op) for op in circuit.operations):
        zeros = ()  # it has the resets that it was given, and Stim starts in |0⟩
    text = write_stim(circuit, initial, final, zeros)
    try:
        written = StimFile(text, "the result").whole
    except InputError as error:
        raise fault(str(error)) from error
    earlier = circuit.origin.layouts if isinstance(circuit.origin, QasmOrigin) else None
    _check_layout_lines(layout_comments(text), earlier, initial, final)
    resets = [RESET.on([wire]) for wire in zeros]
    check_stim(circuit.with_operations([*resets, *circuit.operations]), written)
    return text


def verified_qiskit(circuit: Circuit, check: Check, *, routed: bool) -> "QuantumCircuit":
    """Of a circuit that came from Qiskit."""
    from plan_cnot.formats.qiskit_circuits import from_qiskit, to_qiskit

    built = to_qiskit(circuit, routed=routed)
    written = from_qiskit(built)
    if not built.parameters or written.operations == circuit.operations:
        check(written)
        return built
    # Qiskit has rounded and regrouped the sums of parameters, so they are compared by value.
    check(circuit)
    verdict = compare_formats(*_sides(circuit, written, built))
    if verdict.answer is not Answer.EQUIVALENT:
        raise fault(verdict.reason)
    return built


def converted_to_qiskit(circuit: Circuit, *, routed: bool) -> "QuantumCircuit":
    """Of a circuit that did not come from Qiskit."""
    from plan_cnot.formats.qiskit_circuits import from_qiskit, to_qiskit

    circuit = plain(circuit)
    built = to_qiskit(circuit, routed=routed)
    if isinstance(circuit.origin, QasmOrigin) and circuit.origin.version == 2:
        circuit = one_gate_conditions(circuit)  # as its text has them
    circuit = circuit.with_operations(map(unwrapped, circuit.operations))
    _judge("a QuantumCircuit", compare_formats(*_sides(circuit, from_qiskit(built), built)))
    return built


def set_verified_layout(
    built: "QuantumCircuit", circuit: Circuit, qubits: int, initial: Layout, final: Layout
) -> None:
    """`built` is `circuit`, which was compiled from one of so many `qubits`."""
    from qiskit import QuantumCircuit

    from plan_cnot.formats.qiskit_circuits.layouts import set_layout

    given = getattr(circuit.origin, "empty", None)
    given = QuantumCircuit(qubits) if given is None else given
    set_layout(built, given, initial, final)
    starts = ends = list(range(qubits))
    if given.layout:
        starts, ends = given.layout.initial_index_layout(True), given.layout.final_index_layout()
    found = built.layout.initial_index_layout(True), built.layout.final_index_layout()
    if found != ([initial[wire] for wire in starts], [final[wire] for wire in ends]):
        raise fault("its layout does not say where its qubits are")


def converted_to_text(
    built: "QuantumCircuit", initial: Layout | None = None, final: Layout | None = None
) -> str:
    """OpenQASM 3, with lines for the layouts if they are not the identity."""
    from plan_cnot.formats.qiskit_circuits import from_qiskit, writer
    from plan_cnot.formats.qiskit_circuits.binding import Binding
    from plan_cnot.formats.qiskit_objects.parameters import as_angle

    built = writer.exportable(built)
    text = layout_lines(initial, final, built.num_qubits) + writer.qasm_by_qiskit(built)
    try:
        written = parse_qasm(text, "its text")
    except InputError as error:
        _judge("OpenQASM", Verdict(Answer.UNDECIDED, str(error)))
        return text
    assert isinstance(written.origin, QasmOrigin)
    # Qiskit declares the parameters first and in order, under names that OpenQASM allows.
    inputs = list(written.origin.interface.classical)[: built.num_parameters]
    meant = replace(from_qiskit(built), phase=as_angle(writer.unexported_phase(built)))
    ours = Side(meant, Binding(parameter.name for parameter in built.parameters))
    wires = [wire for register in written.origin.bit_registers for wire in register.wires]
    bit_of = dict(zip(wires, writer.exported_bits(built), strict=False))
    _judge("OpenQASM", compare_formats(ours, Side(written, Binding(inputs), bit_of)))
    return text


def as_text(circuit: Circuit) -> str:
    """Of an input in either format."""
    if circuit.origin is None or isinstance(circuit.origin, QasmOrigin):
        return write_qasm(plain(circuit))
    from plan_cnot.formats.qiskit_circuits import to_qiskit

    return converted_to_text(to_qiskit(circuit))


def _identities(circuit: Circuit, final: Layout) -> list[Operation]:
    """For the qubits whose gates have all cancelled, which Braket would no longer count."""
    if not (isinstance(circuit.origin, QasmOrigin) and circuit.origin.interface.counted):
        return []
    interface, used = circuit.origin.interface, acted_on(circuit.operations)
    counted = interface.counted_wires(final)
    if interface.reads_all and used - counted:
        raise InputError(
            "a result pragma takes all qubits that the program acts on, which now include "
            f"wire {min(used - counted)}: name the pragma's qubits"
        )
    return [gate("id", wire) for wire in sorted(counted - used)]


def _check_same(circuit: Circuit, written: Circuit) -> None:
    verdict = compare(circuit, written, barriers=True)
    if verdict.answer is not Answer.EQUIVALENT:
        raise fault(verdict.reason)


def _sides(circuit: Circuit, written: Circuit, built: "QuantumCircuit") -> tuple[Side, Side]:
    from plan_cnot.formats.qiskit_circuits.binding import Binding

    declared = circuit.origin.interface.classical if isinstance(circuit.origin, QasmOrigin) else ()
    binding = Binding([*declared, *(parameter.name for parameter in built.parameters)])
    return Side(circuit, binding), Side(written, binding)


def _judge(form: str, verdict: Verdict) -> None:
    if verdict.answer is Answer.DIFFERENT:
        raise EngineError(f"the result changed when it was converted to {form}: {verdict.reason}")
    if verdict.answer is Answer.UNDECIDED:
        message = f"the conversion to {form} could not be verified: {verdict.reason}"
        warnings.warn(message, RuntimeWarning, stacklevel=5)


def _check_layout_lines(
    text: str, earlier: tuple[Layout, Layout] | None, initial: Layout, final: Layout
) -> None:
    """They must take each qubit where the input's own lines did, and then where we do."""
    wires = tuple(range(max(len(initial), len(earlier[0]) if earlier else 0)))
    for line, theirs, ours in zip(
        read_layouts(text), earlier or (wires, wires), (initial, final), strict=True
    ):
        moved = dict(enumerate(ours))
        expected = tuple(moved.get(wire, wire) for wire in (*theirs, *wires[len(theirs) :]))
        if (line or wires) not in (expected, expected[: len(theirs)]):
            raise fault("its text gives other layouts")
