"""Devices from Qiskit's backends and targets."""

import math
from typing import Any

from cnot_core.circuit.forms import FORMS
from cnot_core.device import ANY_ANGLE, QUARTER_TURN, Device
from cnot_core.errors import InputError
from plan_cnot.formats.devices.gaps import Figures, completed_device
from plan_cnot.formats.limits import MAX_QUBITS, check_limit

# The first that a qubit has gives the error and duration of its pulses.
PULSES = ("sx", "rx", "ry", "r", "u", "u3", "u2", "h", "x")
VIRTUAL = ("rz", "p", "u1")
_ANGLE_STEPS = 64  # to a half turn


def target_of(source: Any) -> Any:
    """None unless it is a backend or a target, with gates."""
    target = getattr(source, "target", source)
    is_target = hasattr(target, "build_coupling_map") and hasattr(target, "operation_names")
    return target if is_target and target.operation_names else None


def device_of_target(target: Any, name: str = "") -> Device:
    names, size = set(target.operation_names), target.num_qubits or 0
    check_limit(size, MAX_QUBITS, "qubits in the device")
    qubits: list[Figures] = [{"gates": set()} for _ in range(size)]
    for gate in (*reversed(PULSES), *VIRTUAL):
        if gate in names and _takes_all_angles(target, gate):
            for wire, properties in _by_wire(target, gate, size).items():
                qubits[wire]["gates"].add(gate)
                if gate in PULSES and properties:
                    qubits[wire] |= _figures(properties, "gate_")
    if "measure" in names:
        readouts = _by_wire(target, "measure", size)
        for wire, qubit in enumerate(qubits):
            can_measure = wire in readouts
            qubit |= _figures(readouts[wire], "readout_") if can_measure else {"readout_error": 1}
    for qubit, properties in zip(qubits, target.qubit_properties or (), strict=False):
        qubit |= {time: _number(getattr(properties, time, None)) or None for time in ("t1", "t2")}
    has_gates = any(qubit["gates"] for qubit in qubits)
    for qubit in qubits:
        qubit["gates"] = frozenset(qubit["gates"]) if has_gates else None
    gates = [gate for kind in FORMS if kind in names for gate in _pair_gates(target, kind)]
    others = frozenset(names.difference(PULSES, VIRTUAL, FORMS))
    everywhere = {(wire,) for wire in range(size)}
    operands = {other: frozenset(target[other]) for other in others if None not in target[other]}
    return completed_device(
        qubits,
        gates,
        name=name,
        instructions=others,
        only_on={other: found for other, found in operands.items() if found != everywhere},
        dt=target.dt or 0.0,
        alignment=math.lcm(target.acquire_alignment or 1, target.pulse_alignment or 1),
    )


def _by_wire(target: Any, gate: str, size: int) -> dict[int, Any]:
    entries = target[gate]
    if None in entries:
        return dict.fromkeys(range(size), entries[None])
    return {qubits[0]: properties for qubits, properties in entries.items()}


def _pair_gates(target: Any, name: str) -> list[Figures]:
    entries = target[name]
    if None in entries:
        graph = target.build_coupling_map()
        if graph is None:
            raise InputError("this backend has no coupling graph: leave `coupling` out")
        entries = dict.fromkeys(graph.get_edges(), entries[None])
    angles = _angles(target, name) if name == "rzz" else QUARTER_TURN
    return [
        {"name": name, "qubits": tuple(qubits), "angles": angles, **_figures(properties)}
        for qubits, properties in (entries.items() if angles else ())
    ]


def _figures(properties: Any, prefix: str = "") -> Figures:
    if properties is None:
        return {}
    error, duration = _number(properties.error), _number(properties.duration)
    return {f"{prefix}error": error and min(error, 1.0), f"{prefix}duration": duration}


def _number(value: Any) -> float | None:
    return float(value) if value is not None and 0 <= value < math.inf else None


def _angles(target: Any, name: str) -> tuple[float, float] | None:
    """A target tells only whether an angle is allowed, so its bounds are found by asking."""
    (angle,) = target.operation_from_name(name).params
    if isinstance(angle, int | float):
        return angle, angle
    if not target.gate_has_angle_bounds(name):
        return QUARTER_TURN
    if all(target.supported_angle_bound(name, [angle]) for angle in (-1e300, 1e300)):
        return ANY_ANGLE
    grid = (step * math.pi / _ANGLE_STEPS for step in range(-_ANGLE_STEPS, 2 * _ANGLE_STEPS + 1))
    allowed = [angle for angle in grid if target.supported_angle_bound(name, [angle])]
    return (allowed[0], allowed[-1]) if allowed else None


def _takes_all_angles(target: Any, name: str) -> bool:
    params = target.operation_from_name(name).params
    is_fixed = any(isinstance(angle, int | float) for angle in params)
    return not (is_fixed or (params and target.gate_has_angle_bounds(name)))
