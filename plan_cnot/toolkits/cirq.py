"""`compile` as a Cirq transformer."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from plan_cnot.toolkits.extras import from_extra

with from_extra("cirq"):
    import cirq

from cnot_core.errors import InputError
from plan_cnot.toolkits.adapter import Adapter
from plan_cnot.toolkits.cirq_gates import operations_of, steps_of
from plan_cnot.toolkits.steps import Step

__all__ = ["PlanCnotTransformer"]


@cirq.transformer
class PlanCnotTransformer:
    """Leaves the fewest two-qubit gates that we can find, and each output in place.

    Args:
        device: the device on whose qubits the circuit lies, or a NetworkX graph of them.
        options: as for `compile`: basis, metric, ideal, effort, seed, jobs and the two limits.
    """

    def __init__(self, device: Any = None, **options: Any) -> None:
        graph = getattr(getattr(device, "metadata", None), "nx_graph", device)
        if graph is not None and not (hasattr(graph, "nodes") and hasattr(graph, "edges")):
            raise InputError(f"expected a device with a graph, not {type(device).__name__}")
        self._graph = None if graph is None else (list(graph.nodes), list(graph.edges()))
        self._options = options
        _Cirq(self._graph, options, ())  # refuses bad options now

    def __call__(
        self, circuit: cirq.AbstractCircuit, *, context: cirq.TransformerContext | None = None
    ) -> cirq.Circuit:
        if not isinstance(circuit, cirq.AbstractCircuit):
            raise InputError(f"expected a Cirq circuit, not {type(circuit).__name__}")
        qubits = sorted(circuit.all_qubits())
        if qudits := [qubit for qubit in qubits if qubit.dimension != 2]:
            raise InputError(f"{qudits[0]} is not a qubit")
        context = context or cirq.TransformerContext()
        adapter = _Cirq(self._graph, self._options, context.tags_to_ignore, deep=context.deep)
        return adapter.compiled(circuit.unfreeze(copy=False), qubits)


class _Cirq(Adapter):
    def __init__(
        self, graph: Any, options: dict[str, Any], ignored: Collection[Any], *, deep: bool = False
    ) -> None:
        super().__init__(graph, options)
        self._ignored, self._deep = set(ignored), deep

    def read(self, circuit: cirq.Circuit) -> Iterator[Step]:
        for operation in circuit.all_operations():
            yield from steps_of(operation, self._ignored, deep=self._deep)

    def write(self, steps: Iterable[Step], like: cirq.Circuit) -> cirq.Circuit:
        circuit = cirq.Circuit(operations_of(steps))
        # A Cirq circuit has only the qubits that it acts on.
        circuit.append(map(cirq.I, sorted(like.all_qubits() - circuit.all_qubits())))
        tags = getattr(like, "tags", ())
        return circuit.with_tags(*tags) if tags else circuit
