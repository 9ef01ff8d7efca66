"""What a result must fit: a target, or its gates and edges."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from qiskit.circuit import QuantumCircuit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, CouplingMap, PassManager, Target
from qiskit.transpiler.passes import (
    CheckGateDirection,
    CheckMap,
    GateDirection,
    GatesInBasis,
    Optimize1qGatesDecomposition,
)
from qiskit.transpiler.preset_passmanagers.common import generate_translation_passmanager

from cnot_core.coupling import Coupling
from cnot_core.device import Device as NativeDevice
from cnot_core.errors import EngineError, InputError
from plan_cnot.formats.couplings import as_coupling, as_graph
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.verify.native import first_refused

Edge = frozenset[int]
_ROTATIONS = {"rx", "ry", "rz", "r", "p", "u", "u1", "u2", "u3"}


class Device:
    def __init__(
        self, target: Target | None, edges: CouplingMap | None, basis: list[str] | None = None
    ) -> None:
        # Qiskit stands in a target without gates where it was given only edges.
        self._target = target if target is not None and target.operation_names else None
        self._edges = (self._target and self._target.build_coupling_map()) or edges
        self._basis = basis
        names = self._target.operation_names if self._target else basis
        # A basis such as Clifford+T could not spell the rotations that we would make.
        self.has_rotations = not names or not _ROTATIONS.isdisjoint(names)
        self.dead_edges = frozenset(_dead_edges(self._target) if self._target else ())

    @cached_property
    def has_error_rates(self) -> bool:
        names = self._target.operation_names if self._target else ()
        errors = (
            getattr(one, "error", 0) for name in names for one in self._entries(name).values()
        )
        return any(error and error < 1 for error in errors)

    def error_of(self, name: str, wires: tuple[int, ...]) -> float:
        entries = self._entries(name)
        return getattr(entries.get(wires) or entries.get(None), "error", None) or 0.0

    @cached_property
    def native(self) -> NativeDevice | None:
        """The target as `compile` sees it, if it knows a gate of each edge."""
        if self._target is None or self._edges is None or not self.has_rotations:
            return None
        found = as_graph(self._target)
        if not isinstance(found, NativeDevice):
            return None
        known = {Edge(gate.qubits) for gate in found.gates}
        return found if known.issuperset(map(Edge, self._edges.get_edges())) else None

    def graph(self, wires: Sequence[int], *, everywhere: bool = False) -> Coupling | None:
        """The live edges among `wires`, two-way, since one-qubit gates turn a gate round.

        With `everywhere`, all pairs but the dead ones. None if no pair is ruled out.
        """
        if self._edges is None:
            return None
        if max(wires) >= self._edges.size():
            raise InputError("the circuit has more qubits than the device")
        if everywhere and not any(edge.issubset(wires) for edge in self.dead_edges):
            return None
        if everywhere:
            arcs = {(a, b) for a in range(len(wires)) for b in range(len(wires)) if a != b}
        else:
            arcs = set(as_coupling(self._edges).restricted_to(wires).arcs)
        live = (arc for arc in arcs if Edge(wires[end] for end in arc) not in self.dead_edges)
        return Coupling(len(wires), frozenset(live))

    def translation(self) -> PassManager:
        if self._target is None and not self._basis:
            return PassManager([GateDirection(self._edges)] if self._edges else [])
        manager = generate_translation_passmanager(
            self._target, self._basis, coupling_map=self._edges, qubits_initially_zero=False
        )
        manager.append(Optimize1qGatesDecomposition(self._basis, self._target))
        return manager

    def check_fit(self, result: DAGCircuit, given: DAGCircuit) -> None:
        """Raises EngineError if the result breaks a rule of the device that its input kept."""
        checks = []
        if self._target or self._basis:
            checks.append((GatesInBasis(self._basis, self._target), "all_gates_in_basis"))
        if self._edges is not None:
            checks.append((CheckMap(self._edges), "is_swap_mapped"))
            checks.append((CheckGateDirection(self._edges, self._target), "is_direction_mapped"))
        for check, key in checks:
            if not _finds(check, key, result) and _finds(check, key, given):
                raise EngineError("a result failed verification: it does not fit the device")
        if self.refuses(dag_to_circuit(result)) and not self.refuses(dag_to_circuit(given)):
            raise EngineError("a result failed verification: the device would refuse it")

    def refuses(self, circuit: QuantumCircuit) -> bool:
        return bool(self.native and first_refused(from_qiskit(circuit).operations, self.native))

    def adds_dead_gates(self, result: QuantumCircuit, rival: QuantumCircuit) -> bool:
        """Whether it has more gates than its rival on some edge whose error is 1."""
        return not self.dead_edges.isdisjoint(gates_by_edge(result) - gates_by_edge(rival))

    def _entries(self, name: str) -> dict:
        return self._target[name] if self._target and name in self._target else {}


def instructions(
    circuit: QuantumCircuit, wires: Sequence[int] | None = None
) -> Counter[tuple[str, tuple[int, ...]]]:
    """By name and wires. A block counts once, and `wires` are those of a block's qubits."""
    wire_of = dict(zip(circuit.qubits, wires or range(circuit.num_qubits), strict=True))
    counts: Counter[tuple[str, tuple[int, ...]]] = Counter()
    for item in circuit.data:
        operands = tuple([wire_of[qubit] for qubit in item.qubits])
        if item.is_control_flow():
            for block in item.operation.blocks:
                counts += instructions(block, operands)
        elif not item.is_directive():
            counts[item.name, operands] += 1
    return counts


def gates_by_edge(circuit: QuantumCircuit) -> Counter[Edge]:
    """A swap counts three times."""
    counts: Counter[Edge] = Counter()
    for (name, wires), uses in instructions(circuit).items():
        if len(wires) == 2:
            counts[Edge(wires)] += uses * (3 if name == "swap" else 1)
    return counts


def two_qubit_gates(circuit: QuantumCircuit) -> int:
    return gates_by_edge(circuit).total()


def _finds(check: AnalysisPass, key: str, dag: DAGCircuit) -> bool:
    check.run(dag)
    return bool(check.property_set[key])


def _dead_edges(target: Target) -> Iterator[Edge]:
    """IBM reports a broken gate with error 1. Translation may pick any gate of an edge."""
    for name in target.operation_names:
        for qubits, properties in target[name].items():
            if qubits and len(qubits) == 2 and properties and (properties.error or 0) >= 1:
                yield Edge(qubits)
