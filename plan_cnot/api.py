"""The main functions that the package offers."""

import sys
import warnings
from collections.abc import Callable, Iterable
from typing import Any, Literal

from cnot_core.device import Device
from cnot_core.errors import InputError
from plan_cnot.compiler.job import CompileJob
from plan_cnot.formats.couplings import as_graph
from plan_cnot.formats.devices.files import device_text
from plan_cnot.formats.files import PathLike, write_atomically
from plan_cnot.formats.inputs import Input, load_circuit, load_matrix_or_circuit
from plan_cnot.formats.sources import load_for_compiling
from plan_cnot.optimizer.jobs import CircuitJob, MatrixJob
from plan_cnot.proofs import run_and_prove
from plan_cnot.report.progress import ProgressSession
from plan_cnot.result import Result
from plan_cnot.run.job import Job
from plan_cnot.run.session import Session, rare_collections
from plan_cnot.run.settings import CompileSettings, Settings

Effort = Literal["fast", "normal", "high"]


def compile(
    source: Any,
    *,
    basis: Literal["cx", "cz", "ecr", "rzz", "clifford+rz"] | None = None,
    coupling: Any = None,
    directed: bool = False,
    keep_layout: bool = False,
    permute: bool = False,
    zero: str | Iterable[int] | None = None,
    reorder_terms: bool = False,
    metric: Literal["count", "depth", "error"] | None = None,
    effort: Effort | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    jobs: int | None = None,
    seed: int = 0,
    engine: str = "auto",
    heuristic: bool = False,
    planner: str | None = None,
    sat_solver: str | None = None,
    qbf_solver: str | None = None,
    proof: PathLike | None = None,
    progress: bool = False,
) -> Result:
    """The same operator in the fewest two-qubit gates that we can find. The input is not changed.

    Args:
        source: a circuit as for `optimize`; Pauli terms (a path, a text, a SparsePauliOp or a
            PauliEvolutionGate); a Clifford (Qiskit's or Stim's); or a state's stabilisers.
        basis: the result's two-qubit gate, by default a device's own gates, or else "cx". Under
            "clifford+rz", rotations are only moved and merged.
        coupling: a device, on which the circuit is placed and routed; see `Result.initial_layout`.
            A backend, a Target or a device file brings its gates and error rates.
        metric: "count", "depth", or "error", the default on a device with error rates.
        keep_layout: the circuit is on the device already, and its inputs stay.
        permute: outputs may end on any wires; see `Result.final_layout`.
        zero: the qubits that start in |0>, or "all". Only what is done to such states is kept.
        reorder_terms: Pauli terms may act in any order; see `Result.term_order`.

    The other options, and the errors, are those of `optimize`.
    """
    return _solve(CompileJob, load_for_compiling, source, locals(), CompileSettings)


def optimize(
    circuit: Any,
    *,
    engine: str = "auto",
    heuristic: bool = False,
    scope: Literal["whole", "slices"] | None = None,
    permute: bool = False,
    metric: Literal["count", "depth"] = "count",
    coupling: Any = None,
    directed: bool = False,
    route: bool = False,
    expand: bool = False,
    merge_rotations: bool = False,
    keep_depth: bool = False,
    effort: Effort | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    jobs: int | None = None,
    seed: int = 0,
    planner: str | None = None,
    sat_solver: str | None = None,
    qbf_solver: str | None = None,
    proof: PathLike | None = None,
    progress: bool = False,
) -> Result:
    """An equivalent circuit with fewer CNOTs, or less CNOT depth. The input is not changed.

    Args:
        circuit: a QuantumCircuit, OpenQASM 2 or 3 text, or the path of such a file.
        engine: "auto" picks and combines; "search", "planner", "sat" or "qbf" solves every block.
        heuristic: spend no effort on proof.
        scope: plan across the other gates ("whole"), or each run of CNOTs alone ("slices").
        permute: outputs may end on any wires; see `Result.final_layout`.
        metric: minimize the CNOTs' "count" or their "depth"; ties go to the other.
        coupling: a device's name, an edge list's path, (a, b) tuples or a CouplingMap. Of a
            backend only the live edges count: `compile` gives a circuit that it can run.
        directed: edges are one-way, from control to target.
        route: the circuit is not on the device yet; see `Result.initial_layout`.
        expand: first rewrite other gates as CNOTs and one-qubit gates.
        merge_rotations: let one-qubit gates combine and cancel.
        keep_depth: let neither depth nor T-depth grow.
        effort: a fixed amount of work, which gives the same result for the same seed.
        time_limit: seconds for the whole call. With neither this nor `effort`, effort is "normal".
        memory_limit: megabytes for the search's tables and solvers.
        jobs: cores to use; all by default.
        seed: for random choices.
        planner: a unified-planning engine's name, or a Fast Downward search string.
        sat_solver: a PySAT solver's name.
        qbf_solver: the command of a solver that reads QDIMACS.
        proof: a folder for DRAT proofs that the blocks are optimal. They get half the time limit.
        progress: show the best cost so far, in a notebook or on standard error.

    Raises:
        InputError: the input or the options are bad.
        NoPlanError: routing is impossible, or nothing was found within the limits.
        EngineError: an engine crashed.
    """
    return _solve(CircuitJob, load_circuit, circuit, locals())


def synthesize(
    matrix: Any,
    *,
    engine: str = "auto",
    heuristic: bool = False,
    permute: bool = False,
    metric: Literal["count", "depth"] = "count",
    coupling: Any = None,
    directed: bool = False,
    route: bool = False,
    expand: bool = False,
    effort: Effort | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    jobs: int | None = None,
    seed: int = 0,
    planner: str | None = None,
    sat_solver: str | None = None,
    qbf_solver: str | None = None,
    proof: PathLike | None = None,
    progress: bool = False,
) -> Result:
    """A CNOT circuit for an invertible matrix over GF(2). The options are those of `optimize`.

    `matrix` is a square array of 0 and 1 whose row i holds the inputs of output i, as in Qiskit's
    `LinearFunction`; or the path of such a matrix; or a CNOT-only circuit, as for `optimize`.
    Raises NoPlanError if the device allows no circuit, or none was found within the limits.
    """
    return _solve(MatrixJob, load_matrix_or_circuit, matrix, locals())


def write_device(backend: Any, path: PathLike) -> None:
    """Saves the gates and calibration of a backend or a Target, as a file that `coupling` takes."""
    device = as_graph(backend)
    if not isinstance(device, Device):
        raise InputError("expected a backend or a Target with cx, cz, ecr or rzz gates")
    write_atomically(path, device_text(device))


def _solve(
    kind: type[Job],
    load: Callable[[Any], Input],
    source: Any,
    arguments: dict[str, Any],
    options: type[Settings] = Settings,
) -> Result:
    session = ProgressSession() if arguments.get("progress") else Session()
    settings = options.among(arguments)
    try:
        with rare_collections():
            record = run_and_prove(kind, load(source), settings, session, arguments.get("proof"))
    except ModuleNotFoundError as error:
        package, _, module = (error.name or "").partition(".")
        if module and package in ("domains", "planning", "sat_bridge"):
            theirs = sys.modules[package].__file__
            error.add_note(f"{theirs} may be hiding plan-cnot's own package {package!r}")
        raise
    if record.interrupted:
        raise KeyboardInterrupt
    for warning in record.warnings:
        warnings.warn(warning, RuntimeWarning, stacklevel=3)
    return Result._of(record)
