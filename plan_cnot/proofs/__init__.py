"""Proofs of optimality that others can check."""

from plan_cnot.formats.files import PathLike
from plan_cnot.formats.inputs import Input
from plan_cnot.run.job import JobMaker
from plan_cnot.run.record import Record
from plan_cnot.run.running import run
from plan_cnot.run.session import Session
from plan_cnot.run.settings import Settings


def run_and_prove(
    kind: JobMaker, given: Input, settings: Settings, session: Session, folder: PathLike | None
) -> Record:
    """With no folder for the proofs, a plain run that loads no solver."""
    if folder is None:
        return run(kind, given, settings, session)
    from plan_cnot.proofs.running import run_with_proofs

    return run_with_proofs(kind, given, settings, session, folder)
