"""Why a circuit does not fit a device."""

from collections.abc import Iterator
from contextlib import contextmanager

from cnot_core.circuit.operations import Circuit, Kind
from cnot_core.device import Device
from cnot_core.errors import InputError, NoPlanError
from plan_cnot.compiler.finishing import uses_dead_qubits
from plan_cnot.compiler.rules import Rules
from plan_cnot.passes.basis.pulses import spelling_of
from plan_cnot.verify.native import first_unknown
from plan_cnot.verify.steps import describe


def require_fit(circuit: Circuit, device: Device, rules: Rules) -> None:
    if rules.is_native:
        _require_instructions(circuit, device)
    if not uses_dead_qubits(circuit, device) and not rules.places:
        return
    used = {wire for op in circuit.operations if op.kind is not Kind.BARRIER for wire in op.qubits}
    if not rules.places:
        raise InputError(
            f"qubit {min(used & device.dead_qubits)} of the device is dead; "
            "without --keep-layout, the circuit is mapped onto live ones"
        )
    if len(used) > (live := device.size - len(device.dead_qubits)):
        raise NoPlanError(
            f"the circuit uses {len(used)} qubits, but the device has {live}{_left_out(device)}"
        )


@contextmanager
def naming_dead_parts(device: Device | None) -> Iterator[None]:
    """A lack of room may be due to them."""
    try:
        yield
    except NoPlanError as error:
        if device is None or "connected part" not in str(error):
            raise
        raise NoPlanError(f"{error}{_left_out(device)}") from None


def _require_instructions(circuit: Circuit, device: Device) -> None:
    advice = "with --basis, the result need not be in the device's own gates"
    if stray := first_unknown(circuit.operations, device):
        raise InputError(f"the device cannot run {describe(stray)}; {advice}")
    for gates in {qubit.gates for qubit in device.qubits if not qubit.is_dead}:
        if spelling_of(gates) is None:
            names = ", ".join(sorted(gates))
            raise InputError(f"one-qubit gates cannot be written as {names}; {advice}")


def _left_out(device: Device) -> str:
    counts = {"edge": len(device.dead_edges), "qubit": len(device.dead_qubits)}
    parts = [f"{n} dead {noun}{'s' * (n > 1)}" for noun, n in counts.items() if n]
    return f", leaving out {' and '.join(parts)}" if parts else ""
