"""Writes a circuit in the version, and under the declarations, of the file that it came from."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import decomposition, gate
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.circuit.terms import as_ladders
from cnot_core.errors import InputError
from plan_cnot.formats.qasm.angles import as_integer, canonical, constants, spell, unknown, whole
from plan_cnot.formats.qasm.calls import Call
from plan_cnot.formats.qasm.gate_table import GateTable
from plan_cnot.formats.qasm.layouts import LAYOUT_LINE, layout_lines
from plan_cnot.formats.qasm.library import BUILT_IN, LIBRARIES, parameter_count, prototype
from plan_cnot.formats.qasm.origin import Declaration, QasmOrigin, Register
from plan_cnot.formats.qasm.template import Template
from plan_cnot.formats.qasm.text import fresh_name, tokens

_GATES = (Kind.CNOT, Kind.STANDARD, Kind.SWAP)
# For a file of version 3 that has none. Only a U with θ = 0 is controlled: see `_undisputed`.
_CNOT = Circuit(
    2,
    (
        gate("u", 1, params=(pi_times(-1, 2), Angle(), Angle())),
        gate("u", 0, 1, params=(Angle(), Angle(), pi_times(1)))._replace(
            source=Call("U", "u", (("ctrl", whole(1).angle),))
        ),
        gate("u", 1, params=(pi_times(1, 2), Angle(), Angle())),
    ),
)


def write_qasm(
    circuit: Circuit,
    initial_layout: Sequence[int] | None = None,
    final_layout: Sequence[int] | None = None,
    *,
    routed: bool = False,
) -> str:
    """Wires beyond the origin's go in one added register; `routed` puts all in a single one."""
    origin = circuit.origin or _plain_origin(circuit)
    assert isinstance(origin, QasmOrigin)
    heading = layout_lines(initial_layout, final_layout, circuit.width, origin.layouts)
    writer = _Writer(origin, circuit.width, routed)
    return heading + writer.text(circuit) + "".join(writer.readouts(final_layout or ()))


def qubit_registers(origin: QasmOrigin, width: int, routed: bool) -> list[Register]:
    """The registers of a result with `width` wires."""
    old = origin.qubit_registers
    taken = {*origin.names, *origin.gates.standard}
    if routed:
        name = old[0].name if len(old) == 1 else fresh_name("q", taken - {r.name for r in old})
        return [Register(name, range(width))]
    start = old[-1].wires.stop if old else 0
    spare = Register(fresh_name("spare" if old else "q", taken), range(start, width))
    return [*old, spare] if spare.wires else old


def standard_definitions(gates: GateTable, names: Iterable[str]) -> list[str]:
    """These gates of a dialect, for a reader that knows only stdgates.inc."""
    table = GateTable(3, constants(3), LIBRARIES["stdgates.inc"] | BUILT_IN[3])
    writer = _Writer(QasmOrigin(table), 0, routed=False)
    for name in names:
        if known := gates.standard.get(name):
            if name != writer.gate_names.get(known):
                writer.define(known, name)
        elif own := gates.defined.get(name):
            body = partial(gates.instantiate, own)
            writer.add_definition(name, len(own.parameters), own.width, body)
    return writer.added_definitions


def _plain_origin(circuit: Circuit) -> QasmOrigin:
    gates = GateTable(2, constants(2), LIBRARIES["qelib1.inc"] | BUILT_IN[2])
    origin = QasmOrigin(gates, [Declaration('OPENQASM 2.0;\ninclude "qelib1.inc";')])
    if clbits := max((c + 1 for op in circuit.operations for c in op.clbits), default=0):
        origin.header.append(Declaration(f"\ncreg c[{clbits}];"))
        origin.bit_registers.append(Register("c", range(clbits)))
    return origin


