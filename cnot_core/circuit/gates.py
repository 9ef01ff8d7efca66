"""The gates that we know by name, and what each needs of its operands."""

from typing import NamedTuple

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.operations import Kind, Need, Operation


class Signature(NamedTuple):
    params: int
    needs: tuple[Need, ...]


_LETTERS = {"z": Need.Z, "x": Need.X, "b": Need.BOTH}
# (parameters, a letter for each operand) -> Qiskit's names
_FAMILIES = {
    (0, "z"): "id z s sdg t tdg",
    (1, "z"): "rz p u1",
    (0, "x"): "x sx sxdg",
    (1, "x"): "rx",
    (0, "b"): "h y",
    (1, "b"): "ry",
    (2, "b"): "u2 r",
    (3, "b"): "u u3",
    (0, "zz"): "cz cs csdg",
    (1, "zz"): "crz cp cu1 rzz",
    (0, "zx"): "csx",
    (1, "zx"): "crx rzx",
    (1, "xx"): "rxx",
    (0, "zb"): "cy ch",
    (1, "zb"): "cry",
    (3, "zb"): "cu3",
    (4, "zb"): "cu",
    (0, "bx"): "ecr",
    (0, "bb"): "iswap dcx",
    (1, "bb"): "ryy",
    (2, "bb"): "xx_plus_yy xx_minus_yy",
    (0, "zzz"): "ccz",
    (0, "zzx"): "ccx",
    (0, "zzb"): "rccx",
    (0, "zbb"): "cswap",
    (0, "zzzx"): "c3sx",
    (0, "zzzb"): "rcccx",
}
STANDARD_GATES = {
    name: Signature(params, tuple(_LETTERS[letter] for letter in letters))
    for (params, letters), names in _FAMILIES.items()
    for name in names.split()
}


def gate(name: str, *qubits: int, params: tuple[Angle, ...] = ()) -> Operation:
    return Operation(Kind.STANDARD, name, qubits, STANDARD_GATES[name].needs, params)


def is_t_gate(operation: Operation) -> bool:
    """T, its inverse, or a Z rotation by another odd multiple of π/4."""
    if operation.kind is not Kind.STANDARD:
        return False
    if operation.name in ("rz", "p", "u1"):
        return (operation.params[0].eighths() or 0) % 2 == 1
    return operation.name in ("t", "tdg")
