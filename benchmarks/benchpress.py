"""`compile` beside Qiskit on the circuits and devices of a checkout of IBM's Benchpress.

Only the checkout's OpenQASM files are read, and none of its code runs. The devices, the gates and
Qiskit's level are those of its `default.conf`. Needs `qiskit-ibm-runtime`.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from pathlib import Path

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import IfElseOp
from qiskit.circuit.library import efficient_su2
from qiskit.exceptions import QiskitError
from qiskit.transpiler import CouplingMap, Target

from benchmarks.comparison import Case, Row, compared, left_out
from benchmarks.data import files

_DEVICE_TESTS = "device, 100 qubits"
_DEVICE_FILES = (
    "qft/qft_N100.qasm",
    "qv/qv_N100_12345.qasm",
    "square-heisenberg/square_heisenberg_N100.qasm",
    "qaoa/qaoa_barabasi_albert_N100_3reps.qasm",
    "clifford/clifford_100_12345.qasm",
)
_GATES = ["id", "sx", "x", "rz", "cz", "measure", "reset"]


def _square(qubits: int) -> CouplingMap:
    side = math.ceil(math.sqrt(qubits))
    return CouplingMap.from_grid(side, side)


def _heavy_hex(qubits: int) -> CouplingMap:
    return next(g for g in map(CouplingMap.from_heavy_hex, count(3, 2)) if g.size() >= qubits)


# Each gives the smallest graph of its kind that has so many qubits.
_TOPOLOGIES: dict[str, Callable[[int], CouplingMap | None]] = {
    "all-to-all": lambda _: None,
    "square": _square,
    "heavy-hex": _heavy_hex,
    "linear": CouplingMap.from_line,
}


def rows(checkout: Path, efforts: Sequence[str], most_gates: int) -> list[Row]:
    """A circuit with more than `most_gates` two-qubit gates is left out."""
    from qiskit_ibm_runtime.fake_provider import FakeTorino

    torino, cases, omitted = FakeTorino().target, list[Case](), []
    # Benchpress lets a result use dead edges, which `compile` would avoid if it saw error rates.
    bare = _target(torino.build_coupling_map(), torino.num_qubits)
    for group, name, load in list(_circuits(checkout / "benchpress" / "qasm")):
        try:
            circuit = load()
            gates = _cnots_in(circuit)
        except QiskitError as error:
            omitted.append(left_out(group, name, f"Qiskit cannot read it: {error}"))
            continue
        if gates > most_gates:
            omitted.append(left_out(group, name, f"{gates:,} two-qubit gates, over {most_gates:,}"))
        elif group == _DEVICE_TESTS:
            cases.append(_case(group, name, circuit, bare, torino))
        else:
            for topology, graph_for in _TOPOLOGIES.items():
                target = _target(graph_for(circuit.num_qubits), circuit.num_qubits)
                cases.append(_case(f"{group}, {topology}", name, circuit, target, target))
    return compared(cases, efforts) + omitted


def _circuits(folder: Path) -> Iterator[tuple[str, str, Callable[[], QuantumCircuit]]]:
    """Each one's group, its name, and what makes it."""
    read = QuantumCircuit.from_qasm_file
    for pattern in _DEVICE_FILES:
        (path,) = files(folder, pattern)
        yield _DEVICE_TESTS, path.stem, partial(read, str(path))
    for qubits in (89, 100):
        ansatz = partial(efficient_su2, qubits, reps=3, entanglement="circular")
        yield _DEVICE_TESTS, f"circSU2_{qubits}", ansatz
    yield _DEVICE_TESTS, "BV_100", partial(_bernstein_vazirani, 100)
    yield _DEVICE_TESTS, "BVlike_simplification", partial(_cancelling_star, 100)
    for size in ("medium", "large"):
        for path in files(folder, f"qasmbench-{size}/**/*.qasm"):
            if "transpiled" not in path.name:
                yield (
                    f"QASMBench {size}",
                    f"{path.parent.name}/{path.stem}",
                    partial(read, str(path)),
                )


def _bernstein_vazirani(qubits: int) -> QuantumCircuit:
    """For a secret of all ones."""
    *data, ancilla = range(qubits)
    circuit = QuantumCircuit(qubits, len(data))
    circuit.x(ancilla)
    circuit.h(circuit.qubits)
    circuit.cx(data, ancilla)
    circuit.h(data)
    circuit.measure(data, data)
    return circuit


def _cancelling_star(qubits: int) -> QuantumCircuit:
    """An X and a Z between CNOTs that commute with them, and so cancel."""
    *leaves, centre = range(qubits)
    circuit = QuantumCircuit(qubits)
    circuit.cx(leaves, centre)
    circuit.x(centre)
    circuit.z(leaves[-1])
    circuit.cx(leaves[::-1], centre)
    return circuit


def _cnots_in(circuit: QuantumCircuit) -> int:
    unrolled = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)
    return unrolled.count_ops().get("cx", 0)


def _target(graph: CouplingMap | None, qubits: int) -> Target:
    target = Target.from_configuration(_GATES, graph.size() if graph else qubits, graph)
    target.add_instruction(IfElseOp, name="if_else")
    return target


def _case(group: str, name: str, circuit: QuantumCircuit, ours: Target, theirs: Target) -> Case:
    """Qiskit's level 2 may permute the outputs even without a graph."""
    has_graph = ours.build_coupling_map() is not None
    options = {"coupling": ours} if has_graph else {"basis": "cz", "permute": True}
    return Case(group, name, circuit, options, {"target": theirs, "optimization_level": 2})
