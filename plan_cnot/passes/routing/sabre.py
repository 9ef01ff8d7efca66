"""Placements and swaps from Qiskit's SABRE, which sees only stand-ins for our operations."""

from collections.abc import Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import SabreLayout, SabreSwap

from cnot_core.circuit.operations import Operation
from cnot_core.coupling import Coupling
from cnot_core.processes.forks import keep_qiskit_off_lost_threads

_TRIALS = 4


class Job(NamedTuple):
    operation: Operation  # on qubits
    pair: tuple[int, ...]  # those of them that must be neighbours, or ()


class Swap(NamedTuple):
    a: int  # wires
    b: int


def sabre_placement(
    pairs: Sequence[tuple[int, ...]], coupling: Coupling, wires: Sequence[int], seed: int
) -> dict[int, int]:
    """One of the connected `wires` for each qubit of `pairs`."""
    keep_qiskit_off_lost_threads()
    local = {qubit: i for i, qubit in enumerate(sorted({q for pair in pairs for q in pair}))}
    circuit = QuantumCircuit(len(local))
    for a, b in pairs:
        circuit.cx(local[a], local[b])
    device = CouplingMap(sorted(coupling.restricted_to(wires).arcs))
    trials = {"layout_trials": _TRIALS, "swap_trials": _TRIALS}
    sabre = SabreLayout(device, seed=seed, skip_routing=True, **trials)
    sabre.run(circuit_to_dag(circuit))
    layout = sabre.property_set["layout"]
    return {qubit: wires[layout[circuit.qubits[i]]] for qubit, i in local.items()}


def sabre_steps(
    jobs: Sequence[Job], wire_of: Sequence[int], coupling: Coupling, seed: int
) -> list[Job | Swap]:
    """The jobs, and swaps, in the order in which to write them."""
    if not any(job.pair for job in jobs):
        return list(jobs)
    keep_qiskit_off_lost_threads()
    device = CouplingMap(sorted(coupling.arcs))
    for wire in set(range(coupling.size)).difference(device.physical_qubits):
        device.add_physical_qubit(wire)
    sabre = SabreSwap(device, heuristic="decay", seed=seed, trials=_TRIALS)
    routed = sabre.run(circuit_to_dag(_stand_in(jobs, wire_of)))
    steps: list[Job | Swap] = []
    for node in routed.topological_op_nodes():
        if node.name == "swap":
            steps.append(Swap(*(routed.find_bit(qubit).index for qubit in node.qargs)))
        elif node.params:
            steps.append(jobs[int(node.params[0])])
    return steps


def _stand_in(jobs: Sequence[Job], wire_of: Sequence[int]) -> QuantumCircuit:
    """A circuit with the jobs' order and pairs, whose angles are positions among the jobs."""
    clbits = sorted({bit for job in jobs for bit in job.operation.clbits})
    local = {bit: i for i, bit in enumerate(clbits)}
    circuit = QuantumCircuit(len(wire_of), len(local))
    for position, (operation, pair) in enumerate(jobs):
        wires = [wire_of[qubit] for qubit in operation.qubits] or [0]
        anchor = [wire_of[qubit] for qubit in pair] or wires[:1]
        bits = [local[bit] for bit in operation.clbits]
        _fence(circuit, wires, anchor, bits)
        (circuit.rzz if pair else circuit.rz)(position, *anchor)
        _fence(circuit, wires, anchor, bits)
    return circuit


def _fence(circuit: QuantumCircuit, wires: list[int], anchor: list[int], bits: list[int]) -> None:
    """Orders what is done on `anchor` against an operation's other wires and its bits."""
    if bits or len(wires) > len(anchor):
        circuit.barrier(wires)
        for bit in bits:
            circuit.measure(anchor[0], bit)
        circuit.barrier(wires)
