"""What is kept of an OpenQASM file beside its operations."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cnot_core.circuit.operations import Circuit, Operation
from cnot_core.layout import Layout
from plan_cnot.formats.qasm.calls import Call
from plan_cnot.formats.qasm.gate_table import GateTable
from plan_cnot.formats.qasm.interface import Interface
from plan_cnot.formats.qasm.wrapping import wrapped_definition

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
            from plan_cnot.formats.qasm.qiskit_gates import modified_definition

            if (key := (call, operation.params)) not in self.synthesized:
                self.synthesized[key] = modified_definition(operation, self.gates)
            found = self.synthesized[key]
            return found and replace(found, origin=self)
        known = self.gates.defined.get(call.gate)
        if known is None or known.body is None:
            return None
        return replace(self.gates.instantiate(known, operation.params), origin=self)
