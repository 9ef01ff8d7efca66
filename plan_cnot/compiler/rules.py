"""What `compile` may do to a circuit."""

from dataclasses import dataclass
from functools import cached_property

from cnot_core.circuit.rewriting import Basis
from cnot_core.cost import Cost, Weighted
from cnot_core.coupling import Coupling
from cnot_core.device import Device
from cnot_core.network import Network, PauliTask
from cnot_core.task import Task


@dataclass(frozen=True, kw_only=True)
class Rules(Task):
    basis: Basis = Basis.CX
    places: bool = False  # the circuit is not on the graph yet, and qubits may start anywhere
    zero: frozenset[int] = frozenset()  # the input's qubits that start in |0⟩
    any_order: bool = False  # it is a list of rotations, which may pass one another
    keeps_phase: bool = True  # its format has a global phase
    device: Device | None = None  # whose live arcs `coupling` is
    is_native: bool = False  # the result is written in the device's own gates
    # Under the metric "error", in the unit of its weights: the loss of measuring each wire, and
    # that of a typical qubit which waits through one layer of two-qubit gates.
    readout_weights: tuple[int, ...] = ()
    waiting_weight: float = 0.0

    @property
    def by_error(self) -> bool:
        return bool(self.readout_weights)

    @property
    def plain_metric(self) -> Cost:
        """For whatever cannot take weights."""
        return self.metric.metric if isinstance(self.metric, Weighted) else self.metric

    @cached_property
    def edges(self) -> Coupling | None:
        """Turning a gate round takes only one-qubit gates, so planning ignores directions."""
        return self.coupling and self.coupling.two_way()

    def pauli_task(self, network: Network, *, on_device: bool = True) -> PauliTask:
        return PauliTask(
            network,
            moves_inputs=self.places and on_device,
            any_order=self.any_order,
            coupling=self.edges if on_device else None,
            permute=self.permute,
            metric=self.metric if on_device else self.plain_metric,
        )
