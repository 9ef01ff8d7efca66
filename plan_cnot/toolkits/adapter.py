"""What the adapters do alike: choose the gates, compile, and verify the toolkit's own circuit."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from qiskit import QuantumCircuit

from cnot_core.circuit.measures import two_qubit_gates
from cnot_core.coupling import Coupling
from cnot_core.errors import InputError
from plan_cnot import api
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.run.settings import CompileSettings
from plan_cnot.toolkits.carrier import Carrier, unmarked
from plan_cnot.toolkits.steps import Role, Step, opened
from plan_cnot.verify.equivalence import Answer, compare
from plan_cnot.verify.faults import fault

OPTIONS = ("basis", "metric", "effort", "time_limit", "memory_limit", "jobs", "seed", "ideal")


class Adapter(ABC):
    """`graph` is a device's qubits, and its edges as pairs of them."""

    bases: tuple[str, ...] = ("cx", "cz", "rzz", "clifford+rz")

    def __init__(
        self, graph: tuple[Iterable[Any], Iterable[Any]] | None, options: dict[str, Any]
    ) -> None:
        if unknown := sorted(options.keys() - set(OPTIONS)):
            raise InputError(f"{unknown[0]!r} is not one of the options {', '.join(OPTIONS)}")
        if (basis := options.get("basis")) not in (None, *self.bases):
            raise InputError(f"basis must be one of {', '.join(self.bases)}, not {basis!r}")
        self._settings, self._options = CompileSettings(**options), options
        self._nodes = set(graph[0]) if graph else None
        self._edges = {frozenset(edge) for edge in graph[1]} if graph else set()

    @abstractmethod
    def read(self, circuit: Any) -> Iterable[Step]: ...

    @abstractmethod
    def write(self, steps: Iterable[Step], like: Any) -> Any:
        """A circuit of opened steps, with all else that the input `like` has."""

    def compiled(self, circuit: Any, qubits: Sequence[Any]) -> Any:
        """A new circuit, which is a copy unless there is a gain."""
        steps, carrier = list(self.read(circuit)), Carrier(qubits)
        if not any(step.qubits for step in steps):
            return circuit.copy()
        whole = list(opened(steps, pairs=False))
        options = self._options | self._on_device(carrier, whole)
        found: list[tuple[tuple[int, int], Any]] = []
        versions = [list(opened(steps, pairs=True))]
        if not self._settings.basis:
            options["basis"] = self._own_basis(whole)
            if any(step.role is Role.PAIR for step in whole):
                versions.insert(0, whole)
            if not any(map(_hides_cost, steps)):
                found.append((self._cost(carrier.circuit(whole)), circuit.copy()))
        if self._settings.time_limit:
            options["time_limit"] = self._settings.time_limit / len(versions)
        for version in versions:
            result = api.compile(carrier.circuit(version), **options).circuit
            cost = self._cost(result)
            if all(cost < other for other, _ in found):
                wireless = [step for step in version if not (step.qubits or step.bits)]
                written = self.write([*carrier.steps(result), *wireless], circuit)
                self._verify(written, result, version, carrier)
                found.append((cost, written))
        return found[-1][1]

    def _verify(
        self, written: Any, result: QuantumCircuit, given: list[Step], carrier: Carrier
    ) -> None:
        """`compile` has verified `result`; what the user gets must read back as the same."""
        steps = list(opened(self.read(written), pairs=False))
        meant = list(carrier.steps(result))
        flows = [list(carrier.dataflow(each)) for each in (given, meant, steps)]
        before, after = (
            Counter(
                step.name
                for step in flow
                if step.role is Role.OPAQUE and (step.qubits or step.bits)
            )
            for flow in flows[::2]
        )
        for first, second in ((result, carrier.circuit(meant)), map(carrier.circuit, flows[1:])):
            verdict = compare(unmarked(first), unmarked(second))
            if verdict.answer is not Answer.EQUIVALENT:
                raise fault(verdict.reason)
        if before != after:
            raise fault("its measurements and conditions are in another order")
        if stray := self._off_edges(steps):
            raise fault(stray)

    def _on_device(self, carrier: Carrier, steps: Iterable[Step]) -> dict[str, Any]:
        """Only edges between the circuit's own qubits are used, so it gains no qubit."""
        if self._nodes is None:
            return {}
        wire_of = carrier.wire_of
        if strays := [qubit for qubit in wire_of if qubit not in self._nodes]:
            raise InputError(f"{strays[0]} is not on the device: place the circuit first")
        if stray := self._off_edges(steps):
            raise InputError(f"{stray}: route the circuit first")
        edges = [sorted(map(wire_of.__getitem__, e)) for e in self._edges if e <= wire_of.keys()]
        pairs = sorted((a, b) for a, b in edges)
        return {"coupling": Coupling.from_edges(pairs, size=len(wire_of)), "keep_layout": True}

    def _off_edges(self, steps: Iterable[Step]) -> str | None:
        for role, name, qubits, *_ in steps if self._nodes is not None else ():
            needs_edge = len(qubits) > 1 and role not in (Role.FENCE, Role.READOUT)
            if needs_edge and frozenset(qubits) not in self._edges:
                return f"{name} on {', '.join(map(str, qubits))} is not on an edge of the device"
        return None

    def _own_basis(self, steps: Iterable[Step]) -> str:
        """No circuit needs more ZZ rotations than other gates, so a user who has them gets them."""
        uses = Counter(step.name for step in steps if step.role is Role.GATE)
        return "rzz" if uses["rzz"] else max(("cx", "cz", "ecr"), key=uses.__getitem__)

    def _cost(self, circuit: QuantumCircuit) -> tuple[int, int]:
        return self._settings.plain_metric.key(*two_qubit_gates(from_qiskit(circuit).operations))


def _hides_cost(step: Step) -> bool:
    """Whether it takes two-qubit gates that a count of the input would miss."""
    width = len(step.qubits)
    return (step.role is Role.BOX and width > 1) or (step.role is Role.GATE and width > 2)
