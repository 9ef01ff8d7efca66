"""`plan-cnot synth`: a CNOT circuit for a matrix."""

from argparse import ArgumentParser, Namespace

from plan_cnot.cli import options
from plan_cnot.run.settings import Group


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "input",
        metavar="MATRIX",
        help="0/1 text, CSV, JSON or .npy, in which row i holds the inputs of output i; "
        "or a CNOT-only circuit in OpenQASM; - for standard input",
    )
    options.add_output_options(parser, proof=True)
    options.add_settings(
        parser,
        Group.PROBLEM,
        Group.CIRCUIT,
        Group.ENGINES,
        Group.LIMITS,
        but=["scope", "merge_rotations", "keep_depth"],
    )


def run(arguments: Namespace) -> int:
    from plan_cnot.cli.solving import solve_and_write
    from plan_cnot.formats.inputs import load_matrix_or_circuit
    from plan_cnot.optimizer.jobs import MatrixJob

    return solve_and_write(MatrixJob, load_matrix_or_circuit, arguments)
