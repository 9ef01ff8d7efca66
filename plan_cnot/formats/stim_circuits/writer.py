"""Writes Clifford gates, measurements, resets and Stim's own annotations as a .stim file."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import groupby
from typing import Any

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.annotations import RECORD, Instruction, Target, annotations_of, records
from cnot_core.circuit.gates import decomposition, gate
from cnot_core.circuit.operations import Circuit, Kind, Operation, is_reset
from cnot_core.circuit.terms import as_ladders
from cnot_core.errors import InputError
from plan_cnot.formats.qasm.layouts import layout_lines
from plan_cnot.formats.qasm.origin import QasmOrigin
from plan_cnot.formats.stim_circuits.gates import COLLAPSING, NOISE, ONE_QUBIT, OPERATIONS
from plan_cnot.formats.stim_circuits.reader import RESET, turns_of
from plan_cnot.formats.stim_circuits.syntax import text_of

_NAMES = {name: name.upper() for name in ("cx", "cy", "cz", "swap", "iswap")}
_ROOTS = {"rxx": "SQRT_XX", "ryy": "SQRT_YY", "rzz": "SQRT_ZZ"}
_GATES = (Kind.CNOT, Kind.SWAP, Kind.STANDARD)
_INVERSES = {"h": "H", "x": "X", "sx": "SQRT_X_DAG", "sxdg": "SQRT_X"}
_ROUNDING = 1e-12  # in an entry of a gate's matrix


def write_stim(
    circuit: Circuit,
    initial_layout: Sequence[int] | None = None,
    final_layout: Sequence[int] | None = None,
    zeros: Iterable[int] = (),
) -> str:
    """The wires `zeros` are reset first. Measurements come in the order of their bits."""
    earlier = circuit.origin.layouts if isinstance(circuit.origin, QasmOrigin) else None
    heading = layout_lines(initial_layout, final_layout, circuit.width, earlier)
    writer, resets = _Writer(), [RESET.on([wire]) for wire in sorted(zeros)]
    for operation in (*resets, *_in_order_of_bits(circuit.operations)):
        try:
            writer.add(operation)
        except _NotClifford:
            raise InputError(
                f"a .stim file holds only Clifford gates, measurements and resets, not "
                f"{_described(operation)}; write OpenQASM instead"
            ) from None
    written, last = writer.instructions(), circuit.width - 1
    if last >= 0 and not any(last in one.qubits for one in written):
        written.insert(bool(resets), _on("I", [last]))  # nothing else states the width
    return heading.replace("//", "#") + text_of(written)


class _NotClifford(Exception):
    pass


class _Writer:
    """Joins each run of one-qubit gates, so that those which make an MX of an M vanish in it."""

    def __init__(self) -> None:
        self._written: list[Instruction] = []
        self._runs: dict[int, int] = {}  # for a wire, where its open run of gates is written
        self._measured: dict[int, tuple[int, str]] = {}  # where its MR is, and the run after it
        self._results = 0

    def instructions(self) -> list[Instruction]:
        found: list[Instruction] = []
        busy = (one for one in self._written if one[:2] != ("I", ""))
        for head, run in groupby(busy, lambda one: one[:3]):
            if head[0] in OPERATIONS:
                found.append(
                    Instruction._make((*head, tuple(t for one in run for t in one.targets)))
                )
            else:
                found += run
        return found

    def add(self, operation: Operation) -> None:
        kind, name, wires, _, params, bits, _, source, _ = operation
        if kind is Kind.MEASURE or is_reset(operation):
            self._collapse(operation)
        elif isinstance(source, Instruction):
            kept = source.relabelled(wires)
            back = Target(RECORD, self._results - bits[0]) if bits else None
            targets = tuple(back if back and t.prefix == RECORD else t for t in kept.targets)
            self._emit(kept._replace(targets=targets), wires)
        elif kind is Kind.BARRIER:
            for note in annotations_of(operation) or [Instruction("TICK")]:
                self._emit(note, wires if note.name in NOISE else [*self._runs, *self._measured])
                self._results += note.padding
        elif kind is Kind.ROTATION:
            for part in as_ladders([operation]):
                self.add(part)
        elif kind not in _GATES or bits or any(angle.symbols for angle in params):
            raise _NotClifford
        elif len(wires) == 1:
            self._turn(wires[0], _one_qubit_name(name, params))
        elif name in _NAMES:
            self._emit(_on(_NAMES[name], wires), wires)
        elif name in _ROOTS and (eighths := (params[0].eighths() or 0) % 8) in (2, 6):
            self._emit(_on(_ROOTS[name] + "_DAG" * (eighths == 6), wires), wires)
        else:
            for part in decomposition(name, params).operations:
                self.add(part.relabelled(wires))
        self._results += records(operation)

    def _collapse(self, operation: Operation) -> None:
        (wire,), source, measures = operation.qubits, operation.source, not is_reset(operation)
        given = source if isinstance(source, Instruction) else _on("M" if measures else "R", [0])
        assert given.name in COLLAPSING
        given, basis = given.relabelled([wire]), given.name.lstrip("MR")
        own = given._replace(name="M" + basis) if measures else _on("R" + basis, [wire], given.tag)
        before, after = turns_of(own.name, own.targets[0].prefix == "!")
        at, run = self._measured.pop(wire, (0, None))
        if not measures and given.name[0] == "M" and run == self._run(wire):
            self._written[at] = self._written[at]._replace(name=given.name)
            self._turn(wire, _inverse(run))
        else:
            self._undo(wire, before)
            self._emit(own, [wire])
        at = len(self._written) - 1
        self._undo(wire, after)
        if measures and "R" in given.name:
            self._measured[wire] = at, self._run(wire)

    def _emit(self, instruction: Instruction, ending: Iterable[int]) -> None:
        self._written.append(instruction)
        for wire in ending:
            self._runs.pop(wire, None)
            self._measured.pop(wire, None)

    def _run(self, wire: int) -> str:
        return self._written[self._runs[wire]].name if wire in self._runs else "I"

    def _undo(self, wire: int, gates: list[str]) -> None:
        for name in reversed(gates):
            self._turn(wire, _INVERSES[name])

    def _turn(self, wire: int, name: str) -> None:
        joined = _on(_product(self._run(wire), name), [wire])
        at = self._runs.setdefault(wire, len(self._written))
        self._written[at : at + 1] = [joined]


def _on(name: str, wires: Iterable[int], tag: str = "") -> Instruction:
    return Instruction(name, tag, (), tuple([Target("", wire) for wire in wires]))


@lru_cache(maxsize=1 << 10)
def _one_qubit_name(name: str, params: tuple[Angle, ...]) -> str:
    """By its matrix, since a u3 can be Clifford though its angles are not."""
    from cnot_core.circuit.unitaries import gate_matrix

    return _named(gate_matrix(name, [angle.as_read().reduced() for angle in params]))


@cache
def _product(first: str, second: str) -> str:
    return _named(_matrices()[second] @ _matrices()[first])


@cache
def _inverse(name: str) -> str:
    return _named(_matrices()[name].conj().T)


def _named(matrix: Any) -> str:
    for name, candidate in _matrices().items():
        (a, b), (c, d) = candidate.conj().T @ matrix
        if max(abs(b), abs(c), abs(a - d)) <= _ROUNDING:
            return name
    raise _NotClifford


@cache
def _matrices() -> dict[str, Any]:
    from cnot_core.circuit.unitaries import circuit_matrix

    return {
        name: circuit_matrix(Circuit(1, tuple(gate(part, 0) for part in recipe.split())))
        for name, recipe in ONE_QUBIT.items()
    }


def _in_order_of_bits(operations: Sequence[Operation]) -> Iterator[Operation]:
    """Each measurement waits for those of lower bits, since Stim numbers results as they come."""
    due = sorted((op.clbits for op in operations if records(op)), reverse=True)
    if len(set(due)) < len(due) or any(len(bits) != 1 for bits in due):
        raise InputError("in a .stim file each measurement needs a classical bit of its own")
    waiting: dict[tuple[int, ...], Operation] = {}
    held: dict[int, int] = {}  # for each wire, its highest bit so far
    for operation in operations:
        if records(operation):
            waiting[operation.clbits] = operation
            wire = operation.qubits[0]
            held[wire] = max(held.get(wire, 0), operation.clbits[0])
            while due and due[-1] in waiting:
                yield waiting.pop(due.pop())
            continue
        for wire in operation.qubits if waiting and operation.kind is not Kind.BARRIER else ():
            if held.get(wire, -1) > due[-1][0]:
                raise InputError(
                    f"a .stim file numbers measurements in order, but bit {held[wire]} is "
                    f"measured before bit {due[-1][0]}; write OpenQASM instead"
                )
        yield operation


def _described(operation: Operation) -> str:
    angles = ", ".join("a symbol" if a.symbols else f"{float(a):.15g}" for a in operation.params)
    line = f" (line {operation.line})" if operation.line else ""
    return operation.name + f"({angles})" * bool(angles) + line
