"""`plan-cnot import`: outside solvers' answers as a verified circuit."""

import os
from argparse import ArgumentParser, Namespace

from cnot_core.errors import InputError
from plan_cnot.cli import options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "input",
        metavar="DIR",
        help="a folder written by `export`, with a problem-NNN.plan for each solved problem",
    )
    options.add_output_options(parser)


def run(arguments: Namespace) -> int:
    from plan_cnot.cli.solving import check_destinations, write_record
    from plan_cnot.exchange.importing import ImportSession, imported
    from plan_cnot.exchange.manifest import manifest_path

    session = ImportSession()
    check_destinations(arguments)
    manifest = os.path.realpath(manifest_path(arguments.input))
    for path in filter(None, (arguments.output, arguments.report)):
        if os.path.realpath(path) == manifest:
            raise InputError(f"{path}: that would overwrite the manifest")
    return write_record(imported(arguments.input, session), arguments, session)
