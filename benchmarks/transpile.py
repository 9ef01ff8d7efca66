"""Two-qubit gates and time of Qiskit's level 3, with and without our stage, on heavy-hex."""

import time
from pathlib import Path
from typing import Any

from qiskit import qasm2, transpile
from qiskit.providers.fake_provider import GenericBackendV2

from benchmarks.data import files
from problem_gen.devices.catalog import named_device


def rows(data: Path) -> list[dict[str, Any]]:
    """Planning takes the effort that a circuit's size sets, or PLAN_CNOT_TIME_LIMIT seconds."""
    graph = named_device("eagle-127")
    edges = [list(arc) for arc in sorted(graph.arcs)]
    backend = GenericBackendV2(graph.size, ["cz", "rz", "sx", "x"], coupling_map=edges, seed=1)
    found = []
    for folder in ("tpar", "arithmetic"):
        for path in files(data, f"{folder}/*.qasm"):
            circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
            row: dict[str, Any] = {"circuit": f"{folder}/{path.stem}"}
            for tool, method in (("qiskit", None), ("plan_cnot", "plan_cnot")):
                started = time.perf_counter()
                result = transpile(
                    circuit,
                    backend,
                    optimization_level=3,
                    optimization_method=method,
                    seed_transpiler=1,
                )
                row[f"{tool}_seconds"] = round(time.perf_counter() - started, 2)
                row[f"{tool}_gates"] = result.count_ops().get("cz", 0)
            found.append(row)
    return found
