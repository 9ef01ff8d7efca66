"""Reads a .stim file. The n-th measurement writes classical bit n."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import count

from cnot_core.circuit.angle import pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Need, Operation
from cnot_core.circuit.terms import rotation
from cnot_core.errors import InputError
from cnot_core.pauli import Pauli
from plan_cnot.formats import limits
from plan_cnot.formats.limits import check_limit
from plan_cnot.formats.pauli_text import sparse_letters
from plan_cnot.formats.qasm.headers import with_header
from plan_cnot.formats.qasm.text import quoted
from plan_cnot.formats.stim_circuits import gates

RESET = Operation(Kind.OTHER, "reset", (0,), (Need.BOTH,))
_MEASURE = Operation(Kind.MEASURE, "measure", (0,), (Need.Z,))
_FENCE = Operation(Kind.BARRIER, "barrier", (0, 1), (Need.BOTH,) * 2)
_INSTRUCTION = re.compile(r"(\w++)(\[)?(?:\s*+\(([^()]*+)\))?(.*)")
_LAYOUT_COMMENT = re.compile(r"^# ?([io](?:[ \t]++[0-9]++)++)[ \t\r]*$", re.MULTILINE)


def parse_stim(text: str, name: str) -> Circuit:
    reader, number = _Reader(), 0
    try:
        for number, line in enumerate(text.removeprefix("\ufeff").split("\n"), 1):
            for statement in re.findall(r"[^{}]++\{?|[{}]", line.partition("#")[0]):
                if statement := statement.strip():
                    reader.read(statement, number)
        if reader.loops:
            number = reader.loops[-1][2]
            raise InputError("this REPEAT is never closed")
    except InputError as error:
        raise InputError(f"{name}, line {number}: {error}") from None
    if not reader.width:
        raise InputError(f"{name}: the circuit has no qubits")
    measurements = sum(op.kind is Kind.MEASURE for op in reader.operations)
    check_limit(measurements, limits.MAX_CLBITS, f"measurements in {name}")
    circuit = Circuit(reader.width, tuple(_in_sequence(reader.operations)))
    return with_header(circuit, layout_lines=layout_comments(text))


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


class _Reader:
    def __init__(self) -> None:
        self.operations: list[Operation] = []
        self.loops: list[tuple[int, int, int]] = []  # (first operation, repetitions, line)
        self.width = 0

    def read(self, statement: str, line: int) -> None:
        if statement == "}":
            return self._close()
        found = _INSTRUCTION.fullmatch(statement)
        if not found or found[1].upper() not in gates.NAMES:
            raise InputError(f"{quoted(statement)} is not an instruction of Stim")
        name, tagged, arguments, rest = found[1].upper(), *found.groups()[1:]
        name = gates.ALIASES.get(name, name)
        if name in gates.REFUSED:
            raise InputError(f"{name} {gates.REFUSED[name]}")
        if tagged:
            raise InputError(f"the tag of {name} cannot be kept, and may change what it means")
        if arguments and name not in gates.ANNOTATIONS and arguments.strip("0. "):
            fault = "is noisy" if name[0] == "M" else "takes no arguments"
            raise InputError(f"{name} {fault}: {quoted(statement)}")
        if name == "REPEAT":
            self._open(rest, line)
        elif name in gates.PRODUCTS:
            for product in re.sub(r"\s++", " ", rest).replace(" *", "*").replace("* ", "*").split():
                self._turn(product, gates.PRODUCTS[name], line)
        else:
            self._apply(name, rest.split(), line)
        check_limit(len(self.operations), limits.MAX_OPERATIONS, "operations or more")

    def _apply(self, name: str, targets: list[str], line: int) -> None:
        wires = [self._wire(t.removeprefix("!") if name[0] == "M" else t) for t in targets]
        if name in gates.ANNOTATIONS:
            if wires and name != "QUBIT_COORDS":
                raise InputError(f"{name} takes no targets")
            return
        size = 2 if name in gates.TWO_QUBIT else 1
        if len(wires) % size:
            raise InputError(f"{name} takes pairs of qubits, but has {len(wires)} targets")
        parts = len(_steps(name, False)) * len(wires) // size
        check_limit(len(self.operations) + parts, limits.MAX_OPERATIONS, "operations or more")
        for at in range(0, len(wires), size):
            group = wires[at : at + size]
            if size == 2 and group[0] == group[1]:
                raise InputError(f"{name} has qubit {group[0]} twice in one pair")
            for step in _steps(name, targets[at][0] == "!"):
                qubits = tuple([group[position] for position in step.qubits])
                self.operations.append(
                    Operation(step.kind, step.name, qubits, step.needs, line=line)
                )

    def _turn(self, product: str, quarters: int, line: int) -> None:
        axis = Pauli()
        for factor in product.split("*"):
            named = sparse_letters(factor.removeprefix("!"))
            if len(named) != 1:
                raise InputError(f"{quoted(product)} is not a product such as X0*Z1")
            axis = axis.times(Pauli.of(named.items()), 2 * factor.startswith("!"))
            self.width = max(self.width, max(named) + 1)
        if axis.phase % 2:
            raise InputError(f"{quoted(product)} is not Hermitian")
        if axis.weight:
            angle = pi_times(quarters * axis.sign, 2)
            self.operations.append(rotation(axis.letters(), angle, line))

    def _wire(self, target: str) -> int:
        if not (target.isascii() and target.isdigit()):
            if target.startswith(("rec[", "sweep[")):
                raise InputError(f"a gate controlled by {quoted(target)} cannot be kept")
            raise InputError(f"{quoted(target)} is not a qubit's number")
        if (wire := int(target[:18])) >= self.width:
            check_limit(wire + 1, limits.MAX_QUBITS, "qubits")
            self.width = wire + 1
        return wire

    def _open(self, rest: str, line: int) -> None:
        if not (found := re.fullmatch(r"\s++0*+([1-9][0-9]{0,18})\s*+\{", rest)):
            raise InputError("a loop starts as in REPEAT 10 {")
        check_limit(len(self.loops) + 1, limits.MAX_NESTING, "nested loops")
        self.loops.append((len(self.operations), int(found[1]), line))

    def _close(self) -> None:
        if not self.loops:
            raise InputError("this } closes no REPEAT")
        start, repetitions, _ = self.loops.pop()
        if body := self.operations[start:]:
            size = start + len(body) * repetitions
            check_limit(size, limits.MAX_OPERATIONS, "operations after unrolling")
            self.operations += body * (repetitions - 1)


@cache
def _steps(name: str, inverted: bool) -> list[Operation]:
    """On positions in its operands."""
    recipe = (gates.ONE_QUBIT | gates.TWO_QUBIT | gates.COLLAPSING)[name]
    if inverted:
        recipe = recipe.replace("measure", "x measure x")
    kept = {"measure": _MEASURE, "reset": RESET}
    parts = (step.partition(":") for step in recipe.split())
    return [kept.get(part) or gate(part, *map(int, at or "0")) for part, _, at in parts]


def _in_sequence(operations: list[Operation]) -> Iterator[Operation]:
    """Numbers the measurements, and keeps them in order, which is all that tells them apart.

    A writer can put final ones in any order. Up to the last other one, barriers hold them.
    """
    last_on = {wire: at for at, op in enumerate(operations) for wire in op.qubits}
    measurements = [(at, op) for at, op in enumerate(operations) if op.kind is Kind.MEASURE]
    end = max((at for at, op in measurements if last_on[op.qubits[0]] > at), default=-1)
    bits, previous = count(), None
    for at, op in enumerate(operations):
        if op.kind is Kind.MEASURE:
            if previous and at <= end:
                wires = sorted({*previous, *op.qubits})
                yield _FENCE._replace(qubits=tuple(wires), needs=_FENCE.needs[: len(wires)])
            previous, op = op.qubits, op._replace(clbits=(next(bits),))
        yield op
