"""Missing calibration is taken to be typical of the rest of the device."""

from collections.abc import Callable, Sequence
from statistics import median
from typing import Any, TypeVar

from cnot_core.device import Device, PairGate, Qubit

Figures = dict[str, Any]  # the fields of a Qubit or PairGate; None or absent if unknown
_Part = TypeVar("_Part")

QUBIT_FIGURES = Qubit._fields[1:]
GATE_FIGURES = ("error", "duration")


def completed_device(qubits: Sequence[Figures], gates: Sequence[Figures], **rest: Any) -> Device:
    return Device(
        _completed(Qubit, qubits, QUBIT_FIGURES), _completed(PairGate, gates, GATE_FIGURES), **rest
    )


def _completed(
    kind: Callable[..., _Part], parts: Sequence[Figures], fields: Sequence[str]
) -> tuple[_Part, ...]:
    typical = {}
    for field in fields:
        known = [value for part in parts if (value := part.get(field)) is not None]
        if field.endswith("error"):
            known = [error for error in known if error < 1]
        if known:
            typical[field] = median(known)
    return tuple(
        kind(**typical | {field: value for field, value in part.items() if value is not None})
        for part in parts
    )
