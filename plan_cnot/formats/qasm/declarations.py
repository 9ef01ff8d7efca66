"""Statements that give a name a meaning."""

import re
from contextlib import suppress
from itertools import pairwise
from typing import Any

from cnot_core.errors import InputError
from plan_cnot.formats.limits import MAX_CLBITS, MAX_QUBITS, check_limit
from plan_cnot.formats.qasm.angles import Value, as_integer, unknown, whole
from plan_cnot.formats.qasm.interface import Declared
from plan_cnot.formats.qasm.library import KNOWN_GATES, prototype
from plan_cnot.formats.qasm.origin import QasmOrigin, Register
from plan_cnot.formats.qasm.scope import Scope, Variable, Wires, concatenated
from plan_cnot.formats.qasm.text import NAME, digest, quoted, split, tokens

_OLD_REGISTER = re.compile(rf"[qc]reg\s++(?P<name>{NAME})\s*+(?:\[(?P<size>[^\[\]]*+)\])?\s*+")
_TYPED = re.compile(
    rf"(?:(?P<role>const|input|output)\s++)?(?P<type>\w++)\s*+(?:\[(?P<size>[^=]*)\])?"
    rf"\s*+(?P<name>{NAME})\s*+(?:=(?P<value>.++))?",
    re.DOTALL,
)
_ALIAS = re.compile(rf"let\s++({NAME})\s*+=(.++)", re.DOTALL)
_SIZEOF = re.compile(r"\bsizeof\s*+\([^()]*+\)")
_GATE_CALL = re.compile(rf"[;{{}}@)]\s*+({NAME})\s*+(?=[\w(])")
_SUBROUTINE = re.compile(rf"(?:def|extern)\s++({NAME})\s*+\(")


