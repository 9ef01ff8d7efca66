"""`plan-cnot optimize`: fewer CNOTs in any circuit."""

from argparse import ArgumentParser, Namespace

from plan_cnot.cli import options
from plan_cnot.run.settings import Group


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="CIRCUIT", help="OpenQASM 2 or 3; - for standard input")
    options.add_output_options(parser, proof=True)
    options.add_settings(parser, Group.PROBLEM, Group.CIRCUIT, Group.ENGINES, Group.LIMITS)


def run(arguments: Namespace) -> int:
    from plan_cnot.cli.solving import solve_and_write
    from plan_cnot.formats.inputs import load_circuit
    from plan_cnot.optimizer.jobs import CircuitJob

    return solve_and_write(CircuitJob, load_circuit, arguments)
