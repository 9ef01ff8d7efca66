"""Two-qubit gates and time of Qiskit's level 3, with and without our stage, on heavy-hex."""

import argparse
import os
import time
from pathlib import Path
from typing import Any

from qiskit import qasm2, transpile
from qiskit.providers.fake_provider import GenericBackendV2

from plan_cnot.qiskit_plugin.stage import TIME_LIMIT_VARIABLE
from problem_gen.devices.catalog import named_device


def rows(data: Path, pattern: str = "*", device: str = "eagle-127") -> list[dict[str, Any]]:
    """Planning takes the effort that a circuit's size sets, or PLAN_CNOT_TIME_LIMIT seconds."""
    graph = named_device(device)
    edges = [list(arc) for arc in sorted(graph.arcs)]
    backend = GenericBackendV2(graph.size, ["cz", "rz", "sx", "x"], coupling_map=edges, seed=1)
    found = []
    for folder in ("tpar", "arithmetic"):
        for path in sorted((data / folder).glob(f"{pattern}.qasm")):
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", default="*", help="a pattern for the circuits' names")
    parser.add_argument("--device", default="eagle-127")
    parser.add_argument("--time-limit", default="", help="seconds of planning for each circuit")
    arguments = parser.parse_args()
    os.environ[TIME_LIMIT_VARIABLE] = arguments.time_limit
    table = rows(arguments.data, arguments.only, arguments.device)
    for row in table:
        print(*(f"{key}={value}" for key, value in row.items()))
    theirs, ours = (sum(row[f"{tool}_gates"] for row in table) for tool in ("qiskit", "plan_cnot"))
    print(f"total: {theirs} without, {ours} with: {1 - ours / max(theirs, 1):.0%} fewer")


if __name__ == "__main__":
    main()
