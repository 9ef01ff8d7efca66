"""A gate's definition, as its text gives it."""

import re
from dataclasses import dataclass

from cnot_core.circuit.operations import Need
from cnot_core.errors import InputError
from plan_cnot.formats.limits import MAX_QUBITS, check_limit
from plan_cnot.formats.qasm.calls import Head, parse_head, split_call
from plan_cnot.formats.qasm.text import NAME, listed, quoted, tokens

_SIGNATURE = re.compile(rf"\s*+({NAME})\s*+(?:\(([^()]*+)\))?([^()]*+)")


@dataclass(frozen=True)
class Definition:
    parameters: tuple[str, ...]
    width: int
    body: tuple[tuple[Head, tuple[int, ...]], ...] | None  # None if opaque
    needs: tuple[Need, ...] = ()
    digest: str = ""
    size: int = 1
    depth: int = 1
    resets: bool = False  # as Qiskit's `initialize` does, so that it is no gate
    disputed_phase: bool = False  # Qiskit and the specification give it different global phases

    def words(self) -> set[str]:
        """Those of the angles in its body."""
        return {word for head, _ in self.body or () for word in tokens(" ".join(head.spellings))}

    def ignores(self, position: int) -> bool:
        """Whether it surely makes no use of that parameter."""
        if self.body is None or any(head.modifiers for head, _ in self.body):
            return False
        return position < len(self.parameters) and self.parameters[position] not in self.words()


def parse_definition(signature: str, body: str | None) -> tuple[str, Definition]:
    """Its name, and all that can be said without knowing other gates. No body makes it opaque."""
    name, parameters, operands = _parse_signature(signature)
    if body is None and not operands:
        raise InputError(f"the opaque gate {name!r} has no qubit")
    calls = None if body is None else _parse_body(body, operands)
    return name, Definition(parameters, len(operands), calls)


def _parse_signature(text: str) -> tuple[str, tuple[str, ...], list[str]]:
    if match := _SIGNATURE.fullmatch(text):
        parameters, operands = listed(match[2] or ""), listed(match[3])
        names = parameters + operands
        check_limit(len(operands), MAX_QUBITS, "operands")
        distinct = len(set(parameters)) + len(set(operands)) == len(names)
        if distinct and all(re.fullmatch(NAME, name) for name in names):
            return match[1], tuple(parameters), operands
    raise InputError(f"cannot read the gate's name, parameters and qubits in {quoted(text)}")


def _parse_body(body: str, operands: list[str]) -> tuple[tuple[Head, tuple[int, ...]], ...]:
    *statements, rest = body.split(";")
    if "{" in body:
        raise InputError("a gate definition may hold only gate calls, not loops or blocks")
    if rest.strip():
        raise InputError(f"no ';' follows {quoted(rest)}")
    position = {name: i for i, name in enumerate(operands)}
    calls = []
    for statement in filter(str.strip, statements):
        head, qubits = split_call(statement)
        if not position.keys() >= set(listed(qubits)):
            raise InputError(f"{quoted(statement)} acts on what is not a qubit of the gate")
        calls.append((parse_head(head), tuple(position[name] for name in listed(qubits))))
    return tuple(calls)
