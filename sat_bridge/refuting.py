"""DRAT refutations of formulas without hints. Call `refute_all` only through `call_in_child`."""

import math
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from pysat.solvers import Glucose42

from cnot_core.task import CircuitTask
from domains.hints import Hints
from domains.reading import read_problem
from domains.startup import start_quickly
from sat_bridge.dimacs import write_dimacs
from sat_bridge.unrolling import Unrolling
from sat_bridge.worker import Encodable, unrolling_of

SOLVER = "Glucose 4.2"  # CaDiCaL is no faster here, and an older PySAT cuts its proofs short
SUFFIXES = ".cnf", ".drat"
_FIRST_CONFLICTS, _GROWTH = 4_000, 4


class HorizonClaim(NamedTuple):
    """That the task has no plan of at most `horizon` steps."""

    task: Encodable | CircuitTask
    horizon: int


class ProofState(Enum):
    OPEN = auto()
    PROVED = auto()
    FALSE = auto()


def refute_all(
    claims: Sequence[HorizonClaim], folder: Path, most_conflicts: float
) -> Iterator[list[ProofState]]:
    """Writes N.cnf and N.drat for claim N, and yields the verdicts after each new one.

    All get a few conflicts before any gets more, so that a hard one cannot starve the rest.
    """
    verdicts, conflicts = [ProofState.OPEN] * len(claims), 0
    while conflicts < most_conflicts and ProofState.OPEN in verdicts:
        conflicts = math.ceil(min(most_conflicts, _GROWTH * conflicts or _FIRST_CONFLICTS))
        for number, claim in enumerate(claims):
            if verdicts[number] is ProofState.OPEN:
                verdicts[number] = _attempt(claim, folder / str(number), conflicts)
                yield verdicts


def _attempt(claim: HorizonClaim, stem: Path, conflicts: int) -> ProofState:
    cnf = _unrolling(claim.task).within(claim.horizon).cnf
    with Glucose42(bootstrap_with=cnf.clauses, with_proof=True) as solver:
        solver.conf_budget(conflicts)
        if (holds := solver.solve_limited()) is not False:
            return ProofState.FALSE if holds else ProofState.OPEN
        lemmas = solver.get_proof()
    if lemmas[-1:] != ["0"]:  # the clauses clashed as they were added
        lemmas.append("0")
    for suffix, text in zip(SUFFIXES, (write_dimacs(cnf), "\n".join([*lemmas, ""])), strict=True):
        stem.with_suffix(suffix).write_text(text)
    return ProofState.PROVED


def _unrolling(task: Encodable | CircuitTask) -> Unrolling:
    if not isinstance(task, CircuitTask):
        return unrolling_of(task, Unrolling, pruned=False)
    start_quickly()
    from domains.whole_circuit import circuit_problem

    return Unrolling(read_problem(circuit_problem(task), trusted=True), Hints(), pruned=False)
