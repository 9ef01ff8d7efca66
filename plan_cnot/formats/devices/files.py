"""Device files: JSON, as docs/devices.md describes it."""

import json
import math
import re
import reprlib
from collections import Counter
from collections.abc import Collection
from typing import Any

from cnot_core.device import ANY_ANGLE, ENTANGLERS, Device, Qubit
from cnot_core.errors import InputError
from plan_cnot.formats.devices.gaps import QUBIT_FIGURES, Figures, completed_device
from plan_cnot.formats.files import naming
from plan_cnot.formats.limits import MAX_QUBITS, check_limit

FORMAT = "plan-cnot device"
FORMAT_VERSION = 1
MAX_GATES = 1 << 18
_LONGEST = 1.0  # seconds; a duration beyond this is in another unit
_SHORTEST_LIFE = 1e-12
_KEYS = ("format", "format_version", "name", "qubits", "gates", "instructions", "dt")
_GATE_KEYS = ("name", "qubits", "error", "duration", "angles")
_MARK = re.compile(rf'"format"\s*:\s*"{FORMAT}"')


def is_device_text(text: str) -> bool:
    return bool(_MARK.search(text))


def device_text(device: Device) -> str:
    """With a line for each qubit and gate."""
    qubits = [
        {field: value for field, value in qubit._asdict().items() if value != math.inf}
        | {"gates": sorted(qubit.gates)}
        for qubit in device.qubits
    ]
    gates = [
        {field: value for field, value in gate._asdict().items() if value != ANY_ANGLE}
        for gate in device.gates
    ]
    heading: dict[str, Any] = {"format": FORMAT, "format_version": FORMAT_VERSION}
    heading |= {"name": device.name, "dt": device.dt}
    if device.instructions is not None:
        heading["instructions"] = sorted(device.instructions)
    entries = [f'  "{key}": {json.dumps(value)}' for key, value in heading.items()]
    for key, parts in (("qubits", qubits), ("gates", gates)):
        lines = ",\n".join(f"    {json.dumps(part)}" for part in parts)
        entries.append(f'  "{key}": [\n{lines}\n  ]')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def parse_device(text: str) -> Device:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None
    if (version := _fields(document, None).get("format_version")) != FORMAT_VERSION:
        raise InputError(f"format_version must be {FORMAT_VERSION}, not {_shown(version)}")
    _fields(document, _KEYS)
    qubits, gates = _list(document, "qubits"), _list(document, "gates")
    check_limit(len(qubits), MAX_QUBITS, "qubits in the device")
    check_limit(len(gates), MAX_GATES, "gates in the device")
    for number, entry in enumerate(qubits):
        with naming(f"qubit {number}"):
            qubits[number] = _qubit(entry)
    seen = set()
    for number, entry in enumerate(gates):
        with naming(f"gate {number}"):
            gates[number] = gate = _gate(entry, len(qubits))
            if (gate["name"], gate["qubits"]) in seen:
                raise InputError(f"{gate['name']} on {list(gate['qubits'])} is listed twice")
            seen.add((gate["name"], gate["qubits"]))
    name, dt = str(document.get("name") or ""), _figure(document, "dt") or 0.0
    instructions = _names(document, "instructions")
    return completed_device(qubits, gates, name=name, instructions=instructions, dt=dt)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers silently keep the last of two figures under one key."""
    if len(found := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {_shown(key)} is given twice")
    return found


def _qubit(entry: Any) -> Figures:
    _fields(entry, Qubit._fields)
    return {"gates": _names(entry, "gates")} | {key: _figure(entry, key) for key in QUBIT_FIGURES}


def _gate(entry: Any, size: int) -> Figures:
    name, wires = _fields(entry, _GATE_KEYS).get("name"), entry.get("qubits")
    if name not in ENTANGLERS:
        raise InputError(f"name must be one of {', '.join(ENTANGLERS)}, not {_shown(name)}")
    is_pair = _is_pair(wires) and wires[0] != wires[1]
    if not (is_pair and all(wire in range(size) for wire in wires)):
        raise InputError(f"qubits must be two numbers from 0 to {size - 1}, not {_shown(wires)}")
    angles = entry.get("angles")
    if angles is not None and not (name == "rzz" and _is_pair(angles) and angles[0] <= angles[1]):
        raise InputError(f"angles must be an rzz gate's least and greatest, not {_shown(angles)}")
    found = {"name": name, "qubits": tuple(map(int, wires))}
    found["angles"] = angles and tuple(map(float, angles))
    return found | {key: _figure(entry, key) for key in ("error", "duration")}


def _fields(entry: Any, allowed: Collection[str] | None) -> dict[str, Any]:
    """A misspelt key must not pass for missing calibration."""
    if not isinstance(entry, dict):
        raise InputError(f"expected a JSON object, not {_shown(entry)}")
    for key in entry:
        if allowed and key not in allowed:
            raise InputError(f"unknown key {_shown(key)}; the keys are {', '.join(allowed)}")
    return entry


def _list(entry: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(found := entry.get(key), list) or not found:
        raise InputError(f"{key} must be a list that is not empty, not {_shown(found)}")
    return found


def _names(entry: dict[str, Any], key: str) -> frozenset[str] | None:
    if (names := entry.get(key)) is None:
        return None
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise InputError(f"{key} must be a list of names, not {_shown(names)}")
    return frozenset(names)


def _figure(entry: dict[str, Any], key: str) -> float | None:
    if (value := entry.get(key)) is None:
        return None
    least, most, what = 0.0, _LONGEST, f"seconds, from 0 to {_LONGEST:g}"
    if key.endswith("error"):
        least, most, what = 0.0, 1.0, "a number from 0 to 1"
    elif key in ("t1", "t2"):
        least, most, what = _SHORTEST_LIFE, math.inf, "a positive number of seconds"
    if not (_is_number(value) and least <= value <= most):
        raise InputError(f"{key} must be {what}, not {_shown(value)}")
    return float(value)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e15


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(map(_is_number, value))


def _shown(value: Any) -> str:
    return reprlib.repr(value)
