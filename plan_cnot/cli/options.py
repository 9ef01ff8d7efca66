"""The groups of options that commands share. Each option is named after a field of Settings."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from dataclasses import fields
from typing import Any

from plan_cnot.run.registry import ENGINES
from plan_cnot.run.settings import (
    BASES,
    EFFORTS,
    ERROR,
    METRICS,
    SCOPES,
    CompileSettings,
    Settings,
    refuse_compile_options,
)


def keywords(arguments: Namespace) -> dict[str, Any]:
    """Those of the options below that the command has, as keywords for Settings or the API."""
    to_compile = getattr(arguments, "compile", False)
    if not to_compile:
        refuse_compile_options(vars(arguments))
    names = [field.name for field in fields(CompileSettings if to_compile else Settings)]
    return {name: getattr(arguments, name) for name in names if hasattr(arguments, name)}


def add_output_options(parser: ArgumentParser, *, proof: bool = False) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="the result (default: standard output)")
    add("--report", metavar="FILE", help="a report, JSON or HTML by the file's ending")
    if proof:
        add("--proof", metavar="DIR", help="for DRAT proofs that the blocks are optimal")
    add("-q", "--quiet", action="store_true", help="no progress bar and no summary")


def add_problem_options(parser: ArgumentParser, *, route: bool = False) -> None:
    """--permute, --metric, --coupling, --directed and, if asked, --route."""
    add = parser.add_argument_group("the problem").add_argument
    add("--permute", action="store_true", help="outputs may end on any wires")
    add(
        "--metric",
        choices=(*METRICS, ERROR),
        default=SUPPRESS,
        help="minimize the number of CNOTs (default) or their depth, with ties to the other; or, "
        "in compiling, the estimated error (default on a device with error rates)",
    )
    add(
        "--coupling",
        metavar="NAME|FILE",
        help="keep to a device's edges: a name such as melbourne or grid-4x4, an edge list, "
        "or a device file",
    )
    add("--directed", action="store_true", help="edges are one-way, from control to target")
    if route:
        add(
            "--route",
            action="store_true",
            help="the circuit is not on the device yet: choose where each qubit starts",
        )


def add_circuit_options(parser: ArgumentParser) -> None:
    """--scope, --expand, --merge-rotations and --keep-depth."""
    add = parser.add_argument_group("what may change in a circuit").add_argument
    add(
        "--scope",
        choices=SCOPES,
        help="plan across the other gates (whole), or each run of CNOTs alone (slices: the "
        "default for planner, sat and qbf)",
    )
    add(
        "--expand",
        action="store_true",
        help="first rewrite ccx, cz, defined gates and the like as CNOTs and one-qubit gates",
    )
    add("--merge-rotations", action="store_true", help="let one-qubit gates combine and cancel")
    add("--keep-depth", action="store_true", help="let neither depth nor T-depth grow")


def add_compile_options(parser: ArgumentParser, *, optional: bool = False) -> None:
    """--basis, --keep-layout, --zero and --reorder-terms; if `optional`, --compile too."""
    add = parser.add_argument_group("compiling").add_argument
    if optional:
        add("--compile", action="store_true", help="work as `compile` does, not as `optimize`")
    add("--basis", choices=BASES, help="the result's gates (default: a device's own, or else cx)")
    add(
        "--keep-layout",
        action="store_true",
        help="the circuit is on the device already: inputs stay, and outputs too unless --permute",
    )
    add("--zero", metavar="all|0,3-5", help="these qubits start in |0>")
    add(
        "--reorder-terms",
        action="store_true",
        help="Pauli terms may act in any order, as in a Trotter step",
    )


def add_engine_options(parser: ArgumentParser, *, choose: bool = True) -> None:
    """--heuristic, the solvers' names and, unless the command has its own, --engine."""
    add = parser.add_argument_group("engines").add_argument
    if choose:
        add(
            "--engine",
            choices=tuple(ENGINES),
            default="auto",
            help="auto (default) picks and combines; a named engine solves every block itself",
        )
    add("--heuristic", action="store_true", help="spend no effort on proof")
    add("--planner", metavar="NAME", help="a unified-planning engine or a Fast Downward search")
    add("--sat-solver", metavar="NAME", help="a PySAT solver (default: CaDiCaL)")
    add("--qbf-solver", metavar="COMMAND", help="a solver that reads QDIMACS, such as depqbf")


def add_limit_options(
    parser: ArgumentParser,
    *,
    timed: str = "the whole command",
    otherwise: str = "none",
) -> None:
    """--effort, --time-limit, --memory-limit, --jobs and --seed."""
    add = parser.add_argument_group("limits").add_argument
    add(
        "--effort",
        choices=tuple(EFFORTS),
        help="a fixed amount of work, with the same result for the same seed (default: normal, "
        "or all that fits in a time limit)",
    )
    add(
        "--time-limit",
        type=float,
        metavar="S",
        help=f"seconds for {timed} (default: {otherwise})",
    )
    add("--memory-limit", type=int, metavar="MB", help="for the search's tables and solvers")
    add("--jobs", type=int, metavar="N", help="cores to use (default: all)")
    add("--seed", type=int, default=0, metavar="N", help="for random choices (default: 0)")
