"""OpenQASM 3 with classical statements, which are only text to us, as Qiskit reads it."""

import re

from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import ControlFlowOp, Instruction
from qiskit.exceptions import QiskitError

from cnot_core.circuit.operations import Circuit
from plan_cnot.formats.qasm.library import LIBRARIES
from plan_cnot.formats.qasm.origin import QasmOrigin
from plan_cnot.formats.qasm.text import NAME, Cursor, fresh_name, tokens
from plan_cnot.formats.qasm.writer import standard_definitions, write_qasm
from plan_cnot.formats.qiskit_objects.names import unmistakable

_OPENING = re.compile(r"""\bOPENQASM\s[^;]*+;|\binclude\s*+["']stdgates\.inc["']\s*+;""")
_NAMED_MEASUREMENT = re.compile(r"^( *+\S++) = (measure_\w++) ([^\s(]++)$", re.MULTILINE)
_READOUT = re.compile(r"^#?\s*+pragma\s++braket\s++result.*", re.MULTILINE)
_NAMED_RESET = re.compile(r"^ *+(reset_\w*+) [^\s(]++$", re.MULTILINE)


def read_by_qiskit(circuit: Circuit, routed: bool) -> QuantumCircuit:
    origin = circuit.origin
    assert isinstance(origin, QasmOrigin)
    text, gates = Cursor(write_qasm(circuit, routed=routed), "").code, origin.gates
    taken = set(tokens(text))
    foreign = {name for dialect in gates.dialects for name in dialect.standard} | {*gates.implied}
    foreign = (foreign & taken) - origin.names - LIBRARIES["stdgates.inc"].keys()
    new_names = {
        name: fresh_name(name, taken)
        for name, known in gates.defined.items()
        if unmistakable(name) != name and known.body is not None and name not in gates.standard
    }
    new_names |= {
        name: gates.standard[name]
        for name in foreign
        if gates.standard.get(name) in LIBRARIES["stdgates.inc"]
    }
    text = re.sub(rf"\b{NAME}", lambda word: new_names.get(word[0], word[0]), text)

    # Qiskit does not read IBM's named instructions, so an empty gate marks the place of each.
    named = {match[2] for match in _NAMED_MEASUREMENT.finditer(text)}
    named |= set(_NAMED_RESET.findall(text)) - origin.names
    text = _NAMED_MEASUREMENT.sub(r"\2 \3 \1 = measure \3", text)
    added = [f"gate {name} a {{ }}" for name in sorted(named)]
    if gates.dialects:
        definitions = standard_definitions(gates, sorted(foreign - new_names.keys()))
        added += ['include "stdgates.inc";', *definitions]
    if added:
        opening = _OPENING.findall(text)[: 1 if gates.dialects else None]
        text = "\n".join([*opening, *added, _OPENING.sub("", text)])
    try:
        built = qasm3.loads(_READOUT.sub("", text))
    except QiskitError:
        raise
    except Exception as error:  # its parser's errors have no common class
        raise QiskitError(str(error)[:200] or "its text cannot be parsed") from None
    return _restored(built, named) if named else built


def _restored(marked: QuantumCircuit, named: set[str]) -> QuantumCircuit:
    built, items = marked.copy_empty_like(), iter(marked.data)
    for item in items:
        operation = item.operation
        if isinstance(operation, ControlFlowOp):
            blocks = [_restored(block, named) for block in operation.blocks]
            item = item.replace(operation=operation.replace_blocks(blocks))
        elif operation.name in named:
            item = next(items) if operation.name.startswith("measure") else item
            item = item.replace(operation=Instruction(operation.name, 1, len(item.clbits), []))
        built._append(item)
    return built