class _Writer:
    def __init__(self, origin: QasmOrigin, width: int, routed: bool) -> None:
        self.origin, self.routed = origin, routed
        self.is_new = origin.version == 3
        self.comma = ", " if self.is_new else ","
        self.registers = [] if origin.physical else qubit_registers(origin, width, routed)
        self.qubit_names = [name for register in self.registers for name in register.names()]
        if origin.physical:
            self.qubit_names = [f"${wire}" for wire in range(width)]
        standard = origin.gates.standard
        self.taken = {*origin.names, *standard, *(register.name for register in self.registers)}
        self.taken.update(origin.gates.implied, origin.gates.fallbacks)
        self.gate_names: dict[str, str] = {}  # as the file calls them, if it does
        for name in [*origin.gates.used, *sorted(standard, key=lambda n: n != standard[n])]:
            if name in standard:
                self.gate_names.setdefault(standard[name], name)
        self.added_definitions: list[str] = []

    def text(self, circuit: Circuit) -> str:
        body = list(self._lines(circuit, self.qubit_names))
        kept = [d.text for d in _needed(self.origin.header) if not (self.routed and d.of_qubits)]
        added = self.registers[0 if self.routed else len(self.origin.qubit_registers) :]
        declarations = [
            f"qubit[{len(wires)}] {name};" if self.is_new else f"qreg {name}[{len(wires)}];"
            for name, wires, _ in added
        ]
        header = LAYOUT_LINE.sub("", "".join(kept)).strip()
        return "\n".join([header, *self.added_definitions, *declarations, *body, ""])

    def readouts(self, final: Sequence[int]) -> Iterator[str]:
        """Braket's result pragmas, each on the wires where its qubits end."""
        for readout in self.origin.interface.readouts:
            _, wires, moved = readout.meaning(final)
            if moved:
                raise InputError(
                    f"{readout.pieces[0]!r} takes all qubits in order, but some end on other "
                    "wires: name its qubits, or let none move"
                )
            names = [*(self.qubit_names[wire] for wire in wires), "\n"]
            yield from (piece + name for piece, name in zip(readout.pieces, names, strict=True))

    def _lines(self, circuit: Circuit, names: Sequence[str]) -> Iterator[str]:
        if self.is_new and circuit.phase != Angle():
            yield f"gphase({spell(circuit.phase)});"
        yield from self._statements(circuit.operations, names)

    def _statements(self, operations: Iterable[Operation], names: Sequence[str]) -> Iterator[str]:
        endings: dict[tuple[int, ...], str] = {}
        for operation in operations:
            kind, name, qubits, _, params, _, _, source, _ = operation
            if source is None and kind in _GATES and name in self.gate_names:  # a short cut
                if qubits not in endings:
                    endings[qubits] = f" {self.comma.join([names[qubit] for qubit in qubits])};"
                angles = f"({self.comma.join(map(spell, params))})" if params else ""
                yield self.gate_names[name] + angles + endings[qubits]
                continue
            operands = [names[qubit] for qubit in qubits]
            if kind is Kind.CONTROL_FLOW:
                yield from self._control_flow(operation, operands)
            elif kind is Kind.ROTATION:
                yield from self._statements(as_ladders([operation]), names)
            elif isinstance(source, Template):
                yield from self._filled(source, operands)
            elif kind is Kind.MEASURE or (kind is Kind.OTHER and operation.clbits):
                bit = self._bit_name(operation.clbits[0])
                measure = f"{name} {operands[0]}"
                yield f"{bit} = {measure};" if self.is_new else f"{measure} -> {bit};"
            else:
                yield f"{self._head(operation)} {self.comma.join(operands)}".rstrip() + ";"

    def _bit_name(self, wire: int) -> str:
        registers = self.origin.bit_registers
        name, wires, scalar = registers[bisect_right(registers, wire, key=_first_wire) - 1]
        return name if scalar else f"{name}[{wires.index(wire)}]"

    def _head(self, operation: Operation) -> str:
        name = operation.name
        if isinstance(call := operation.source, Call):
            name = "".join(map(_modifier, call.modifiers)) + call.gate
        elif operation.kind not in (Kind.BARRIER, Kind.OTHER):
            name = self.gate_names.get(name) or self.define(name, name)
        params = operation.params
        return f"{name}({self.comma.join(map(spell, params))})" if params else name

    def _control_flow(self, operation: Operation, operands: list[str]) -> Iterator[str]:
        assert isinstance(operation.source, Template)
        if not self.is_new:
            for statement in self._statements(operation.body, operands):  # it has no blocks
                yield f"{operation.source.parts[0]} {statement}"
            return
        body = iter(operation.body)
        for part in operation.source.parts:
            if isinstance(part, str):
                yield part
            else:
                yield from ("  " + line for line in self._statements(islice(body, part), operands))

    def _filled(self, template: Template, operands: list[str]) -> Iterator[str]:
        pieces, remaining = [], iter(operands)
        for part in template.parts:
            if isinstance(part, str):
                pieces.append(part)
            elif part == 0:
                pieces.append(next(remaining))
            elif " ++ " in (array := self._array(list(islice(remaining, part)))):
                pieces.append(fresh_name(f"operands{len(self.taken)}", self.taken))
                yield f"let {pieces[-1]} = {array};"  # only an alias may join registers
            else:
                pieces.append(array)
        is_pragma = pieces[0].lstrip("# ").startswith("pragma ")
        yield "".join(pieces).rstrip() + ";" * (not is_pragma)

    def _array(self, qubits: list[str]) -> str:
        parts = [qubit.removesuffix("]").partition("[") for qubit in qubits]
        if len({name for name, _, _ in parts}) > 1 or not parts[0][2]:
            return " ++ ".join(f"{name}[{{{at}}}]" if at else name for name, _, at in parts)
        if any(register.names() == qubits for register in self.registers):
            return parts[0][0]
        return f"{parts[0][0]}[{{{', '.join(at for _, _, at in parts)}}}]"

    def define(self, known: str, wanted: str) -> str:
        """Gives a name and a definition to a known gate that the file lacks."""

        def body(params: Sequence[Angle]) -> Circuit:
            return _CNOT if known == "cx" else self._undisputed(decomposition(known, params))

        width = len(prototype(known).needs)
        self.gate_names[known] = self.add_definition(wanted, parameter_count(known), width, body)
        return self.gate_names[known]

    def add_definition(
        self, wanted: str, count: int, width: int, body: Callable[[Sequence[Angle]], Circuit]
    ) -> str:
        local = set(self.taken)
        parameters = [fresh_name(f"theta{i}", local) for i in range(count)]
        operands = [fresh_name(f"a{i}", local) for i in range(width)]
        text = " ".join(self._lines(body([unknown(p).angle for p in parameters]), operands))
        name = fresh_name(wanted, self.taken)
        signature = f"{name}({self.comma.join(parameters)})" if parameters else name
        self.added_definitions.append(f"gate {signature} {self.comma.join(operands)} {{ {text} }}")
        return name

    def _undisputed(self, body: Circuit) -> Circuit:
        """A lone U(θ, φ, λ) as U gates whose θ sum to zero.

        The specification's U is Qiskit's times exp(iθ/2), so both then give the same phase.
        """
        first, *others = body.operations
        if not self.is_new or others or first.name != "u" or first.params[0] == Angle():
            return body
        (theta, phi, lam), quarter, zero = first.params, pi_times(1, 2), Angle()
        turns = (
            (quarter, -quarter, lam + quarter),
            (zero, zero, theta),
            (-quarter, phi - quarter, quarter),
        )
        gates = tuple(gate("u", 0, params=angles) for angles in turns)
        return Circuit(1, gates, body.phase - theta / 2)


def _needed(header: list[Declaration]) -> list[Declaration]:
    """Without the inlined gates that nothing else calls, since strict readers refuse them."""
    if not any(declaration.inlined_gate for declaration in header):
        return header
    kept: list[Declaration] = []
    words: set[str] = set()
    for declaration in reversed(header):
        if not declaration.inlined_gate or declaration.inlined_gate in words:
            kept.append(declaration)
            words.update(tokens(declaration.text))
    return kept[::-1]


def _first_wire(register: Register) -> int:
    return register.wires.start


def _modifier(modifier: tuple[str, Angle]) -> str:
    word, number = modifier
    text = str(as_integer(number) or canonical(number))
    return f"{word} @ " if text == "1" and word != "pow" else f"{word}({text}) @ "
