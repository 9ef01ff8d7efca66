"""Placements and swaps from Qiskit's SABRE, which sees only stand-ins for our operations."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

from cnot_core.circuit.operations import Operation
from cnot_core.coupling import Coupling
from cnot_core.processes.forks import keep_qiskit_off_lost_threads
from cnot_core.qiskit_thread import load_qiskit

if TYPE_CHECKING:
    from qiskit.dagcircuit import DAGCircuit

TRIALS, THOROUGH = 4, 20  # the second as at Qiskit's levels 2 and 3


class Demand(NamedTuple):
    operation: Operation  # on qubits
    pair: tuple[int, ...]  # those of them that must be neighbours, or ()


class Swap(NamedTuple):
    a: int  # wires
    b: int


def sabre_placement(
    pairs: Sequence[tuple[int, ...]],
    coupling: Coupling,
    wires: Sequence[int],
    seed: int,
    trials: int = TRIALS,
) -> dict[int, int]:
    """One of the connected `wires` for each qubit of `pairs`."""
    load_qiskit()
    from qiskit.transpiler import CouplingMap
    from qiskit.transpiler.passes import SabreLayout

    keep_qiskit_off_lost_threads()
    local = {qubit: i for i, qubit in enumerate(sorted({q for pair in pairs for q in pair}))}
    stand_in = _StandIn(len(local), ())
    for a, b in pairs:
        stand_in.add_gate(0, (local[a], local[b]))
    device = CouplingMap(sorted(coupling.restricted_to(wires).arcs))
    sabre = SabreLayout(
        device, seed=seed, skip_routing=True, layout_trials=trials, swap_trials=trials
    )
    sabre.run(stand_in.dag())
    layout = sabre.property_set["layout"]
    return {qubit: wires[layout[stand_in.qubits[i]]] for qubit, i in local.items()}


def sabre_steps(
    demands: Sequence[Demand],
    wire_of: Sequence[int],
    coupling: Coupling,
    seed: int,
    trials: int = TRIALS,
) -> list[Demand | Swap]:
    """The demands, and swaps, in the order in which to write them."""
    if not any(demand.pair for demand in demands):
        return list(demands)
    load_qiskit()
    from qiskit.transpiler import CouplingMap
    from qiskit.transpiler.passes import SabreSwap

    keep_qiskit_off_lost_threads()
    device = CouplingMap(sorted(coupling.arcs))
    for wire in set(range(coupling.size)).difference(device.physical_qubits):
        device.add_physical_qubit(wire)
    stand_in = _StandIn(
        len(wire_of), {bit for demand in demands for bit in demand.operation.clbits}
    )
    # SABRE need not see what is on one qubit alone: that follows the demand before it there.
    steps: list[Demand | Swap] = []
    trains: list[list[Demand]] = []
    last: dict[int, list] = {}
    for demand in demands:
        _, _, qubits, _, _, clbits = demand.operation[:6]
        if len(qubits) == 1 and not clbits:
            last.get(qubits[0], steps).append(demand)
            continue
        wires = [wire_of[qubit] for qubit in qubits] or [0]
        anchor = [wire_of[qubit] for qubit in demand.pair] or wires[:1]
        stand_in.add_fence(wires, anchor, clbits)
        stand_in.add_gate(len(trains), anchor)
        stand_in.add_fence(wires, anchor, clbits)
        trains.append([demand])
        last.update(dict.fromkeys(qubits, trains[-1]))
    routed = SabreSwap(device, heuristic="decay", seed=seed, trials=trials).run(stand_in.dag())
    for node in routed.topological_op_nodes():
        if params := node.params:
            steps += trains[int(params[0])]
        elif node.name == "swap":
            steps.append(Swap(*(routed.find_bit(qubit).index for qubit in node.qargs)))
    return steps


class _StandIn:
    """A circuit with the demands' order and pairs, whose angles are their numbers."""

    def __init__(self, width: int, clbits: Collection[int]) -> None:
        from qiskit.circuit import CircuitInstruction, QuantumCircuit
        from qiskit.circuit.library import RZGate, RZZGate

        self._instruction, self._gates = CircuitInstruction, {1: RZGate, 2: RZZGate}
        self._bit_of = {bit: i for i, bit in enumerate(sorted(clbits))}
        self._circuit = QuantumCircuit(width, len(clbits))
        self.qubits = list(self._circuit.qubits)

    def add_gate(self, number: int, wires: Sequence[int]) -> None:
        qubits = [self.qubits[wire] for wire in wires]
        self._circuit._append(self._instruction(self._gates[len(wires)](float(number)), qubits))

    def add_fence(self, wires: list[int], anchor: list[int], clbits: Sequence[int]) -> None:
        """Orders what is done on `anchor` against an operation's other wires and its bits."""
        if clbits or len(wires) > len(anchor):
            self._circuit.barrier(wires)
            for bit in clbits:
                self._circuit.measure(anchor[0], self._bit_of[bit])
            self._circuit.barrier(wires)

    def dag(self) -> "DAGCircuit":
        from qiskit.converters import circuit_to_dag

        return circuit_to_dag(self._circuit, copy_operations=False)
