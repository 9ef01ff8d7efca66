"""`plan-cnot compare`: run the engines side by side."""

from argparse import ArgumentParser, Namespace
from itertools import groupby
from typing import Any

from plan_cnot.cli import options
from plan_cnot.cli.batch import add_source_arguments, silence_dask
from plan_cnot.cli.exit_codes import FAILED
from plan_cnot.cli.output import require_writable, say, write_output
from plan_cnot.portfolio.registry import SINGLE_ENGINES

_HEADINGS = "input,engine,before,cost,proved,seconds,peak MB,variables,clauses"


def add_arguments(parser: ArgumentParser) -> None:
    add_source_arguments(parser)
    add = parser.add_argument
    add(
        "--engines",
        default=",".join(SINGLE_ENGINES),
        metavar="A,B",
        help="which to compare (default: %(default)s)",
    )
    add("--csv", metavar="FILE", help="a row for each engine and slice")
    add("--plot", metavar="FILE", help="PNG, SVG or PDF by the file's ending")
    add("--expand", action="store_true", help="first rewrite other gates as CNOTs")
    add("-q", "--quiet", action="store_true", help="no progress lines")
    options.add_problem_options(parser)
    options.add_engine_options(parser, choose=False)
    options.add_limit_options(parser, timed="each engine on each slice", otherwise="60")


def run(arguments: Namespace) -> int:
    from plan_cnot.compare.running import compare_engines

    def tell(rows: list[dict[str, Any]]) -> None:
        trial = f"{rows[0]['input']}, {rows[0]['engine']}"
        for message in dict.fromkeys(row["message"] for row in rows if row["message"]):
            say(f"plan-cnot: {trial}: {message}")
        if not arguments.quiet:
            say(f"{trial}: ended")

    for path in (arguments.csv, arguments.plot):
        require_writable(path)
    silence_dask()
    rows = compare_engines(
        arguments.inputs,
        arguments.engines,
        csv=arguments.csv,
        plot=arguments.plot,
        scheduler=arguments.scheduler,
        on_trial=tell,
        **options.keywords(arguments),
    )
    if not rows:
        say("no CNOTs, so nothing to compare; --expand rewrites other gates as CNOTs")
    elif arguments.csv != "-":
        write_output(None, _table(rows))
    return FAILED if any(row["status"] == "failed" for row in rows) else 0


def _table(rows: list[dict[str, Any]]) -> str:
    """A line for each input and engine: sums over the slices, and the largest sizes."""
    lines = [_HEADINGS.split(",")]
    for trial, group in groupby(rows, key=lambda row: (row["input"], row["engine"])):
        own = list(group)
        column = {key: [row[key] for row in own] for key in own[0]}
        costs = ["-" if None in column[k] else str(sum(column[k])) for k in ("before", "cost")]
        proved = f"{column['status'].count('optimal')}/{len(own)}"
        seconds = f"{sum(filter(None, column['seconds'])):.2f}"
        sizes = [filter(None, column[key]) for key in ("peak_mb", "variables", "clauses")]
        lines.append([*trial, *costs, proved, seconds, *(str(max(s, default="-")) for s in sizes)])
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    template = "  ".join(f"{{:{'<' if i < 2 else '>'}{width}}}" for i, width in enumerate(widths))
    return "".join(template.format(*line) + "\n" for line in lines)
