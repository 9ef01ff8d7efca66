"""How likely a circuit in a device's own gates is to succeed, and how long it takes."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from cnot_core.circuit.delays import delay_seconds
from cnot_core.circuit.measures import CompiledMeasures
from cnot_core.circuit.operations import Kind, Operation, flattened, is_reset
from cnot_core.device import Device, loss_of

FREE_GATES = frozenset(("rz", "p", "u1"))  # which only change the phase of later pulses


class Estimate(NamedTuple):
    loss: float  # -ln(the probability of success)
    duration: float


@dataclass(frozen=True)
class DeviceMeasures(CompiledMeasures):
    """The estimates are None for an input that is not on the device yet."""

    success_probability: float | None
    duration: float | None  # in seconds
    loss: float | None  # -ln(success_probability), which does not underflow


def estimate(operations: Iterable[Operation], device: Device) -> Estimate:
    """Each operation runs as late as it can, and a qubit decays while it waits, once it is in use.

    A branch or loop body counts once.
    """
    qubits, gates = device.qubits, device.all_gates
    before_end: dict[int, float] = defaultdict(float)  # classical wire c has the key ~c
    in_use = [0.0] * device.size  # from its first operation to the end
    busy = [0.0] * device.size
    errors: list[float] = []
    standard, pulses = Kind.STANDARD, (Kind.STANDARD, Kind.CUSTOM)
    for operation in reversed(list(flattened(operations))):
        kind, name, wires, _, _, clbits = operation[:6]
        if kind is standard and name in FREE_GATES:
            continue
        error = seconds = waits = 0.0
        if kind in pulses and len(wires) == 1:
            error, seconds = qubits[wires[0]].gate_error, qubits[wires[0]].gate_duration
        elif kind is Kind.MEASURE or is_reset(operation):
            seconds = qubits[wires[0]].readout_duration
            error = qubits[wires[0]].readout_error if kind is Kind.MEASURE else 0.0
        elif kind is Kind.OTHER:
            waits = delay_seconds(operation, device.dt)
        elif gate := gates.get((name, wires)):
            error, seconds = gate.error, gate.duration
        elif kind is not Kind.BARRIER and (gate := device.entanglers.get(wires)):
            error, seconds = gate.error, gate.duration  # of an opaque gate, as a guess
        errors.append(error)
        held = (*wires, *[~clbit for clbit in clbits]) if clbits else wires
        start = max([before_end[wire] for wire in held], default=0.0) + seconds + waits
        for wire in held:
            before_end[wire] = start
        if kind is not Kind.BARRIER and kind is not Kind.OTHER:
            for wire in wires:
                in_use[wire] = start
                busy[wire] += seconds
    loss = sum(count * loss_of(error) for error, count in Counter(errors).items())
    for wire, seconds in enumerate(in_use):
        if seconds:
            loss += max(seconds - busy[wire], 0.0) * qubits[wire].decay_rate
    return Estimate(loss, max(before_end.values(), default=0.0))
