"""A run from end to end: plan, keep the input if that is better, verify, and record."""

from collections.abc import Callable
from functools import partial

from cnot_core.budget import Budget
from cnot_core.circuit.measures import Measures
from cnot_core.circuit.operations import Circuit
from cnot_core.errors import EngineError, PlanCnotError
from cnot_core.plan import Block
from plan_cnot.formats.inputs import Input
from plan_cnot.passes.expand import expandable_gates
from plan_cnot.run.delivery import Delivered, verified_qiskit, verified_text
from plan_cnot.run.job import Candidate, Job
from plan_cnot.run.record import NO_TIME, Record
from plan_cnot.run.session import Session
from plan_cnot.run.settings import Settings

_LEAST_RESERVE = 0.2  # seconds


def run(
    kind: Callable[[Input, Settings], Job], given: Input, settings: Settings, session: Session
) -> Record:
    """Raises KeyboardInterrupt if the session is stopped before there is any result."""
    _require_programs(settings)
    job = kind(given, settings)
    before = job.measured(job.source) if job.source else None
    baseline = before if job.source_is_legal else None
    unexpanded = job.measured(job.unexpanded) if job.unexpanded else None
    expandable = expandable_gates(job.source) if job.source and not settings.expand else 0
    if baseline:
        session.improved(job.key(baseline)[0])
    with session.searching(settings, _LEAST_RESERVE + job.finishing_seconds) as budget:
        found = _search(job, session, budget)
        found, after, delivered, warnings = _choose(job, given, session, found, baseline)
        session.finished(job.key(after)[0])
    had_no_time = _had_no_time(job, session, found, after, baseline)
    if had_no_time:
        warnings += (f"{NO_TIME}; raise --time-limit.",)
    return Record(
        name=given.name,
        form=given.form,
        given_qubits=given.content.width
        if isinstance(given.content, Circuit)
        else len(given.content),
        settings=settings,
        task=job.task,
        scope=job.scope,
        source=job.source,
        circuit=found.circuit,
        delivered=delivered,
        initial_layout=found.initial,
        final_layout=found.final,
        before=before,
        after=after,
        unexpanded=unexpanded,
        expandable=expandable,
        blocks=tuple(found.blocks),
        history=tuple(session.history),
        estimates=tuple(session.estimates),
        seconds=session.seconds,
        interrupted=session.stop.is_set(),
        had_no_time=had_no_time,
        warnings=(*given.warnings, *warnings),
        **job.facts(),
    )


def _require_programs(settings: Settings) -> None:
    """Not for Settings to check, since a cluster may have programs that its client lacks."""
    if settings.qbf_solver:
        from sat_bridge.engines import qbf_command

        qbf_command(settings.qbf_solver)
    if settings.choice.name == "planner":
        from planning.external.runs import require_planner

        require_planner(settings.planner)


def _had_no_time(
    job: Job,
    session: Session,
    found: Candidate,
    after: Measures,
    baseline: Measures | None,
) -> bool:
    """Whether no search began, though nothing was gained and there might be something to gain."""
    if job.settings.time_limit is None or session.searched.is_set() or session.stop.is_set():
        return False
    has_gained = baseline is not None and job.key(after) < job.key(baseline)
    return not has_gained and any(block.after > block.lower_bound for block in found.blocks)


def _search(job: Job, session: Session, budget: Budget) -> Candidate | None:
    """None if it was stopped, or had no time and no need, before it found anything."""
    if session.stop.is_set() or (budget.expired and job.source_is_legal):
        return None
    try:
        return job.plan(budget)
    except PlanCnotError:
        if session.stop.is_set():  # Ctrl-C may have reached a solver before it reached us
            return None
        raise


def _choose(
    job: Job, given: Input, session: Session, found: Candidate | None, baseline: Measures | None
) -> tuple[Candidate, Measures, Delivered, tuple[str, ...]]:
    """What was found, if it is right and no worse than a legal input; or else that input.

    With it come its measures, what the user gets and any warnings.
    """
    warnings: tuple[str, ...] = ()
    if found:
        after = job.measured(found.circuit)
        try:
            if baseline is None or not _is_worse(job, after, baseline):
                return found, after, _delivered(job, given, found), warnings
        except EngineError as fault:
            if baseline is None:
                raise
            warnings = (f"{fault}. The input is kept as it was; please report this bug.",)
    if baseline is None:
        raise KeyboardInterrupt
    found = _unchanged(job, session, baseline)
    after = baseline if found.circuit is job.source else job.measured(found.circuit)
    return found, after, _delivered(job, given, found), warnings


def _delivered(job: Job, given: Input, found: Candidate) -> Delivered:
    """What is verified is what the user gets: the text or the QuantumCircuit, read back."""
    check = partial(job.check, initial=found.initial, final=found.final)
    routed = job.settings.route
    if given.from_qiskit:
        return verified_qiskit(found.circuit, found.final, check, routed=routed)
    return verified_text(found.circuit, found.initial, found.final, check, routed=routed)


def _is_worse(job: Job, after: Measures, before: Measures) -> bool:
    settings = job.settings
    if settings.keep_depth and after.is_deeper_than(before):
        return True
    # Merged rotations are worth more than a tie-break.
    decisive = 1 if settings.merge_rotations else 2
    return job.key(after)[:decisive] > job.key(before)[:decisive]


def _unchanged(job: Job, session: Session, measures: Measures) -> Candidate:
    """The input as its own result, with no claim about it."""
    assert job.source is not None
    wires, cost = tuple(range(job.source.width)), job.key(measures)[0]
    del session.history[1:]
    block = Block(wires, cost, cost, 0, job.settings.choice.name, session.seconds, "the input")
    return Candidate(job.unchanged(), wires, wires, [block])
