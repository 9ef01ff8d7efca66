"""Reads a .stim file. The n-th result is classical bit n."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property

from cnot_core.circuit.angle import pi_times
from cnot_core.circuit.annotations import (
    LITERAL,
    RECORD,
    TIMES,
    Instruction,
    Target,
    annotated,
    records,
)
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Need, Operation
from cnot_core.circuit.terms import rotation
from cnot_core.errors import InputError
from cnot_core.pauli import Pauli
from cnot_core.pauli.letters import NAMES
from plan_cnot.formats import limits
from plan_cnot.formats.limits import check_limit
from plan_cnot.formats.qasm.headers import with_header
from plan_cnot.formats.stim_circuits import gates
from plan_cnot.formats.stim_circuits.syntax import Numbered, groups_of, instructions_in

RESET = Operation(Kind.OTHER, "reset", (0,), (Need.BOTH,))
MEASURE = Operation(Kind.MEASURE, "measure", (0,), (Need.Z,))
BARRIER = Operation(Kind.BARRIER, "barrier", (0, 1), (Need.BOTH,) * 2)
_LAYOUT_COMMENT = re.compile(r"^# ?([io](?:[ \t]++[0-9]++)++)[ \t\r]*$", re.MULTILINE)


class StimFile:
    def __init__(self, text: str, name: str) -> None:
        self.text, self._name, self.layout_lines = text, name, layout_comments(text)
        try:
            self._instructions = instructions_in(text)
        except InputError as error:
            raise InputError(f"{name}, {error}") from None
        self._distinct = {id(one): one for _, one in self._instructions}.values()
        self._used = sorted({qubit for one in self._distinct for qubit in one.qubits})
        if not self._used:
            raise InputError(f"{name}: the circuit has no qubits")

    @cached_property
    def whole(self) -> Circuit:
        """Annotations are barriers, and a measurement or reset has its instruction as its source.

        What has no standard gates, such as MPP, feedback or a gate with a tag, is opaque.
        """
        return self._circuit(self._read(self._instructions, is_ideal=False).operations())

    @cached_property
    def ideal(self) -> Circuit:
        """Without noise, ticks, coordinates and loops, and with the detectors at its end."""
        return self._circuit(
            in_sequence(self._read(self._instructions, is_ideal=True).operations())
        )

    @property
    def has_noise(self) -> bool:
        return any(
            one.name in gates.NOISE or (one.name[0] == "M" and any(one.arguments))
            for one in self._distinct
        )

    @property
    def is_annotated(self) -> bool:
        """Whether it has noise, detectors, observables or tags."""
        return self.has_noise or any(
            one.tag or one.name in gates.PARITIES for one in self._distinct
        )

    def _read(self, instructions: list[Numbered], *, is_ideal: bool) -> "_Reader":
        reader, line = _Reader(self._used, is_ideal), 0
        try:
            for line, instruction in instructions:
                reader.read(instruction, line)
        except InputError as error:
            raise InputError(f"{self._name}, line {line}: {error}") from None
        return reader

    def _circuit(self, operations: Iterator[Operation] | list[Operation]) -> Circuit:
        circuit = Circuit(self._used[-1] + 1, tuple(operations))
        return with_header(circuit, layout_lines=self.layout_lines)


def layout_comments(text: str) -> str:
    """The lines `# i 0 1 2` and `# o 1 2 0`, as OpenQASM has them."""
    return "".join(f"// {line}\n" for line in _LAYOUT_COMMENT.findall(text.removeprefix("\ufeff")))


def without_leading_resets(circuit: Circuit) -> tuple[Circuit, frozenset[int]]:
    """The rest of the circuit, and the qubits that were reset before anything else touched them."""
    kept, zeros, touched = [], set[int](), set[int]()
    for op in circuit.operations:
        if op.kind is Kind.OTHER and op.name == "reset" and touched.isdisjoint(op.qubits):
            zeros.update(op.qubits)
        else:
            touched.update(op.qubits)
            kept.append(op)
    return circuit.with_operations(kept), frozenset(zeros)


def in_sequence(operations: Sequence[Operation], fence: Operation = BARRIER) -> Iterator[Operation]:
    """Keeps the measurements in order, which is all that tells them apart in Stim.

    A writer can put final ones in any order. Up to the last other one, barriers hold them.
    """
    acting = [(at, op) for at, op in enumerate(operations) if op.kind is not Kind.BARRIER]
    last_on = {wire: at for at, op in acting for wire in op.qubits}
    end = max(
        (
            at
            for at, op in acting
            if op.clbits and (op.kind is not Kind.MEASURE or last_on[op.qubits[0]] > at)
        ),
        default=-1,
    )
    previous, behind = -1, set[int]()  # the last one's wire, and those that a barrier puts after it
    for at, op in enumerate(operations):
        if op.kind is Kind.BARRIER and previous in op.qubits:
            behind.update(op.qubits)
        elif at <= end and records(op):
            if previous >= 0 and op.qubits[0] not in behind:
                wires = tuple(sorted({previous, op.qubits[0]}))
                yield fence._replace(qubits=wires, needs=fence.needs[: len(wires)])
            previous, behind = op.qubits[0], set()
        yield op


def product_of(name: str, targets: Sequence[Target]) -> Pauli:
    """That which a measurement of several qubits reads, or SPP turns about."""
    product = Pauli()
    for prefix, wire in targets:
        if prefix != TIMES:
            letter = NAMES.index(prefix.lstrip("!") or name[1])
            product = product.times(Pauli.on(wire, letter), 2 * prefix.startswith("!"))
    if product.phase % 2:
        raise InputError(f"a product of {name} is not Hermitian")
    return product


def gates_of(name: str, targets: Sequence[Target]) -> list[Operation]:
    """Of one application of a unitary instruction."""
    if name not in gates.PRODUCTS:
        wires = [target.number for target in targets]
        return [step.relabelled(wires) for step in _steps(name)]
    axis = product_of(name, targets)
    angle = pi_times(gates.PRODUCTS[name] * axis.sign, 2)
    return [rotation(axis.letters(), angle)] if axis.weight else []


def turns_of(name: str, inverted: bool) -> tuple[list[str], list[str]]:
    """The gates before and after a measurement or reset in Z that make it this one."""
    there, back = gates.BASES[name.lstrip("MR")]
    return there.split() * (name[0] == "M") + ["x"] * inverted, ["x"] * inverted + back.split()


class _Reader:
    def __init__(self, used: list[int], is_ideal: bool) -> None:
        self._used, self._is_ideal, self._results = used, is_ideal, 0
        self._operations: list[Operation] = []
        self._notes: list[Instruction] = []  # since the last operation
        self._postponed: list[tuple[int, Instruction]] = []  # with the results before each

    def operations(self) -> list[Operation]:
        if any(one.name in gates.PARITIES for _, one in self._postponed):
            for results, one in self._postponed:
                later = [Target(RECORD, t.number + self._results - results) for t in one.targets]
                self._notes.append(one._replace(targets=tuple(later)))
        self._annotate()
        return self._operations

    def read(self, instruction: Instruction, line: int) -> None:
        name, tag, arguments, targets = instruction
        if any(prefix == RECORD and back > self._results for prefix, back in targets):
            raise InputError(f"{name} looks back beyond the first measurement")
        if name not in gates.OPERATIONS:
            self._note(instruction)
        elif name in gates.COLLAPSING:
            self._annotate()
            for target in targets:
                self._collapse(instruction, target, line)
        else:
            self._annotate()
            for group in groups_of(instruction):
                if tag or name[0] == "M" or (len(group) == 2 and _has_bits(group)):
                    noise = () if self._is_ideal else arguments
                    self._keep(Instruction(name, tag, noise, group), line)
                else:
                    self._operations += [op._replace(line=line) for op in gates_of(name, group)]
        check_limit(len(self._operations), limits.MAX_OPERATIONS, "operations or more")
        check_limit(self._results, limits.MAX_CLBITS, "measurements or more")

    def _note(self, instruction: Instruction) -> None:
        name, _, _, targets = instruction
        if not self._is_ideal:
            self._notes.append(instruction)
        elif instruction.padding:  # a herald never fires
            bits = (t if name == "MPAD" else Target(LITERAL, len(t.prefix)) for t in targets)
            self._notes.append(Instruction("MPAD", targets=tuple(bits)))
        elif name in gates.PARITIES and instruction.qubits:
            self._notes.append(instruction)
        elif name in gates.PARITIES or name == "SHIFT_COORDS":
            self._postponed.append((self._results, instruction))
        self._results += instruction.padding

    def _annotate(self) -> None:
        """Noise fences only its own qubits. All else has its place among all operations."""
        notes, self._notes = self._notes, []
        is_local = all(
            one.name in gates.NOISE and one.qubits and not one.padding and one.name[0] != "E"
            for one in notes
        )
        if notes:
            wires = {qubit for one in notes for qubit in one.qubits} if is_local else self._used
            self._operations.append(annotated(notes, sorted(wires)))

    def _collapse(self, instruction: Instruction, target: Target, line: int) -> None:
        name, tag, arguments, _ = instruction
        before, after = turns_of(name, target.prefix == "!")
        source = Instruction(name, tag, arguments, (Target(target.prefix),))
        steps = [MEASURE._replace(clbits=(self._results,))] * (name[0] == "M")
        self._results += len(steps)
        if "R" in name:
            steps, after = [*steps, RESET], turns_of(name, False)[1]
        steps = [step._replace(source=None if self._is_ideal else source) for step in steps]
        for step in (*map(gate, before), *steps, *map(gate, after)):
            self._operations.append(step._replace(qubits=(target.number,), line=line))

    def _keep(self, instruction: Instruction, line: int) -> None:
        name, wires, targets = instruction.name, instruction.qubits, instruction.targets
        if not wires:  # a gate between two bits does nothing
            self._notes.append(instruction)
            return self._annotate()
        bits = [self._results - back for prefix, back in targets if prefix == RECORD]
        if name[0] == "M" or name in gates.PRODUCTS:
            product_of(name, targets)
        elif _has_bits(targets) and targets[0].is_qubit not in gates.FEEDBACK[name][1]:
            raise InputError(f"a bit can only be the control of {name}")
        if name[0] == "M":
            bits, self._results = [self._results], self._results + 1
        # On two qubits it is routed like a gate.
        kind = Kind.CUSTOM if len(wires) == 2 else Kind.OTHER
        source = instruction.relabelled({wire: at for at, wire in enumerate(wires)})
        needs = (Need.BOTH,) * len(wires)
        self._operations.append(Operation(kind, name, wires, needs, (), (*bits,), (), source, line))


def _has_bits(targets: Sequence[Target]) -> bool:
    return not all(target.is_qubit or target.prefix == TIMES for target in targets)


@cache
def _steps(name: str) -> list[Operation]:
    """On positions in its operands."""
    parts = (step.partition(":") for step in (gates.ONE_QUBIT | gates.TWO_QUBIT)[name].split())
    return [gate(part, *map(int, at or "0")) for part, _, at in parts]
