"""Gates whose arguments have the type `angle`, which is unsigned, rounds, and wraps round.

There `-t/2` is π - t/2, so such an argument may be repeated, but never take part in a sum.
"""

from collections.abc import Iterator
from dataclasses import replace

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.gates import STANDARD_GATES, decomposition, gate, rotations_of
from cnot_core.circuit.operations import Circuit, Operation
from cnot_core.pauli.letters import X, Y, Z
from plan_cnot.formats.qasm.angles import spell, unknown
from plan_cnot.formats.qasm.calls import Call
from plan_cnot.formats.qasm.gate_table import GateTable
from plan_cnot.formats.qasm.library import prototype
from plan_cnot.formats.qasm.text import tokens

_AROUND_Z = {Z: ((), ()), X: (("h",), ("h",)), Y: (("sdg", "h"), ("h", "s"))}


def wrapped(operation: Operation, name: str, gates: GateTable) -> Operation:
    """As a custom gate, which equals only those whose arguments are spelled the same."""
    operation = gates.as_custom(operation, name)
    assert isinstance(operation.source, Call)
    spellings = tuple("".join(tokens(spell(angle))) for angle in operation.params)
    return operation._replace(source=replace(operation.source, wrapping=spellings))


def unwrapped(operation: Operation) -> Operation:
    """As Qiskit reads it, with floats."""
    call = operation.source
    if not isinstance(call, Call) or call.wrapping is None:
        body = operation.body
        return operation._replace(body=tuple(map(unwrapped, body))) if body else operation
    if call.meaning in STANDARD_GATES and not (call.modifiers or call.variables):
        return gate(call.meaning, *operation.qubits, params=operation.params)
    return operation._replace(source=replace(call, wrapping=None))


def wrapped_definition(operation: Operation, gates: GateTable) -> Circuit | None:
    """One level down, towards rz. None unless that passes each argument on as it is."""
    stand_ins = [unknown(f"#{i}").angle if a.symbols else a for i, a in enumerate(operation.params)]
    given = dict(zip(stand_ins, operation.params, strict=True))
    body = _opened(operation, stand_ins, gates)
    if body is None or body.phase.symbols:
        return None
    names = {meaning: name for name, meaning in reversed(gates.standard.items())}
    parts = []
    for part in body.operations:
        if symbolic := {angle for angle in part.params if angle.symbols}:
            if not symbolic <= given.keys():
                return None
            params = tuple(given[angle] if angle.symbols else angle for angle in part.params)
            name = names.get(part.name, "")
            is_nameless = not name and part.source is None
            part = wrapped(part._replace(params=params), name, gates)
            if is_nameless and not wrapped_definition(part, gates):  # it could not be written
                return None
        parts.append(part)
    return body.with_operations(parts)


def _opened(operation: Operation, params: list[Angle], gates: GateTable) -> Circuit | None:
    call = operation.source
    assert isinstance(call, Call)
    if call.modifiers or call.meaning == "rz" or call.gate in gates.wrapping:
        return None
    if call.meaning not in STANDARD_GATES:
        known = gates.defined.get(call.gate)
        return gates.instantiate(known, params) if known and known.body is not None else None
    if len(prototype(call.meaning).needs) > 1:
        return decomposition(call.meaning, params)
    turns, phase = rotations_of(call.meaning, params)
    return Circuit(1, tuple(part for turn in turns for part in _about_z(*turn)), phase)


def _about_z(letter: int, angle: Angle) -> Iterator[Operation]:
    before, after = _AROUND_Z[letter]
    yield from (gate(name, 0) for name in before)
    yield gate("rz", 0, params=(angle,))
    yield from (gate(name, 0) for name in after)
