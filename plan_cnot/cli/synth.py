"""`plan-cnot synth`: a CNOT circuit for a matrix."""

from argparse import ArgumentParser, Namespace

from plan_cnot.cli import options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "input",
        metavar="MATRIX",
        help="0/1 text, CSV, JSON or .npy, in which row i holds the inputs of output i; "
        "or a CNOT-only circuit in OpenQASM; - for standard input",
    )
    parser.add_argument("--expand", action="store_true", help="first open a circuit's own gates")
    options.add_output_options(parser, proof=True)
    options.add_problem_options(parser, route=True)
    options.add_engine_options(parser)
    options.add_limit_options(parser)


def run(arguments: Namespace) -> int:
    from plan_cnot.cli.solving import solve_and_write
    from plan_cnot.formats.inputs import load_matrix_or_circuit
    from plan_cnot.optimizer.jobs import MatrixJob

    return solve_and_write(MatrixJob, load_matrix_or_circuit, arguments)
