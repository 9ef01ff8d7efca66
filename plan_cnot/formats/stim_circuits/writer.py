"""Writes Clifford gates, measurements and resets as a .stim file."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.gates import decomposition, gate
from cnot_core.circuit.operations import Circuit, Kind, Operation
from cnot_core.circuit.terms import as_ladders
from cnot_core.errors import InputError
from plan_cnot.formats.qasm.layouts import layout_lines
from plan_cnot.formats.qasm.origin import QasmOrigin
from plan_cnot.formats.stim_circuits.gates import ONE_QUBIT

Instruction = tuple[str, tuple[int, ...]]

_NAMES = {recipe: name for name, recipe in ONE_QUBIT.items()}
_NAMES |= {name: name.upper() for name in ("cx", "cy", "cz", "swap", "iswap")}
_ROOTS = {"rxx": "SQRT_XX", "ryy": "SQRT_YY", "rzz": "SQRT_ZZ"}
_GATES = (Kind.CNOT, Kind.SWAP, Kind.STANDARD)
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
    instructions: list[Instruction] = [("R", (wire,)) for wire in sorted(zeros)]
    for operation in _in_order_of_bits(circuit.operations):
        try:
            instructions += _instructions(operation)
        except _NotClifford:
            raise InputError(
                f"a .stim file holds only Clifford gates, measurements and resets, not "
                f"{_described(operation)}; write OpenQASM instead"
            ) from None
    last = circuit.width - 1
    if last >= 0 and not any(last in wires for _, wires in instructions):
        instructions.insert(len(set(zeros)), ("I", (last,)))  # nothing else states the width
    lines = (
        " ".join([name, *(str(wire) for _, wires in run for wire in wires)]) + "\n"
        for name, run in groupby(instructions, itemgetter(0))
    )
    return heading.replace("//", "#") + "".join(lines)


class _NotClifford(Exception):
    pass


def _instructions(operation: Operation) -> list[Instruction]:
    kind, name, wires, _, params = operation[:5]
    if kind is Kind.MEASURE or (kind is Kind.OTHER and name == "reset"):
        return [("M" if kind is Kind.MEASURE else "R", wires)]
    if kind is Kind.BARRIER:
        return [("TICK", ())]
    if kind is Kind.ROTATION:
        return [found for part in as_ladders([operation]) for found in _instructions(part)]
    if kind not in _GATES or operation.clbits or any(angle.symbols for angle in params):
        raise _NotClifford
    if name in _NAMES:
        return [(_NAMES[name], wires)]
    if len(wires) == 1:
        return [(_one_qubit_name(name, params), wires)]
    if name in _ROOTS and (eighths := (params[0].eighths() or 0) % 8) in (2, 6):
        return [(_ROOTS[name] + "_DAG" * (eighths == 6), wires)]
    parts = decomposition(name, params).operations
    return [found for part in parts for found in _instructions(part.relabelled(wires))]


@lru_cache(maxsize=1 << 10)
def _one_qubit_name(name: str, params: tuple[Angle, ...]) -> str:
    """By its matrix, since a u3 can be Clifford though its angles are not."""
    from cnot_core.circuit.unitaries import gate_matrix

    matrix = gate_matrix(name, [angle.as_read().reduced() for angle in params])
    for candidate, inverse in _inverses().items():
        (a, b), (c, d) = inverse @ matrix
        if max(abs(b), abs(c), abs(a - d)) <= _ROUNDING:
            return candidate
    raise _NotClifford


@cache
def _inverses() -> dict[str, Any]:
    from cnot_core.circuit.unitaries import circuit_matrix

    return {
        name: circuit_matrix(Circuit(1, tuple(gate(part, 0) for part in recipe.split()))).conj().T
        for name, recipe in ONE_QUBIT.items()
    }


def _in_order_of_bits(operations: Sequence[Operation]) -> Iterator[Operation]:
    """Each measurement waits for those of lower bits, since Stim numbers results as they come."""
    due = sorted((op.clbits for op in operations if op.kind is Kind.MEASURE), reverse=True)
    if len(set(due)) < len(due) or any(len(bits) != 1 for bits in due):
        raise InputError("in a .stim file each measurement needs a classical bit of its own")
    waiting: dict[tuple[int, ...], Operation] = {}
    held: dict[int, int] = {}  # for each wire, its highest bit so far
    for operation in operations:
        if operation.kind is Kind.MEASURE:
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