class Declarations:
    """Enters names in a scope, and numbers the wires in the order of their declarations."""

    def __init__(self, origin: QasmOrigin, scope: Scope) -> None:
        self.origin, self.scope = origin, scope
        self.width = 0
        self._clbits = 0

    def physical_qubits(self, code: str) -> None:
        for digits in set(re.findall(r"\$([0-9]{1,9})", code)):
            self.width = max(self.width, int(digits) + 1)
            check_limit(self.width, MAX_QUBITS, "qubits")
            self.scope.qubits[f"${digits}"] = Wires((int(digits),), scalar=True)
            self.origin.physical = True

    def qubits(self, statement: str) -> None:
        match = _parsed(statement)
        if self.origin.physical:
            raise InputError("declared qubits cannot be mixed with physical ones such as $0")
        if match.groupdict().get("value"):
            raise InputError("qubits take no initial value")
        register = self._register(match, self.width, MAX_QUBITS, "qubits")
        self.width = register.wires.stop
        self.origin.qubit_registers.append(register)
        self.origin.interface.qubits.append(register.name)
        self.scope.qubits[register.name] = Wires(register.wires, register.scalar)

    def variable(self, statement: str) -> tuple[str, str]:
        """(declaration, assignment); the latter is "" unless the value must wait for the run."""
        match = _parsed(statement)
        facts: dict[str, Any] = {"type": "bit", "role": None, "value": None} | match.groupdict()
        name, kind, role, value = match["name"], facts["type"], facts["role"], facts["value"] or ""
        words = tokens(value)
        waits = any(w in self.scope.qubits for w in words)
        waits = waits or bool(self.scope.uses(_SIZEOF.sub("0", value))[0])
        if waits and role == "const":
            raise InputError(f"the constant {name!r} depends on the run")
        assignment = f"{name} = {value.strip()}" if waits else ""
        declaration = statement[: match.start("value") - 1].rstrip() if waits else statement
        named = [w for w in tokens(declaration) if w in self.scope.variables]
        meaning = digest([tokens(declaration), self.scope.uses(" ".join(named))[1]])
        known = self._constant(kind, facts["size"], value) if role == "const" else None
        read_only = role in ("const", "input")
        if kind == "bit" and not read_only and not self.scope.depth:
            register = self._register(match, self._clbits, MAX_CLBITS, "classical bits")
            self._clbits = register.wires.stop
            self.origin.bit_registers.append(register)
            is_result = bool(role or (value and not waits))
            meaning = meaning if is_result else f"{len(register.wires)} bits"
            variable = Variable(meaning, Wires(register.wires, register.scalar), is_bits=True)
        else:
            self._claim(name)
            wires = Wires(()) if read_only or self.scope.depth else self._new_wire()
            wraps = "angle" in (kind, *tokens(facts["size"] or ""))
            variable = Variable(meaning, wires, read_only=read_only, wraps=wraps)
            is_result = not read_only
        self._enter(name, variable, is_result=is_result, is_worked_out=known is not None)
        self.origin.interface.has_unknown_constants |= role == "const" and known is None
        self.scope.values[name] = known or unknown(name, integer=kind not in ("float", "angle"))
        if kind == "array":
            with suppress(InputError):  # only sizeof needs the shape, and says so if it lacks it
                shape = tuple(map(self.scope.integer, split(facts["size"] or "")[1:]))
                self.scope.values[name] = self.scope.values[name]._replace(shape=shape)
        return declaration, assignment

    def loop_variable(self, name: str, kind: str) -> None:
        self._claim(name)
        self.scope.variables[name] = Variable(f"for {kind}", wraps=kind == "angle")
        self.scope.values[name] = unknown(name, integer=kind not in ("float", "angle"))

    def alias(self, statement: str) -> bool:
        """Whether it is classical. One of qubits is resolved here, as they may move."""
        match = _ALIAS.fullmatch(statement)
        if not match:
            raise InputError(f"cannot read the alias {quoted(statement)}")
        name, target = match[1], match[2].strip()
        parts = [self.scope.bit_operand(part) for part in split(target, "++")]
        bits = [part for part in parts if part]
        if len(bits) < len(parts):
            qubits = self.scope.qubit_operand(target)
            self._claim(name)
            self.scope.qubits[name] = qubits
            return False
        self._claim(name)
        wires = bits[0] if len(bits) == 1 else concatenated(bits)
        meaning = digest([tokens(statement), self.scope.uses(target)[1]])
        self._enter(name, Variable(meaning, wires, is_bits=True))
        self.scope.values[name] = unknown(name, integer=True)
        return True

    def subroutine(self, text: str) -> None:
        """A def or extern. Its wire keeps calls in order, since they may have side effects."""
        match = _SUBROUTINE.match(text)
        if not match:
            raise InputError(f"cannot read the subroutine {quoted(text)}")
        words, gates, variables = tokens(text), self.origin.gates, self.scope.variables
        if any(word.startswith("$") or word == "end" for word in words):
            raise InputError("a subroutine with physical qubits or 'end' is not supported")
        own = {*tokens(text.partition("{")[0]), *(b for a, b in pairwise(words) if a == "let")}
        if outer := [word for word in words if word in self.scope.qubits and word not in own]:
            raise InputError(f"a subroutine can use {outer[0]!r} only if it is passed to it")
        gates.notice(_GATE_CALL.findall(text))
        meaning = [gates.defined[w].digest if w in gates.defined else w for w in words]
        meaning += [variables[word].declaration for word in words if word in variables]
        self._claim(match[1])
        joins = any(map(self._joins_qubits, words))
        wire = self._new_wire()
        self._enter(match[1], Variable(digest(meaning), wire, read_only=True, joins_qubits=joins))

    def gate(self, signature: str, body: str | None) -> str:
        """Returns its name."""
        gates = self.origin.gates
        name = gates.define(signature, body)
        self.origin.names.add(name)
        # Nothing would keep its calls in order with the statements that write such a variable.
        outer = gates.defined[name].words().difference(gates.defined[name].parameters)
        if varying := sorted(filter(self.scope.varies, outer)):
            raise InputError(f"a gate can use the variable {varying[0]!r} only as an argument")
        called = {head.name for head, _ in gates.defined[name].body or ()}
        if gates.version == 3 and (any(map(self.scope.wraps, outer)) or called & gates.wrapping):
            gates.wrapping.add(name)
        # The writer adds underscores to the name of a known gate that it finds taken.
        meant = name.rstrip("_")
        if meant in KNOWN_GATES and (name == meant or meant not in gates.standard.values()):
            from plan_cnot.formats.qasm.qiskit_gates import is_known_gate

            if is_known_gate(gates, name, meant):
                gates.standard[name] = meant
        return name

    def _enter(self, name: str, variable: Variable, **facts: bool) -> None:
        self.scope.variables[name] = variable
        if not self.scope.depth:
            numbers = variable.wires.numbers
            wires = (numbers[0], len(numbers)) if numbers else None
            declared = Declared(variable.declaration, wires, variable.is_bits, **facts)
            self.origin.interface.classical[name] = declared

    def _joins_qubits(self, word: str) -> bool:
        gates = self.origin.gates
        if word in gates.defined:
            return gates.defined[word].width > 1
        if word in gates.standard:
            return len(prototype(gates.standard[word]).needs) > 1
        if word in self.scope.variables:
            return self.scope.variables[word].joins_qubits
        return word in ("ctrl", "negctrl") or word in gates.fallbacks or word in gates.implied

    def _register(self, match: re.Match[str], start: int, limit: int, what: str) -> Register:
        size = 1 if match["size"] is None else self.scope.integer(match["size"].strip())
        if size < 0:
            raise InputError(f"the register {match['name']!r} has a negative size")
        check_limit(start + size, limit, what)
        self._claim(match["name"])
        return Register(match["name"], range(start, start + size), match["size"] is None)

    def _new_wire(self) -> Wires:
        self._clbits += 1
        return Wires((self._clbits - 1,))

    def _constant(self, kind: str, size: str | None, text: str) -> Value | None:
        """Its value, unless its type would round that in a way that we do not model."""
        if kind not in ("int", "uint", "float") or set(tokens(text)) & {"<<", ">>", "&", "|", "^"}:
            return None
        angle = self.scope.value(text, integer=kind != "float").angle
        if kind == "float":
            return Value(angle) if (size or "64").strip() == "64" else None
        integer = as_integer(angle)
        if integer is None or (kind == "uint" and integer < 0):
            return None
        bits = (~integer if integer < 0 else integer).bit_length() + (kind == "int")
        return (
            whole(integer) if bits <= (self.scope.integer(size.strip()) if size else 64) else None
        )

    def _claim(self, name: str) -> None:
        scope = self.scope
        if name in scope.qubits or name in scope.values.maps[0] or name in scope.variables.maps[0]:
            raise InputError(f"{name!r} is already declared")
        self.origin.names.add(name)


def _parsed(statement: str) -> re.Match[str]:
    old_style = statement.startswith(("qreg", "creg"))
    if match := (_OLD_REGISTER if old_style else _TYPED).fullmatch(statement):
        return match
    hint = " (is a ';' missing?)" if "\n" in statement.strip() else ""
    raise InputError(f"cannot read the declaration {quoted(statement)}{hint}")
