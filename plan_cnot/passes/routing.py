"""First routes for a circuit on a two-way graph, with swaps. Planning then shortens them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import rustworkx
from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import SabreLayout, SabreSwap

from cnot_core.circuit.endings import split_ending
from cnot_core.circuit.operations import Circuit, Kind, Operation, cnot, flattened, without_swaps
from cnot_core.coupling import Coupling
from cnot_core.errors import InputError
from cnot_core.plan import CircuitPlan, Layout

_VF2_STEPS = 200_000
_SABRE_TRIALS = 4


class Routed(NamedTuple):
    initial: Layout
    plan: CircuitPlan


def joined_pair(operation: Operation) -> tuple[int, ...]:
    """The two qubits that must be neighbours for the operation to run, or ()."""
    gates = (Kind.CNOT, Kind.STANDARD, Kind.CUSTOM)
    parts = [part for part in flattened([operation]) if part.kind in gates and part.qubits[1:]]
    if len({qubit for part in parts for qubit in part.qubits}) > 2:
        where = f" on line {operation.line}" if operation.line else ""
        advice = "" if operation.kind is Kind.CONTROL_FLOW else "; add --expand"
        raise InputError(f"cannot route {operation.name}{where}: it joins over two qubits{advice}")
    return parts[0].qubits if parts else ()


class Router:
    """Routes one circuit, which is as wide as the device."""

    def __init__(self, circuit: Circuit, coupling: Coupling) -> None:
        self._circuit, self._coupling = circuit, coupling
        # All that needs no edge goes after the last swap if it can, so measurements stay last.
        self._body, self._ending = split_ending(
            list(without_swaps(circuit.operations)), lambda operation: not joined_pair(operation)
        )
        self._pairs = [joined_pair(operation) for operation in self._body]
        self._graph = rustworkx.PyGraph(multigraph=False)
        self._graph.add_nodes_from(range(coupling.size))
        self._graph.add_edges_from_no_data(sorted(coupling.arcs))
        self._joined = sorted({qubit for pair in self._pairs for qubit in pair})
        parts = [sorted(part) for part in rustworkx.connected_components(self._graph)]
        self._region = max(parts, key=len)

    def without_swaps(self) -> Routed | None:
        """A placement in which all pairs are neighbours: the given one, or one that VF2 finds."""
        edges = sorted({pair for pair in self._pairs if pair})
        if self._coupling.arcs.issuperset(edges):
            return self._replayed(self._completed({}), range(len(self._body)))
        pattern = rustworkx.PyGraph(multigraph=False)
        node_of = {qubit: pattern.add_node(qubit) for qubit in self._joined}
        pattern.add_edges_from_no_data([(node_of[a], node_of[b]) for a, b in edges])
        for match in rustworkx.vf2_mapping(
            self._graph,
            pattern,
            subgraph=True,
            induced=False,
            id_order=False,
            call_limit=_VF2_STEPS,
        ):
            placed = {pattern[node]: wire for wire, node in match.items()}
            return self._replayed(self._completed(placed), range(len(self._body)))
        return None

    def by_sabre(self, seed: int) -> Routed | None:
        """None if the qubits that interact do not fit the device's largest connected part."""
        if not 0 < len(self._joined) <= len(self._region):
            return None
        initial = self._sabre_placement(seed)
        return self._replayed(initial, self._sabre_steps(initial, seed))

    def returned(self, routed: Routed) -> Routed:
        """With swaps that take each qubit back to where it began."""
        initial, plan = routed
        body = plan.circuit.operations[: len(plan.circuit.operations) - len(self._ending)]
        homes = dict(zip(plan.layout, initial, strict=True))
        swaps = rustworkx.graph_token_swapper(
            self._graph, homes, seed=0, parallel_threshold=1 << 30
        )
        operations = [*body, *(gate for a, b in swaps for gate in _swap(a, b))]
        return Routed(initial, self._ended(operations, initial))

    def _sabre_placement(self, seed: int) -> Layout:
        local = {qubit: i for i, qubit in enumerate(self._joined)}
        pairs = QuantumCircuit(len(local))
        for a, b in filter(None, self._pairs):
            pairs.cx(local[a], local[b])
        device = CouplingMap(sorted(self._coupling.restricted_to(self._region).arcs))
        trials = {"layout_trials": _SABRE_TRIALS, "swap_trials": _SABRE_TRIALS}
        sabre = SabreLayout(device, seed=seed, skip_routing=True, **trials)
        sabre.run(circuit_to_dag(pairs))
        layout = sabre.property_set["layout"]
        return self._completed({q: self._region[layout[pairs.qubits[i]]] for q, i in local.items()})

    def _sabre_steps(self, initial: Layout, seed: int) -> Iterator[int | tuple[int, ...]]:
        """Positions in the body, and swaps, in the order in which to write them."""
        device = CouplingMap(sorted(self._coupling.arcs))
        for wire in set(range(self._coupling.size)).difference(device.physical_qubits):
            device.add_physical_qubit(wire)
        sabre = SabreSwap(device, heuristic="decay", seed=seed, trials=_SABRE_TRIALS)
        routed = sabre.run(circuit_to_dag(self._stand_in(initial)))
        for node in routed.topological_op_nodes():
            if node.name == "swap":
                yield tuple(routed.find_bit(qubit).index for qubit in node.qargs)
            elif node.params:
                yield int(node.params[0])

    def _stand_in(self, initial: Layout) -> QuantumCircuit:
        """A circuit with the body's order and pairs, whose angles are positions in the body."""
        clbits = sorted({bit for operation in self._body for bit in operation.clbits})
        local = {bit: i for i, bit in enumerate(clbits)}
        circuit = QuantumCircuit(self._coupling.size, len(local))
        for position, (operation, pair) in enumerate(zip(self._body, self._pairs, strict=True)):
            wires = [initial[qubit] for qubit in operation.qubits] or [0]
            anchor = [initial[qubit] for qubit in pair] or wires[:1]
            bits = [local[bit] for bit in operation.clbits]
            _fence(circuit, wires, anchor, bits)
            (circuit.rzz if pair else circuit.rz)(position, *anchor)
            _fence(circuit, wires, anchor, bits)
        return circuit

    def _completed(self, placed: dict[int, int]) -> Layout:
        free = iter(sorted(set(range(self._coupling.size)).difference(placed.values())))
        return tuple(placed[q] if q in placed else next(free) for q in range(self._coupling.size))

    def _replayed(self, initial: Layout, steps: Iterable[int | tuple[int, ...]]) -> Routed:
        wire_of = list(initial)
        qubit_on = {wire: qubit for qubit, wire in enumerate(initial)}
        operations: list[Operation] = []
        for step in steps:
            if isinstance(step, int):
                operations.append(self._body[step].relabelled(wire_of))
            else:
                a, b = step
                qubit_on[a], qubit_on[b] = qubit_on[b], qubit_on[a]
                wire_of[qubit_on[a]], wire_of[qubit_on[b]] = a, b
                operations += _swap(a, b)
        return Routed(initial, self._ended(operations, wire_of))

    def _ended(self, operations: list[Operation], final: Sequence[int]) -> CircuitPlan:
        ending = [operation.relabelled(final) for operation in self._ending]
        return CircuitPlan(self._circuit.with_operations(operations + ending), tuple(final))


def _fence(circuit: QuantumCircuit, wires: list[int], anchor: list[int], bits: list[int]) -> None:
    """Orders what is done on `anchor` against an operation's other wires and its bits."""
    if bits or len(wires) > len(anchor):
        circuit.barrier(wires)
        for bit in bits:
            circuit.measure(anchor[0], bit)
        circuit.barrier(wires)


def _swap(a: int, b: int) -> list[Operation]:
    return [cnot(a, b), cnot(b, a), cnot(a, b)]
