"""What follows the search: the last placement on a device, and the result's own gates."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from cnot_core.budget import Budget
from cnot_core.circuit.measures import two_qubit_gates
from cnot_core.circuit.operations import Circuit, Kind
from cnot_core.circuit.rewriting import Basis, Placement, Translation
from cnot_core.device import Device
from cnot_core.estimate import Estimate, estimate
from cnot_core.plan import Layout
from plan_cnot.compiler.rules import Rules
from plan_cnot.compiler.version import Version
from plan_cnot.formats.delays import delay_seconds
from plan_cnot.passes.basis import in_basis, in_cnots, in_native_gates
from plan_cnot.passes.placing import placed


class Finished(NamedTuple):
    version: Version
    placement: Placement | None
    translation: Translation
    estimate: Estimate | None = None  # on a device with error rates

    @property
    def circuit(self) -> Circuit:
        return self.translation.circuit

    @property
    def layouts(self) -> tuple[Layout, Layout]:
        version, placement = self.version, self.placement
        if placement is None:
            return version.initial, version.final
        return (
            tuple(placement.initial[wire] for wire in version.initial),
            tuple(placement.final[wire] for wire in version.final),
        )


def estimate_on(device: Device, circuit: Circuit) -> Estimate:
    """Of a circuit in the device's own gates."""
    return estimate(circuit.operations, device, partial(delay_seconds, dt=device.dt))


@dataclass(frozen=True)
class Finisher:
    rules: Rules
    qubits: int  # of the input; the other wires are spare
    idle_zeros: frozenset[int]  # the qubits that start in |0⟩, and that the input leaves alone

    def best(self, versions: list[Version], budget: Budget) -> Finished:
        ways = (
            way
            for version in versions
            for way in self._ways(version, self._placement(version, budget), budget)
        )
        return self.least(list(ways))

    def in_place(self, version: Version) -> Finished:
        return self.least(list(self._ways(version, None, Budget())))

    def as_it_is(self, circuit: Circuit) -> Finished:
        """Of one that the device can run."""
        return Finished(Version.of(circuit), None, Translation(circuit), self._estimate(circuit))

    def least(self, ways: list[Finished]) -> Finished:
        def rank(way: Finished) -> tuple[float, ...]:
            if self.rules.by_error and way.estimate:
                return way.estimate
            return self.rules.metric.key(*two_qubit_gates(way.circuit.operations))

        return ways[0] if len(ways) == 1 else min(ways, key=rank)

    def _placement(self, version: Version, budget: Budget) -> Placement | None:
        rules, device, circuit = self.rules, self.rules.device, version.circuit
        if device is None or not rules.permute:
            return None
        if not rules.by_error and not (rules.places and uses_dead_qubits(circuit, device)):
            return None
        ends_in_zero = frozenset(version.final[qubit] for qubit in self.idle_zeros)
        return placed(
            in_cnots(circuit),
            device,
            inputs=version.initial[: self.qubits] if rules.places else None,
            ends_in_zero=ends_in_zero if rules.by_error else None,
            work=0 if budget.expired else budget.effort,
        )

    def _ways(
        self, version: Version, placement: Placement | None, budget: Budget
    ) -> Iterator[Finished]:
        rules, device = self.rules, self.rules.device
        circuit = placement.circuit if placement else version.circuit
        starts = (version.initial[qubit] for qubit in rules.zero)
        zero = [placement.initial[wire] for wire in starts] if placement else list(starts)
        if not (device and rules.is_native):
            translation = in_basis(circuit, rules.basis, rules.allows, budget)
            native = None
            if device and device.has_error_rates:
                native = in_native_gates(
                    circuit, device, zero, budget, rzz=rules.basis is Basis.RZZ
                )
            yield Finished(
                version, placement, translation, native and self._estimate(native.circuit)
            )
            return
        # Where an edge has no rzz, or none for the angle, blocks of CNOTs can be the shorter.
        for rzz in (True, False) if rules.basis is Basis.RZZ else (False,):
            native = in_native_gates(circuit, device, zero, budget, rzz=rzz)
            yield Finished(version, placement, native, self._estimate(native.circuit))

    def _estimate(self, circuit: Circuit) -> Estimate | None:
        device = self.rules.device
        return estimate_on(device, circuit) if device and device.has_error_rates else None


def uses_dead_qubits(circuit: Circuit, device: Device) -> bool:
    dead = device.dead_qubits
    return bool(dead) and any(
        op.kind is not Kind.BARRIER and op.name != "delay" and not dead.isdisjoint(op.qubits)
        for op in circuit.operations
    )
