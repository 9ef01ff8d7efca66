"""The gates that a file can call: built in, included and defined."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Circuit, Kind, Need, Operation
from cnot_core.errors import InputError
from plan_cnot.formats.limits import MAX_NESTING, MAX_OPERATIONS, MAX_QUBITS, check_limit
from plan_cnot.formats.needs import needs_of
from plan_cnot.formats.qasm.angles import Value, as_integer, canonical, evaluate, unknown
from plan_cnot.formats.qasm.calls import Call, Head, parse_head, split_call
from plan_cnot.formats.qasm.expressions import Tree
from plan_cnot.formats.qasm.library import LIBRARIES, parameter_count, prototype
from plan_cnot.formats.qasm.text import NAME, digest, listed, quoted

_SIGNATURE = re.compile(rf"\s*+({NAME})\s*+(?:\(([^()]*+)\))?([^()]*+)")
_BARRIER = Head((), "barrier", (), ())


@dataclass(frozen=True)
class Definition:
    parameters: tuple[str, ...]
    width: int
    body: tuple[tuple[Head, tuple[int, ...]], ...] | None  # None if opaque
    needs: tuple[Need, ...] = ()
    digest: str = ""
    size: int = 1
    depth: int = 1


@dataclass
class GateTable:
    version: int
    constants: dict[str, Value]  # what a definition can see beside its parameters
    standard: dict[str, str] = field(default_factory=dict)  # a name here -> the gate that it is
    defined: dict[str, Definition] = field(default_factory=dict)
    fallbacks: dict[str, tuple[int, int]] = field(default_factory=dict)
    used: dict[str, None] = field(default_factory=dict)  # the names called, in order

    def define(self, signature: str, body: str | None) -> str:
        """Adds `gate signature { body }`, or an opaque gate, and returns its name."""
        name, parameters, operands = _parse_signature(signature)
        if name in self.defined or name in self.used or name in ("U", "gphase"):
            raise InputError(f"the gate {name!r} is already defined")
        self.standard.pop(name, None)
        calls = None if body is None else _parse_body(body, operands)
        self.defined[name] = self._analysed(name, Definition(parameters, len(operands), calls))
        return name

    def operation(self, head: Head, names: Mapping[str, Value]) -> Operation:
        """What `head` calls, on no qubits yet."""
        params = tuple(evaluate(tree, names, self.version).angle for tree in head.arguments)
        base = self.call(head.name, params)
        if not head.modifiers:
            return base
        if self.version == 2:
            raise InputError("gate modifiers need OpenQASM 3")
        return _modified(
            self.as_custom(base, head.name),
            tuple((word, self._number(word, tree, names)) for word, tree in head.modifiers),
        )

    def call(self, name: str, params: tuple[Angle, ...]) -> Operation:
        if name in self.standard:
            operation, count = prototype(self.standard[name]), parameter_count(self.standard[name])
        elif known := self.defined.get(name):
            source = Call(name, known.digest, size=known.size)
            operation = Operation(Kind.CUSTOM, name, (), known.needs, source=source)
            count = len(known.parameters)
        elif name in self.fallbacks:
            count, controls = self.fallbacks[name]
            needs = (Need.Z,) * controls + (Need.X if controls else Need.BOTH,)
            operation = Operation(Kind.CUSTOM, name, (), needs, source=Call(name, name))
        else:
            raise InputError(f"the gate {quoted(name)} is not defined{self._hint(name)}")
        if len(params) != count:
            raise InputError(f"{name!r} takes {count} parameter(s), not {len(params)}")
        self.used[name] = None
        return operation._replace(params=params)

    def as_custom(self, operation: Operation, name: str) -> Operation:
        """The same call, as a gate about which passes assume no more than its needs."""
        if isinstance(operation.source, Call):
            return operation
        return operation._replace(kind=Kind.CUSTOM, source=Call(name, operation.name))

    def instantiate(self, definition: Definition, params: Sequence[Angle]) -> Circuit:
        bound = dict(zip(definition.parameters, map(Value, params), strict=True))
        names, operations, phase = self.constants | bound, [], Angle()
        for head, qubits in definition.body or ():
            if head == _BARRIER:
                operations.append(barrier(qubits))
                continue
            operation = placed(self.operation(head, names), qubits)
            if operation.kind is Kind.OTHER:
                phase += operation.params[0]
            else:
                operations.append(operation)
        return Circuit(definition.width, tuple(operations), phase)

    def _analysed(self, name: str, definition: Definition) -> Definition:
        count, width = len(definition.parameters), definition.width
        generic = self.instantiate(definition, [unknown(f"#{i}").angle for i in range(count)])
        calls = [head.name for head, _ in definition.body or ()]
        depth = 1 + max((self.defined[c].depth for c in calls if c in self.defined), default=0)
        check_limit(depth, MAX_NESTING, "levels of nested gate definitions")
        opaque = definition.body is None
        facts = [count, width, name if opaque else canonical(generic.phase)]
        facts += map(_fingerprint, generic.operations)
        return replace(
            definition,
            needs=(Need.BOTH,) * width if opaque else needs_of(generic.operations, width),
            digest=digest(facts),
            size=min(1 + sum(map(size_of, generic.operations)), MAX_OPERATIONS + 1),
            depth=depth,
        )

    def _number(self, word: str, tree: Tree | None, names: Mapping[str, Value]) -> Angle:
        number = evaluate(tree or "1", names, self.version).angle
        if word.endswith("ctrl") and not 0 < (as_integer(number) or 0) <= MAX_QUBITS:
            raise InputError(f"{word} needs a constant, positive number of controls")
        return number

    def _hint(self, name: str) -> str:
        library = "qelib1.inc" if self.version == 2 else "stdgates.inc"
        meant = {"cnot": "cx", "toffoli": "ccx"}.get(name.lower(), name.lower())
        if meant in self.standard:
            return f" (did you mean {meant!r}?)"
        return f' (add: include "{library}";)' if name in LIBRARIES[library] else ""


def barrier(qubits: Sequence[int]) -> Operation:
    wires = tuple(dict.fromkeys(qubits))
    return Operation(Kind.BARRIER, "barrier", wires, (Need.BOTH,) * len(wires))


def placed(operation: Operation, qubits: tuple[int, ...]) -> Operation:
    if len(qubits) != len(operation.needs):
        raise InputError(
            f"{operation.name!r} acts on {len(operation.needs)} qubit(s), not {len(qubits)}"
        )
    if len(set(qubits)) < len(qubits):
        raise InputError(f"{operation.name!r} is given the same qubit twice")
    return operation.on(qubits)


def size_of(operation: Operation) -> int:
    return operation.source.size if isinstance(operation.source, Call) else 1


def _modified(base: Operation, modifiers: tuple[tuple[str, Angle], ...]) -> Operation:
    """Whatever commutes with a gate commutes with its powers, and with it under controls."""
    assert isinstance(base.source, Call)
    controls = sum(int(number.radians) for word, number in modifiers if word.endswith("ctrl"))
    check_limit(controls, MAX_QUBITS, "controls")
    words = [word for word, _ in modifiers]
    if (words, controls, base.source.meaning) == (["ctrl"], 1, "x"):
        return prototype("cx")
    return base._replace(
        name=" @ ".join([*words, base.source.gate]),
        needs=(Need.Z,) * controls + base.needs,
        source=replace(base.source, modifiers=modifiers),
    )


def _fingerprint(operation: Operation) -> tuple:
    call = operation.source if isinstance(operation.source, Call) else Call("", operation.name)
    modifiers = [(word, canonical(number)) for word, number in call.modifiers]
    return call.meaning, modifiers, [*map(canonical, operation.params)], operation.qubits


def _parse_signature(text: str) -> tuple[str, tuple[str, ...], list[str]]:
    if match := _SIGNATURE.fullmatch(text):
        parameters, operands = listed(match[2] or ""), listed(match[3])
        names = parameters + operands
        check_limit(len(operands), MAX_QUBITS, "operands")
        distinct = len(set(parameters)) + len(set(operands)) == len(names)
        if operands and distinct and all(re.fullmatch(NAME, name) for name in names):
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
