"""The options that commands share."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Container
from typing import Any

from plan_cnot.run.settings import OPTIONS, Group, flag_of


def keywords(arguments: Namespace) -> dict[str, Any]:
    """Those of the settings that the user gave, as keywords for the API."""
    return {name: value for name, value in vars(arguments).items() if name in OPTIONS}


def add_settings(
    parser: ArgumentParser, *groups: Group, but: Container[str] = (), **helps: str
) -> None:
    """`helps` reword some options for this command."""
    for group in groups:
        add = parser.add_argument_group(group).add_argument
        for name, option in OPTIONS.items():
            if option.metadata["group"] is group and name not in but:
                argument = option.metadata["argument"]
                reworded = {**argument, "help": helps.get(name, argument["help"])}
                add(flag_of(name), default=SUPPRESS, **reworded)


def add_compile_switch(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--compile", action="store_true", help="work as `compile` does, not as `optimize`"
    )


def add_output_options(parser: ArgumentParser, *, proof: bool = False) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="the result (default: standard output)")
    add("--report", metavar="FILE", help="a report, JSON or HTML by the file's ending")
    if proof:
        add("--proof", metavar="DIR", help="for DRAT proofs that the blocks are optimal")
    add("-q", "--quiet", action="store_true", help="no progress bar and no summary")
