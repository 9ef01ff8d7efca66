"""Writes a circuit in the version, and under the declarations, of the file that it came from."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.gates import decomposition
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.circuit.terms import as_ladders
from plan_cnot.formats.qasm.angles import as_integer, canonical, constants, spell, unknown
from plan_cnot.formats.qasm.calls import Call
from plan_cnot.formats.qasm.gate_table import GateTable
from plan_cnot.formats.qasm.layouts import LAYOUT_LINE, layout_lines
from plan_cnot.formats.qasm.library import BUILT_IN, LIBRARIES, parameter_count, prototype
from plan_cnot.formats.qasm.origin import Declaration, QasmOrigin, Register, Template
from plan_cnot.formats.qasm.text import fresh_name

_GATES = (Kind.CNOT, Kind.STANDARD, Kind.SWAP)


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
    return heading + _Writer(origin, circuit.width, routed).text(circuit)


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
        self.gate_names: dict[str, str] = {}  # as the file calls them, if it does
        for name in [*origin.gates.used, *sorted(standard, key=lambda n: n != standard[n])]:
            if name in standard:
                self.gate_names.setdefault(standard[name], name)
        self.added_definitions: list[str] = []

    def text(self, circuit: Circuit) -> str:
        body = list(self._lines(circuit, self.qubit_names))
        kept = [d.text for d in self.origin.header if not (self.routed and d.of_qubits)]
        added = self.registers[0 if self.routed else len(self.origin.qubit_registers) :]
        declarations = [
            f"qubit[{len(wires)}] {name};" if self.is_new else f"qreg {name}[{len(wires)}];"
            for name, wires, _ in added
        ]
        header = LAYOUT_LINE.sub("", "".join(kept)).strip()
        return "\n".join([header, *self.added_definitions, *declarations, *body, ""])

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
            elif kind is Kind.MEASURE:
                bit = self._bit_name(operation.clbits[0])
                measure = f"measure {operands[0]}"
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
            name = self.gate_names.get(name) or self._define(name)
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
        yield "".join(pieces).rstrip() + ";"

    def _array(self, qubits: list[str]) -> str:
        parts = [qubit.removesuffix("]").partition("[") for qubit in qubits]
        if len({name for name, _, _ in parts}) > 1 or not parts[0][2]:
            return " ++ ".join(f"{name}[{{{at}}}]" if at else name for name, _, at in parts)
        if any(register.names() == qubits for register in self.registers):
            return parts[0][0]
        return f"{parts[0][0]}[{{{', '.join(at for _, _, at in parts)}}}]"

    def _define(self, gate: str) -> str:
        """Gives a name and a definition to a known gate that the file lacks."""
        local = set(self.taken)
        parameters = [fresh_name(f"theta{i}", local) for i in range(parameter_count(gate))]
        operands = [fresh_name(f"a{i}", local) for i in range(len(prototype(gate).needs))]
        if gate == "cx":  # OpenQASM 2 has it built in
            body = f"ctrl @ U(pi, 0, pi) {', '.join(operands)};"
        else:
            inner = decomposition(gate, [unknown(name).angle for name in parameters])
            body = " ".join(self._lines(inner, operands))
        name = self.gate_names[gate] = fresh_name(gate, self.taken)
        signature = f"{name}({self.comma.join(parameters)})" if parameters else name
        self.added_definitions.append(f"gate {signature} {self.comma.join(operands)} {{ {body} }}")
        return name


def _first_wire(register: Register) -> int:
    return register.wires.start


def _modifier(modifier: tuple[str, Angle]) -> str:
    word, number = modifier
    text = str(as_integer(number) or canonical(number))
    return f"{word} @ " if text == "1" and word != "pow" else f"{word}({text}) @ "
