"""The search in the Pauli frame: the only door to `planning.pauli`."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from random import Random

from cnot_core.budget import Budget
from cnot_core.circuit.operations import Kind
from cnot_core.cost import Metric, Tempered
from cnot_core.errors import NoRoomError
from cnot_core.network import PauliTask
from cnot_core.preset import Preset, Stage
from plan_cnot.compiler.goal import is_wide
from plan_cnot.compiler.passes.blocks import blocks_rebuilt
from plan_cnot.compiler.passes.states import unprepared
from plan_cnot.compiler.posing import Posed, posed
from plan_cnot.compiler.starts import STARTS, no_swaps
from plan_cnot.compiler.starts.start import Start
from plan_cnot.compiler.timing import in_time
from plan_cnot.compiler.unit import Unit
from planning.annealing.pacing import workers_of
from planning.annealing.rounds import anneal_for
from planning.pauli.building.rebuilder import Rebuilder
from planning.pauli.engine import Contest
from planning.pauli.pacing import work_for
from planning.pauli.starts import Draw
from planning.pauli.windows.annealer import PauliAnnealer

LOG = logging.getLogger("plan_cnot.starts")

_DRIFT, _LONG = 8_000, 300  # work by which a draft drifts: for each CNOT, up to so many
_FEW, _LOOSE = 200, 0.95
_SHRUNK, _HOPELESS = 0.6, 1.5
_LEEWAY = 1.01  # errors are not known more closely
_INPUT = "the input"
_DRIFTING_DRAWS = 3  # for each draw of one router on one form


def searched(unit: Unit, budget: Budget, *, hurried: bool) -> Unit:
    """On the device, if there is one. Its `start` says which won."""
    # A wide circuit takes long to read and write anyway, and its first annealing gains most.
    first, last = (0.03, 0.5 if is_wide(unit.circuit) else 0.15) if hurried else (0.04, 1)
    stages = (
        Stage("merge rotations", _with_forms, 0.04),
        Stage("first annealing", _with_drafts, 0.04, work=first),
        Stage("starts", _with_entrants, 0.42, work=1),
        Stage("Pauli frame", _winner, 0.5, work=last, reports_progress=True),
    )
    return Preset[_Field, Unit]("search", stages).run(_Field(unit), budget)


def on_a_compact_region(unit: Unit, budget: Budget) -> Unit:
    """By the first router that takes it, if any does, and not annealed."""
    form, budget = posed(unit), replace(budget, seed=2 * budget.seed)
    routes = (start.make(form, budget) for start in STARTS if start.routes and start.adds_swaps)
    routed = next(filter(None, routes), None)
    return routed.solved_by(routed.schedule) if routed else unit


@dataclass(frozen=True)
class _Field:
    unit: Unit
    forms: tuple[Posed, ...] = ()  # of the circuit, its own first; none is placed unless it is
    drafts: tuple[PauliAnnealer, ...] = ()  # the forms, annealed a little
    entrants: tuple[tuple[Start, Posed], ...] = ()  # what each start has made

    @property
    def cost(self) -> int:
        """Before there is an entrant, that is off the device."""
        made = [form.schedule.cost(self.unit.goal.metric) for _, form in self.entrants]
        drafts = [] if made and not self.unit.is_placed else self.drafts
        return min([*made, *(draft.key[0] for draft in drafts)], default=self.unit.cost)

    def form_of(self, annealer: PauliAnnealer) -> Posed:
        forms = (*self.forms, *(form for _, form in self.entrants))
        form = next(form for form in forms if form.network is annealer.task.network)
        return replace(form, schedule=annealer.schedule())

    @property
    def shortest(self) -> PauliAnnealer:
        return min(self.drafts, key=lambda draft: draft.key)

    @property
    def promising(self) -> list[Posed]:
        """What has shortened a form may have spoilt its fit, or the pairs of gates that commute."""
        most = 2 * self.shortest.cnots + 100
        return [form for form in self.forms if len(form.schedule.cnots) <= most]


def _with_forms(field: _Field, budget: Budget) -> _Field:
    unit = field.unit
    has_terms = any(op.kind is Kind.ROTATION for op in unit.circuit.operations)
    units = [unit, unit if has_terms else blocks_rebuilt(unit, budget)]
    units += [] if unit.is_placed else [unprepared(unit)]  # which may fit the device better
    forms = tuple(map(posed, dict.fromkeys(units)))
    return replace(field, forms=forms, drafts=tuple(_annealer(one, budget.seed) for one in forms))


def _with_drafts(field: _Field, budget: Budget) -> _Field:
    """Off the device, this is all the planning that there is before routing."""
    drafts = [draft.forked(budget.seed) for draft in field.drafts]
    if field.unit.is_placed:
        for draft in drafts:
            draft.workers = workers_of(budget)
            anneal_for(draft, work_for(draft.cnots, budget) / len(drafts), budget).workers = 1
    else:
        drafts += filter(None, [Contest(_rebuilder(drafts[0].task), drafts).winner(budget)])
    return replace(field, drafts=tuple(drafts))


def _with_entrants(field: _Field, budget: Budget) -> _Field:
    budget, entrants = replace(budget, seed=2 * budget.seed), list[tuple[Start, Posed]]()
    routable = [] if field.unit.is_placed else [field.form_of(field.shortest), *field.promising]
    unrouted = routable
    for start in STARTS:
        forms = routable if start.routes else field.forms[:1]
        if start.adds_swaps and _is_needless(start, field, entrants):
            continue
        if start.adds_swaps and start.routes:  # each form gets one route, and each router one try
            forms = unrouted or routable[1:2] or routable
        for form in forms:
            if (entrants and budget.expired) or not (made := start.make(form, budget)):
                continue
            entrants.append((start, made))
            unrouted = [other for other in unrouted if other is not form or not start.routes]
            _log(start.name, made, "gives")
    least = min((form.count_in_blocks for _, form in entrants), default=0)
    tightened = ((start, _tightened(form, least, budget)) for start, form in entrants)
    return replace(field, entrants=tuple(tightened))


def _is_needless(router: Start, field: _Field, entrants: list[tuple[Start, Posed]]) -> bool:
    """No route has fewer gates than what it routes. And at width, the routers that take any form
    lose to the starts made for it, unless annealing has given them a far shorter one.
    """
    unrouted = field.shortest.cnots
    if any(start is no_swaps.START or len(form.pairs) <= unrouted for start, form in entrants):
        return True
    has_shrunk = unrouted < _SHRUNK * len(field.forms[0].schedule.cnots)
    has_rival = any(not start.is_baseline for start, _ in entrants)
    return router.routes and field.forms[0].is_wide and has_rival and not has_shrunk


def _tightened(form: Posed, least: int, budget: Budget) -> Posed:
    """With its swaps merged into blocks, if that gains much and may let it lead."""
    count = form.count_in_blocks
    if len(form.pairs) < _FEW or count > min(_LOOSE * len(form.pairs), least / _LOOSE):
        return form
    unit = form.solved_by(form.schedule)
    return form if (rebuilt := blocks_rebuilt(unit, budget)) is unit else posed(rebuilt)


def _winner(field: _Field, budget: Budget) -> Unit:
    unit = field.unit
    costs = [form.schedule.cost(unit.goal.metric) for _, form in field.entrants]
    entrants = [
        _annealer(form, budget.seed, start.name)
        for (start, form), cost in zip(field.entrants, costs, strict=True)
        if not form.is_wide or cost <= _HOPELESS * min(costs)
    ]
    contest = Contest(_rebuilder(field.forms[0].device_task), entrants)
    if unit.is_placed:
        contest.entrants += field.drafts
    else:
        contest.draws = list(_further_draws(field, budget))
        budget = in_time(budget, unit, min((one.cnots for one in entrants), default=0))
    if (winner := contest.winner(budget)) is None:
        raise NoRoomError("more qubits interact than the device's largest connected part has")
    name, form = _chosen(field, winner.name, field.form_of(winner))
    _log(name, form, "won, with")
    return replace(form.solved_by(form.schedule), start=name)


def _chosen(field: _Field, name: str, winner: Posed) -> tuple[str, Posed]:
    """The winner, unless it has gained next to nothing on a form that repeats its layers.

    Nor may depth make up for more gates than a baseline has.
    """
    metric = field.unit.goal.metric
    given = [(_INPUT, form) for form in field.forms if field.unit.is_placed]
    made = [(start.name, form) for start, form in field.entrants]
    rivals = [(name, winner), *given, *made]
    if isinstance(metric, Tempered):
        baselines = (form for start, form in field.entrants if start.is_baseline)
        most = min(
            (len(one.pairs) for one in (*baselines, *(form for _, form in given[:1]))),
            default=math.inf,
        )
        rivals = [rival for rival in rivals if len(rival[1].pairs) <= most]
    keys = [form.schedule.key(metric) for _, form in rivals]
    best, leeway = rivals[keys.index(min(keys))], _LEEWAY if field.unit.goal.by_error else 1
    close = [one for one, key in zip(rivals, keys, strict=True) if key[0] <= leeway * min(keys)[0]]
    if len(close) == 1:
        return best
    plainest = min(close, key=lambda rival: rival[1].layers)
    return plainest if 2 * plainest[1].layers <= best[1].layers else best


def _log(start: str, form: Posed, verb: str) -> None:
    if LOG.isEnabledFor(logging.INFO):
        gates, depth = form.schedule.key(Metric.COUNT)
        cost = form.schedule.cost(form.unit.goal.metric)
        facts = {"start": start, "cost": cost, "gates": gates, "depth": depth}
        text = f"the start %(start)r {verb} %(gates)s gates at depth %(depth)s, which cost %(cost)s"
        LOG.info(text, facts, extra=facts)


def _further_draws(field: _Field, budget: Budget) -> Iterator[Draw]:
    """A small circuit has work for many entrants, each with a seed of its own."""
    routers, shortest = [start for start in STARTS if start.routes], field.shortest

    def drawn(start: Start, form: Posed, seed: int) -> PauliAnnealer | None:
        made = start.make(form, replace(budget, seed=seed))
        return _annealer(made, seed, start.name) if made else None

    def drifted(seed: int) -> PauliAnnealer | None:
        """Equally short schedules can differ much in how they fit."""
        fork, random = shortest.forked(seed), Random(seed)
        anneal_for(fork, _DRIFT * min(fork.cnots, _LONG), budget.share(jobs=1))
        form, seldom = field.form_of(fork), random.random() < 1 / 8
        order = sorted(
            random.sample(routers, len(routers)), key=lambda one: one.adds_swaps == seldom
        )
        return next(filter(None, (drawn(start, form, seed) for start in order)), None)

    yield from [drifted] * _DRIFTING_DRAWS
    for form in field.promising:
        yield from (partial(drawn, one, form) for one in routers if one.adds_swaps)


def _annealer(form: Posed, seed: int, name: str = _INPUT) -> PauliAnnealer:
    return PauliAnnealer(form.task, form.schedule, seed, name)


def _rebuilder(task: PauliTask) -> Rebuilder:
    return Rebuilder(task, task.network.given, is_placed=not task.moves_inputs)
