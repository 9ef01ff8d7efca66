"""`plan-cnot batch`: compile or optimize many files, on all cores or on a cluster."""

import logging
import os
from argparse import ArgumentParser, Namespace
from typing import Any

from plan_cnot.cli import options
from plan_cnot.cli.exit_codes import FAILED
from plan_cnot.cli.output import say
from plan_cnot.run.settings import Group


def add_source_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="circuits, matrices and folders of them")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")


def silence_dask() -> None:
    """It logs a page of traceback about a lost scheduler, which we report in a line."""
    logging.getLogger("distributed.client").disabled = True


def add_arguments(parser: ArgumentParser) -> None:
    add_source_arguments(parser)
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="DIR", help="run again with it to resume")
    add("-q", "--quiet", action="store_true", help="name only the files that fail")
    options.add_compile_switch(parser)
    options.add_settings(parser, *Group, time_limit="seconds for each file")


def _gain(row: dict[str, Any], *, compiled: bool) -> str:
    count, depth = ("two_qubit_gates", "two_qubit_depth") if compiled else ("cnots", "cnot_depth")
    before = "" if row[f"{count}_before"] is None else f"{row[f'{count}_before']} -> "
    words = "two-qubit gates, in depth" if compiled else "CNOTs, CNOT depth"
    return f"{before}{row[f'{count}_after']} {words} {row[f'{depth}_after']}"


def run(arguments: Namespace) -> int:
    from plan_cnot.batch.running import TABLE_NAME, run_batch

    def tell(row: dict[str, Any]) -> None:
        name, message = row["input"], row["message"]
        if message:
            say(f"plan-cnot: {message if name in message else f'{name}: {message}'}")
        elif not arguments.quiet:
            say(f"{name}: {_gain(row, compiled=arguments.compile)}")

    silence_dask()
    rows = run_batch(
        arguments.inputs,
        arguments.output,
        scheduler=arguments.scheduler,
        on_row=tell,
        compile=arguments.compile,
        **options.keywords(arguments),
    )
    done = sum(row["status"] == "done" for row in rows)
    if not arguments.quiet:
        say(f"{done} of {len(rows)} done; see {os.path.join(arguments.output, TABLE_NAME)}")
    return 0 if done == len(rows) else FAILED
