"""A device: its qubits and native gates, with their errors and durations in seconds."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from statistics import median
from typing import NamedTuple

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.forms import FORMS
from cnot_core.coupling import Coupling

ANY_ANGLE = (-math.inf, math.inf)
QUARTER_TURN = (0.0, math.pi / 2)  # IBM refuses any other rzz, even where it states no bounds
_BROKEN = 1 - 1e-9  # IBM reports a broken gate with error 1
_ROUNDING = 1e-14  # of an angle


class Qubit(NamedTuple):
    gates: frozenset[str] = frozenset(("rz", "sx", "x"))
    gate_error: float = 0.0  # of one pulse, such as sx; rz is free
    gate_duration: float = 0.0
    readout_error: float = 0.0
    readout_duration: float = 0.0
    t1: float = math.inf
    t2: float = math.inf

    @property
    def is_dead(self) -> bool:
        return not self.gates or max(self.gate_error, self.readout_error) >= _BROKEN

    @property
    def decay_rate(self) -> float:
        """The loss for each second of waiting: relaxation's average infidelity, to first order."""
        return (1 / self.t1 + 2 / self.t2) / 6


class PairGate(NamedTuple):
    name: str  # one of FORMS
    qubits: tuple[int, int]
    error: float = 0.0
    duration: float = 0.0
    angles: tuple[float, float] = QUARTER_TURN  # the least and the greatest, for rzz

    @property
    def makes_cnot(self) -> bool:
        """An rzz does if it can turn by an odd number of quarters."""
        return self.name != "rzz" or bool(self.allowed_turns(math.pi / 2))

    def allowed_turns(self, angle: float) -> dict[int, int]:
        """For each sign that has one, a k such that sign·angle + k·π is within the bounds."""
        low, high = self.angles[0] - _ROUNDING, self.angles[1] + _ROUNDING
        found = {}
        for sign in (1, -1):
            turned = sign * angle
            k = 0 if low <= turned <= high else math.ceil((low - turned) / math.pi)
            if turned + k * math.pi <= high:
                found[sign] = k
        return found

    def clamped(self, angle: Angle) -> Angle:
        """Rounding must not take an angle past a bound."""
        low, high = self.angles
        if angle.symbols or low <= float(angle) <= high:
            return angle
        return Angle(radians=Fraction(min(max(float(angle), low), high)))


def loss_of(error: float) -> float:
    """Losses add up to -ln(the probability of success)."""
    return -math.log1p(-min(error, _BROKEN))


@dataclass(frozen=True)
class Device:
    """Dead qubits keep their numbers, but no live gate touches them."""

    qubits: tuple[Qubit, ...]
    gates: tuple[PairGate, ...]
    name: str = ""
    instructions: frozenset[str] | None = None  # its others, such as reset; None if unknown
    # The operands of those that it does not have everywhere.
    only_on: dict[str, frozenset[tuple[int, ...]]] = field(default_factory=dict, hash=False)
    dt: float = 0.0  # the unit of delays
    alignment: int = 1  # a delay is a multiple of so many dt

    @property
    def size(self) -> int:
        return len(self.qubits)

    @cached_property
    def dead_qubits(self) -> frozenset[int]:
        return frozenset(wire for wire, qubit in enumerate(self.qubits) if qubit.is_dead)

    @cached_property
    def all_gates(self) -> dict[tuple[str, tuple[int, ...]], PairGate]:
        """By name and qubits."""
        return {(gate.name, gate.qubits): gate for gate in self.gates}

    @cached_property
    def live_gates(self) -> dict[tuple[str, tuple[int, ...]], PairGate]:
        dead = self.dead_qubits
        return {
            key: gate
            for key, gate in self.all_gates.items()
            if gate.error < _BROKEN and dead.isdisjoint(gate.qubits)
        }

    @cached_property
    def entanglers(self) -> dict[tuple[int, ...], PairGate]:
        """For a CNOT on each pair, in either order: the best gate, which may go the other way."""
        usable = (gate for gate in self.live_gates.values() if gate.makes_cnot)
        return _best_by_pair(usable)

    @cached_property
    def rotations(self) -> dict[tuple[int, ...], PairGate]:
        """The same for rzz, where there is one."""
        return _best_by_pair(gate for gate in self.live_gates.values() if gate.name == "rzz")

    @cached_property
    def coupling(self) -> Coupling:
        """The live arcs, in the directions in which the device has a gate."""
        arcs = (gate.qubits for gate in self.live_gates.values() if gate.qubits in self.entanglers)
        return Coupling.from_edges(arcs, directed=True, size=self.size)

    @cached_property
    def dead_edges(self) -> frozenset[tuple[int, ...]]:
        """Each with its lower qubit first."""
        pairs = (gate.qubits for gate in self.gates if gate.qubits not in self.entanglers)
        return frozenset(tuple(sorted(pair)) for pair in pairs)

    @cached_property
    def has_error_rates(self) -> bool:
        return any(gate.error for gate in self.live_gates.values()) or any(
            qubit.gate_error or qubit.readout_error for qubit in self.qubits if not qubit.is_dead
        )

    @cached_property
    def typical_qubit(self) -> Qubit:
        """With the median of each figure."""
        live = [qubit for qubit in self.qubits if not qubit.is_dead] or [Qubit()]
        return Qubit(live[0].gates, *map(median, list(zip(*live, strict=True))[1:]))

    @cached_property
    def layer_duration(self) -> float:
        """Of a typical two-qubit gate, with a pulse after it."""
        durations = [gate.duration for gate in self.entanglers.values()]
        return median(durations or [0.0]) + self.typical_qubit.gate_duration


def _best_by_pair(gates: Iterable[PairGate]) -> dict[tuple[int, ...], PairGate]:
    ranked = sorted(gates, key=lambda gate: (gate.error, list(FORMS).index(gate.name)))
    best: dict[tuple[int, ...], PairGate] = {}
    for gate in ranked:
        pair = gate.qubits
        if pair not in best:
            best[pair] = best[pair[::-1]] = gate
        elif (best[pair].name, best[pair].error) == (gate.name, gate.error):
            best[pair] = gate  # as good, and it need not be turned round
    return best
