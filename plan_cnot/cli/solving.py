"""What the commands that write a circuit have in common."""

import json
import os
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from cnot_core.errors import InputError
from plan_cnot.cli.exit_codes import INTERRUPTED
from plan_cnot.cli.output import require_writable, say, write_output
from plan_cnot.cli.progress import TerminalSession
from plan_cnot.formats.inputs import Input
from plan_cnot.proofs import run_and_prove
from plan_cnot.proofs.folder import INDEX
from plan_cnot.report.facts import facts_of
from plan_cnot.report.summary import summary_of
from plan_cnot.run.job import Job
from plan_cnot.run.record import Record
from plan_cnot.run.session import Session, stop_on_signals
from plan_cnot.run.settings import Settings


def solve_and_write(
    kind: type[Job],
    load: Callable[[str], Input],
    arguments: Namespace,
    options: type[Settings] = Settings,
) -> int:
    settings = options.among(vars(arguments))
    session = TerminalSession(arguments.started, quiet=arguments.quiet)
    check_destinations(arguments)
    record = run_and_prove(kind, load(arguments.input), settings, session, arguments.proof)
    code = write_record(record, arguments, session)
    if arguments.proof and not arguments.quiet:
        say(f"{os.path.join(arguments.proof, INDEX)} lists the proofs.")
    return code


def write_record(record: Record, arguments: Namespace, session: Session) -> int:
    """Writes the circuit, the report and the summary; returns the exit code."""
    # A signal that comes now must not cost the result.
    with stop_on_signals(session.stop, session.signals):
        write_output(arguments.output, _text_for(record, arguments.output))
        if arguments.report:
            write_output(arguments.report, _report_text(record, arguments.report))
    for warning in record.warnings:
        say(f"plan-cnot: warning: {warning}")
    if not arguments.quiet:
        say(summary_of(record))
    return INTERRUPTED if record.interrupted else 0


def check_destinations(arguments: Namespace) -> None:
    require_writable(arguments.output)
    report = arguments.report
    if proof := getattr(arguments, "proof", None):
        taken = {os.path.realpath(path) for path in (proof, os.path.join(proof, INDEX))}
        for path in filter(None, (arguments.output, report)):
            if os.path.realpath(path) in taken:
                raise InputError(f"{path}: --proof writes there too")
    if report is None:
        return
    if Path(report).suffix.lower() not in (".json", ".html", ".htm"):
        raise InputError(f"{report}: a report's name must end in .json or .html")
    for role in ("input", "output", "coupling"):
        other = getattr(arguments, role, None)
        if other and os.path.realpath(other) == os.path.realpath(report):
            raise InputError(f"{report}: the report would overwrite the {role} file")
    require_writable(report)


def _text_for(record: Record, path: str | None) -> str:
    assert record.qasm is not None
    return record.stim() if (path or "").lower().endswith(".stim") else record.qasm


def _report_text(record: Record, path: str) -> str:
    if path.lower().endswith(".json"):
        return json.dumps(facts_of(record), indent=2) + "\n"
    from plan_cnot.report.page import page_of

    return page_of(record)
