"""The gates that a file can call: built in, included and defined."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Circuit, Kind, Need, Operation
from cnot_core.errors import InputError
from plan_cnot.formats.limits import MAX_NESTING, MAX_OPERATIONS, MAX_QUBITS, check_limit
from plan_cnot.formats.needs import needs_of
from plan_cnot.formats.qasm.angles import Value, as_integer, canonical, evaluate, unknown
from plan_cnot.formats.qasm.calls import Call, Head
from plan_cnot.formats.qasm.definitions import Definition, parse_definition
from plan_cnot.formats.qasm.expressions import Tree
from plan_cnot.formats.qasm.library import (
    BRAKET,
    CIRQ,
    LIBRARIES,
    OTHER_QELIB_GATES,
    QUANTINUUM,
    Dialect,
    is_global_phase,
    parameter_count,
    prototype,
)
from plan_cnot.formats.qasm.text import digest, quoted

_BARRIER = Head((), "barrier", (), ())
_RESET = Head((), "reset", (), ())
_OURS = "#"  # before a name in a dialect's definitions, so that no gate of the file hides it
_IMAGINARY = re.compile(r"[\d.]j\b")
RESET = Operation(Kind.OTHER, "reset", (), (Need.BOTH,))


@dataclass
class GateTable:
    version: int
    constants: dict[str, Value]  # what a definition can see beside its parameters
    standard: dict[str, str] = field(default_factory=dict)  # a name here -> the gate that it is
    defined: dict[str, Definition] = field(default_factory=dict)
    fallbacks: dict[str, tuple[int, int]] = field(default_factory=dict)
    used: dict[str, None] = field(default_factory=dict)  # the names called, in order
    implied: dict[str, tuple[str, str | None]] = field(default_factory=dict)  # defined when called
    suspected: Dialect | None = BRAKET  # it is adopted once a gate is called that only it explains
    dialects: list[Dialect] = field(default_factory=list)
    controls_disputed_phase: bool = False
    wrapping: set[str] = field(default_factory=set)  # the gates whose bodies use the type `angle`

    @property
    def is_quantinuum(self) -> bool:
        return any(dialect in self.dialects for dialect in QUANTINUUM.values())

    def include(self, name: str) -> None:
        """One of `library.INCLUDES`."""
        self.suspected = CIRQ if name == "stdgates.inc" else None
        if name in QUANTINUUM:
            self._adopt(QUANTINUUM[name])
        else:
            self.standard |= {k: v for k, v in LIBRARIES[name].items() if k not in self.defined}
        if name != "stdgates.inc":
            self.fallbacks = dict(OTHER_QELIB_GATES)

    def notice(self, names: Iterable[str]) -> None:
        """Adopts the suspected dialect if these names, which may be called, show it."""
        if self.version == 3 and (dialect := self.suspected):
            theirs = {*dialect.standard, *map(_name_in, dialect.others)}
            if theirs.intersection(names).difference(self.standard, self.defined):
                self.suspected = None
                self._adopt(dialect)

    def _adopt(self, dialect: Dialect) -> None:
        self.dialects.append(dialect)
        self.standard |= {k: v for k, v in dialect.standard.items() if k not in self.defined}
        self.implied |= {_name_in(entry[0]): entry for entry in dialect.others.items()}

    def define(self, signature: str, body: str | None) -> str:
        """Adds `gate signature { body }`, or an opaque gate, and returns its name."""
        name, definition = parse_definition(signature, body)
        if name in self.defined or name in self.used or name in ("U", "gphase"):
            raise InputError(f"the gate {name!r} is already defined")
        self.standard.pop(name, None)
        self.defined[name] = self._analysed(name, definition)
        return name

    def _define_implied(self, signature: str, body: str | None) -> None:
        name, definition = parse_definition(signature, body)
        if definition.body:
            calls = [(head._replace(name=_OURS + head.name), on) for head, on in definition.body]
            definition = replace(definition, body=tuple(calls))
        self.defined[name] = self._analysed(name, definition)

    def operation(self, head: Head, names: Mapping[str, Value]) -> Operation:
        """What `head` calls, on no qubits yet."""
        params = tuple(self._arguments(head, names))
        base, name = self.call(head.name, params), head.name
        if not base.needs and name in self.defined:  # on no qubits, it can only be a phase
            phase = self.instantiate(self.defined[name], params).phase
            base, name = prototype("gphase")._replace(params=(phase,)), "gphase"
        if not head.modifiers:
            return base
        if self.version == 2:
            raise InputError("gate modifiers need OpenQASM 3")
        if self.resets(base):
            raise InputError(f"{name!r} resets qubits, so it takes no modifier")
        if any(word.endswith("ctrl") for word, _ in head.modifiers):
            self.controls_disputed_phase |= self._has_disputed_phase([(name, params)])
        return _modified(
            self.as_custom(base, name),
            tuple((word, self._number(word, tree, names)) for word, tree in head.modifiers),
        )

    def call(self, name: str, params: tuple[Angle, ...]) -> Operation:
        if name.startswith(_OURS):
            return prototype(name[1:])._replace(params=params)
        if name not in self.standard and name not in self.defined:
            self.notice([name])
            if name in self.implied and name not in self.standard:
                self._define_implied(*self.implied[name])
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
            operation = RESET if head == _RESET else self.operation(head, names)
            if is_global_phase(operation):
                phase += operation.params[0]
            else:
                operations.append(placed(operation, qubits))
        return Circuit(definition.width, tuple(operations), phase)

    def resets(self, operation: Operation) -> bool:
        """Whether it calls a definition that holds a reset."""
        call = operation.source
        return (
            isinstance(call, Call) and call.gate in self.defined and self.defined[call.gate].resets
        )

    def inlined(self, operation: Operation) -> Iterator[Operation]:
        """A call that `resets`, as its resets and the true gates around them."""
        if not self.resets(operation):
            yield operation
            return
        body = self.instantiate(self.defined[operation.name], operation.params)
        if self.version == 3 and body.phase != Angle():
            yield prototype("gphase")._replace(params=(body.phase,))
        for part in body.operations:
            yield from self.inlined(part.relabelled(operation.qubits))

    def _arguments(self, head: Head, names: Mapping[str, Value]) -> Iterator[Angle]:
        """Qiskit passes complex amplitudes to gates that ignore them."""
        known = self.defined.get(head.name)
        for at, (tree, text) in enumerate(zip(head.arguments, head.spellings, strict=True)):
            if known and _IMAGINARY.search(text) and known.ignores(at):
                yield Angle()
            else:
                yield evaluate(tree, names, self.version).angle

    def _has_disputed_phase(self, calls: Iterable[tuple[str, Sequence[Angle]]]) -> bool:
        """Of a product. Beside Qiskit's gate, each has half of some angles as a further phase."""
        total = Angle()
        for name, params in calls:
            if name in self.defined:
                if self.defined[name].disputed_phase:
                    return True
            elif name == "U" and BRAKET not in self.dialects:  # Braket's is Qiskit's
                total += params[0]
            elif name in ("u2", "u3"):
                total -= params[-2] + params[-1]
        return total != Angle()

    def _analysed(self, name: str, definition: Definition) -> Definition:
        count, width = len(definition.parameters), definition.width
        symbols = [unknown(f"#{i}") for i in range(count)]
        generic = self.instantiate(definition, [symbol.angle for symbol in symbols])
        names = self.constants | dict(zip(definition.parameters, symbols, strict=True))
        heads = [head for head, _ in definition.body or ()]
        inner = [self.defined[head.name] for head in heads if head.name in self.defined]
        depth = 1 + max((known.depth for known in inner), default=0)
        check_limit(depth, MAX_NESTING, "levels of nested gate definitions")
        if not width:  # each call is worked out in full, so nesting would multiply the work
            check_limit(depth, 2, "levels of nested gates on no qubits")
        opaque = definition.body is None
        facts = [count, width, name if opaque else canonical(generic.phase)]
        facts += map(_fingerprint, generic.operations)
        return replace(
            definition,
            needs=(Need.BOTH,) * width if opaque else needs_of(generic.operations, width),
            digest=digest(facts),
            size=min(1 + sum(map(size_of, generic.operations)), MAX_OPERATIONS + 1),
            depth=depth,
            resets=_RESET in heads or any(known.resets for known in inner),
            disputed_phase=self.version == 3
            and self._has_disputed_phase(
                (head.name, tuple(self._arguments(head, names))) for head in heads
            ),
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


def _name_in(signature: str) -> str:
    return re.split("[ (]", signature)[0]


def _fingerprint(operation: Operation) -> tuple:
    call = operation.source if isinstance(operation.source, Call) else Call("", operation.name)
    modifiers = [(word, canonical(number)) for word, number in call.modifiers]
    return call.meaning, modifiers, [*map(canonical, operation.params)], operation.qubits
