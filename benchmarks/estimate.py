"""Whether the estimate of success ranks results as their fidelity in a noisy simulation does."""

import warnings
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import QFTGate
from qiskit.circuit.random import random_circuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector, state_fidelity
from qiskit.transpiler import CouplingMap, InstructionProperties, Target
from scipy.stats import spearmanr

import plan_cnot
from cnot_core.estimate import estimate
from plan_cnot.formats.devices.targets import device_of_target
from plan_cnot.formats.qiskit_circuits import from_qiskit

_WIRES, _QUBITS, _LAYOUTS = 6, 4, 8


def rows() -> list[dict[str, Any]]:
    """A row for each circuit, which is compiled by us and, from several layouts, by Qiskit."""
    warnings.filterwarnings("ignore", "Duration is rounded")
    draw = np.random.default_rng(1)
    backend, found = _backend(draw), []
    device = device_of_target(backend.target)
    for name, circuit in _circuits(draw).items():
        results = [plan_cnot.compile(circuit, coupling=backend, effort="fast", jobs=1).circuit]
        for level in (1, 3):
            for seed in range(_LAYOUTS):
                layout = draw.permutation(_WIRES)[:_QUBITS].tolist()
                options = {"optimization_level": level, "seed_transpiler": seed}
                results.append(transpile(circuit, backend, initial_layout=layout, **options))
        fidelities = [_fidelity(result, Statevector(circuit), backend) for result in results]
        losses = [estimate(from_qiskit(result).operations, device).loss for result in results]
        gates = [result.num_nonlocal_gates() for result in results]
        found.append(
            {
                "circuit": name,
                "by estimate": round(-spearmanr(losses, fidelities).statistic, 3),
                "by two-qubit gates": round(-spearmanr(gates, fidelities).statistic, 3),
                "our fidelity": round(fidelities[0], 3),
                "our estimate": round(np.exp(-losses[0]), 3),
                "Qiskit's best fidelity": round(max(fidelities[1:]), 3),
            }
        )
    return found


def _circuits(draw: np.random.Generator) -> dict[str, QuantumCircuit]:
    bodies = {f"random {seed}": random_circuit(_QUBITS, 5, 2, seed=seed) for seed in range(3)}
    bodies |= {name: QuantumCircuit(_QUBITS) for name in ("qft", "toffolis", "qaoa")}
    bodies["qft"].append(QFTGate(_QUBITS), range(_QUBITS))
    bodies["toffolis"].ccx([0, 1], [1, 2], [2, 3])
    for a in range(_QUBITS):
        for b in range(a):
            bodies["qaoa"].rzz(draw.uniform(0.3, 1.2), a, b)
    bodies["qaoa"].rx(0.7, range(_QUBITS))
    start = QuantumCircuit(_QUBITS)
    for qubit in range(_QUBITS):
        start.u(*draw.uniform(0.3, 2.8, 3), qubit)
    return {name: start.compose(body) for name, body in bodies.items()}


def _backend(draw: np.random.Generator) -> GenericBackendV2:
    """With errors and times spread as widely as on real devices."""
    ring = CouplingMap.from_ring(_WIRES)
    backend = GenericBackendV2(_WIRES, ["cz", "rz", "sx", "x"], coupling_map=ring, seed=1)
    target: Target = backend.target
    for a, b in ring.get_edges():
        if a < b:
            properties = InstructionProperties(3e-7, 6e-3 * draw.lognormal(0, 0.7))
            for pair in ((a, b), (b, a)):
                target.update_instruction_properties("cz", pair, properties)
    qubits = target.qubit_properties
    for qubit in qubits:
        qubit.t1 = 2e-4 * draw.lognormal(0, 0.4)
        qubit.t2 = qubit.t1 * draw.uniform(0.3, 1.2)
    target.qubit_properties = qubits
    return backend


def _fidelity(result: QuantumCircuit, ideal: Statevector, backend: GenericBackendV2) -> float:
    """Waiting is written out as delays, in which Aer lets qubits relax."""
    from qiskit_aer import AerSimulator
    from qiskit_aer.noise import NoiseModel

    wires = list(range(_WIRES))
    timed = transpile(
        result, backend, initial_layout=wires, optimization_level=0, scheduling_method="alap"
    )
    timed.save_density_matrix(result.layout.final_index_layout())
    noise = NoiseModel.from_backend(backend)
    simulator = AerSimulator(method="density_matrix", noise_model=noise, max_parallel_threads=1)
    return state_fidelity(simulator.run(timed).result().data()["density_matrix"], ideal, False)
