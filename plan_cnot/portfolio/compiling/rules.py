"""What `compile` may do to a circuit."""

from dataclasses import dataclass
from functools import cached_property

from cnot_core.circuit.rewriting import Basis
from cnot_core.coupling import Coupling
from cnot_core.network import Network, PauliTask
from cnot_core.task import Task


@dataclass(frozen=True, kw_only=True)
class Rules(Task):
    basis: Basis = Basis.CX
    places: bool = False  # the circuit is not on the graph yet, and qubits may start anywhere
    zero: frozenset[int] = frozenset()  # the input's qubits that start in |0⟩
    any_order: bool = False  # it is a list of rotations, which may pass one another
    keeps_phase: bool = True  # its format has a global phase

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
            metric=self.metric,
        )
