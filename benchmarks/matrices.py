"""The matrix search beside Qiskit's Patel-Markov-Hayes and PyZX's Steiner-Gauss.

The matrices are generated. Times are warm, in CPU seconds, and leave out imports.
"""

import json
import math
import random
import resource
import subprocess
import time
from collections.abc import Callable
from typing import TypeVar

from qiskit.synthesis import synth_cnot_count_full_pmh

from cnot_core.budget import Budget
from cnot_core.coupling import Coupling
from cnot_core.gf2 import matrix_of
from cnot_core.task import MatrixTask
from planning.matrix.engine import MatrixSearch
from planning.matrix.problem import bit_array
from planning.matrix.warm_up import warm_up
from problem_gen.generators import uniform_matrix

T = TypeVar("T")

SIZES = (64, 128, 256, 512, 1024)
GRID_SIDES = (4, 6, 8)

_STEINER_GAUSS = """
import json, sys, time
from pyzx.linalg import Mat2
from pyzx.routing.architecture import create_square_architecture
from pyzx.routing.cnot_mapper import ElimMode, gauss
from pyzx.routing.parity_maps import CNOT_tracker

matrix = Mat2(json.load(sys.stdin))
grid, circuit = create_square_architecture(matrix.rows()), CNOT_tracker(matrix.rows())
began = time.process_time()
gauss(ElimMode.STEINER_MODE, matrix, grid, full_reduce=True, y=circuit)
seconds = time.process_time() - began
assert matrix == Mat2.id(matrix.rows())
edges = [[grid.vertex2qubit(end) for end in edge] for edge in grid.graph.edges()]
print(json.dumps([len(circuit.gates), seconds, edges]))
"""


def rows(pyzx_python: str | None = None) -> list[dict[str, object]]:
    """The grids are left out without the Python of an environment that has PyZX."""
    warm_up()
    table = [_beside_qiskit(size) for size in SIZES]
    return table + [_beside_pyzx(side, pyzx_python) for side in GRID_SIDES if pyzx_python]


def _beside_qiskit(size: int) -> dict[str, object]:
    task = MatrixTask(uniform_matrix(random.Random(size), size))
    entries = bit_array(task.rows).astype(bool)
    circuit, seconds = _timed(lambda: synth_cnot_count_full_pmh(entries), repeats=3)
    return _row(task, "all-to-all", "Qiskit PMH", circuit.size(), seconds)


def _beside_pyzx(side: int, python: str) -> dict[str, object]:
    matrix = uniform_matrix(random.Random(side), side * side)
    entries = json.dumps(bit_array(matrix).tolist())
    answer = subprocess.check_output([python, "-c", _STEINER_GAUSS], input=entries, text=True)
    cnots, seconds, edges = json.loads(answer)
    task = MatrixTask(matrix, coupling=Coupling.from_edges(map(tuple, edges)))
    return _row(task, f"{side}×{side} grid", "PyZX Steiner-Gauss", cnots, seconds)


def _row(task: MatrixTask, device: str, peer: str, cnots: int, seconds: float) -> dict[str, object]:
    no_time = Budget(deadline=time.monotonic())
    first, first_seconds = _ours(task, no_time, repeats=3)
    usual, usual_seconds = _ours(task, Budget(), repeats=1)
    return {
        "qubits": task.size,
        "device": device,
        "peer": peer,
        "peer CNOTs": cnots,
        "peer (s)": round(seconds, 4),
        "first plan": first,
        "CNOT ratio": round(first / cnots, 2),
        "time ratio": round(first_seconds / seconds, 2),
        "default effort": usual,
        "default effort (s)": round(usual_seconds, 1),
        "peak of the run so far (MB)": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    }


def _ours(task: MatrixTask, budget: Budget, repeats: int) -> tuple[int, float]:
    plan, seconds = _timed(lambda: MatrixSearch().solve(task, budget).plan, repeats)
    if not plan or matrix_of(plan.cnots, task.size) != task.rows:
        raise RuntimeError("wrong answer")
    return len(plan.cnots), seconds


def _timed(function: Callable[[], T], repeats: int) -> tuple[T, float]:
    least = math.inf
    for _ in range(repeats):
        began = time.process_time()
        result = function()
        least = min(least, time.process_time() - began)
    return result, least
