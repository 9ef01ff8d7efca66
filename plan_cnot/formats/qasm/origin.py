"""What is kept of an OpenQASM file beside its operations."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Circuit, Operation
from cnot_core.plan import Layout
from plan_cnot.formats.qasm.calls import Call
from plan_cnot.formats.qasm.gate_table import GateTable
from plan_cnot.formats.qasm.interface import Interface
from plan_cnot.formats.qasm.text import tokens
from plan_cnot.formats.qasm.wrapping import wrapped_definition

_DELAY = re.compile(r"delay\s*\[\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\w+)\s*\]")
_DISPUTED_PHASE = (
    "U, u2 or u3 stands under a control, where Qiskit and the OpenQASM 3 specification give it "
    "different phases; it is read as Qiskit reads it"
)


class Register(NamedTuple):
    name: str
    wires: range
    scalar: bool = False  # declared without a size, and so used without an index

    def names(self) -> list[str]:
        return [self.name] if self.scalar else [f"{self.name}[{i}]" for i in range(len(self.wires))]


class Declaration(NamedTuple):
    text: str  # verbatim, with the space and comments before it
    of_qubits: bool = False
    inlined_gate: str = ""  # the name that it defines, if calls of that are spelled out


@dataclass(frozen=True)
class Template:
    """The source of a statement that we repeat, but for its qubits, without understanding it.

    In control flow, `parts` are lines, and a number stands for that many operations of the body.
    Elsewhere they are pieces of one line, and a number stands for an array of that many of the
    qubits, 0 for a single qubit.
    """

    parts: tuple[str | int, ...] = field(compare=False)
    meaning: tuple  # the parts as tokens, and the declarations of the names in them

    def outline(self) -> tuple[Hashable, list[int]]:
        sizes = [part for part in self.parts if isinstance(part, int)]
        return tuple(part for part in self.meaning if not isinstance(part, int)), sizes

    def rewritten(self, replacements: Sequence[Sequence[Operation] | None]) -> "Template":
        def resized(parts: Iterable) -> tuple:
            sizes = (1 if new is None else len(new) for new in replacements)
            return tuple(sum(islice(sizes, p)) if isinstance(p, int) else p for p in parts)

        return Template(resized(self.parts), resized(self.meaning))

    def only_groups(self) -> bool:
        return self.parts[0] in ("box {", "{")

    def has_phase_gates(self) -> bool:
        return False

    def phase(self) -> Angle:
        return Angle()

    def duration(self) -> tuple[object, str]:
        found = _DELAY.match(str(self.parts[0]))
        return (float(found[1]), found[2]) if found else (None, "")

    def lasting(self, ticks: int) -> "Template":
        head = f"delay[{ticks}dt] "
        return Template((head, *self.parts[1:]), (tuple(tokens(head)), *self.meaning[1:]))


@dataclass(eq=False)
class QasmOrigin:
    gates: GateTable
    header: list[Declaration] = field(default_factory=list)
    qubit_registers: list[Register] = field(default_factory=list)
    bit_registers: list[Register] = field(default_factory=list)
    physical: bool = False  # qubits are $0, $1, ... and have no declaration
    names: set[str] = field(default_factory=set)  # all that it declares, in any scope
    interface: Interface = field(default_factory=Interface)
    layouts: tuple[Layout, Layout] | None = None  # of its `// i` and `// o` lines
    synthesized: dict[tuple, Circuit | None] = field(default_factory=dict)

    @property
    def version(self) -> int:
        return self.gates.version

    @property
    def warnings(self) -> tuple[str, ...]:
        return (_DISPUTED_PHASE,) * self.gates.controls_disputed_phase

    def definition(self, operation: Operation) -> Circuit | None:
        call = operation.source
        if not isinstance(call, Call) or call.variables:
            return None
        if call.wrapping is not None:
            body = wrapped_definition(operation, self.gates)
            return body and replace(body, origin=self)
        if call.modifiers or call.meaning in ("c3x", "c4x"):
            from plan_cnot.formats.qiskit_circuits.gates import modified_definition

            if (key := (call, operation.params)) not in self.synthesized:
                self.synthesized[key] = modified_definition(operation, self.gates)
            found = self.synthesized[key]
            return found and replace(found, origin=self)
        known = self.gates.defined.get(call.gate)
        if known is None or known.body is None:
            return None
        return replace(self.gates.instantiate(known, operation.params), origin=self)
