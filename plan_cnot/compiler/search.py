"""The search in the Pauli frame: the only door to `planning.pauli`."""

from dataclasses import dataclass, replace
from functools import partial

from cnot_core.budget import Budget
from cnot_core.circuit.endings import split_ending
from cnot_core.circuit.operations import Kind
from cnot_core.circuit.terms import as_ladders
from cnot_core.errors import NoRoomError
from cnot_core.network import PauliTask
from cnot_core.preset import Preset, Stage
from cnot_core.task import CircuitTask
from plan_cnot.compiler.fitting import is_legal
from plan_cnot.compiler.passes.blocks import blocks_rebuilt
from plan_cnot.compiler.passes.simplifying import pruned
from plan_cnot.compiler.passes.states import unprepared
from plan_cnot.compiler.posing import Posed, posed
from plan_cnot.compiler.timing import in_time
from plan_cnot.compiler.unit import Unit
from plan_cnot.run.choice import EngineChoice
from planning.annealing.pacing import workers_of
from planning.annealing.rounds import anneal_for
from planning.pauli.building.rebuilder import Rebuilder
from planning.pauli.engine import Contest
from planning.pauli.pacing import work_for
from planning.pauli.windows.annealer import PauliAnnealer

_LONGEST_LADDERS = 2_000  # CNOTs of a list of terms that the CNOT engines are tried on


def searched(unit: Unit, budget: Budget, *, hurried: bool) -> Unit:
    given, goal = unprepared(unit), unit.goal
    legal = [given.placed()] if not unit.is_placed and is_legal(given.circuit, goal) else []
    if route := goal.route:
        legal.append(pruned(unit.source.moved(route.circuit, *route.moves), budget).placed())
    legal = [replace(one, goal=goal) for one in legal]
    return (_QUICK if hurried else _SEARCH).run(_Search(unit, tuple(legal)), budget)


def tidied(unit: Unit, budget: Budget) -> Unit:
    return blocks_rebuilt(pruned(unit, budget), in_time(budget, unit, len(unit.cnots)))


def polished(unit: Unit, budget: Budget) -> Unit:
    """What the last rewrites gain may let annealing gain again."""
    tidy = tidied(unit, budget.share(0.5))
    part = in_time(budget, tidy, len(tidy.cnots))
    if tidy.cost >= unit.cost or part.expired:
        return tidy
    problem = posed(tidy)
    again = _annealer(problem, part)
    again.workers, key = workers_of(part), again.key
    anneal_for(again, work_for(again.cnots, part) / 2, part.share(0.5))
    return tidied(problem.solved_by(again.schedule()), budget) if again.key < key else tidy


def on_a_compact_region(unit: Unit, budget: Budget) -> list[Unit]:
    from plan_cnot.compiler.routes import Routes

    problem = posed(unit)
    routes = Routes(unit.goal, problem.network, problem.network.given, budget.share(0).scaled(0))
    routed = routes.with_swaps(2 * budget.seed)
    return [problem.solved_by(routed.schedule())] if routed else []


@dataclass(frozen=True)
class _Search:
    unit: Unit
    legal: tuple[Unit, ...]  # on the device, if there is one
    forms: tuple[Posed, ...] = ()
    own: tuple[PauliAnnealer, ...] = ()  # for the forms, off the device if they are

    @property
    def cost(self) -> int | None:
        return min(
            [one.cost for one in self.legal] + [one.key[0] for one in self.own], default=None
        )

    def merged(self, budget: Budget) -> "_Search":
        """Reads the circuit as a network, and again with its blocks rebuilt if that gains."""
        unit = self.unit
        units = [unit, unit if _has_terms(unit) else blocks_rebuilt(unit, budget)]
        units += [] if unit.is_placed else [unprepared(unit)]
        forms = tuple(map(posed, dict.fromkeys(units)))
        return replace(self, forms=forms, own=tuple(_annealer(form, budget) for form in forms))

    def probed(self, budget: Budget) -> "_Search":
        """Off the device this is all the planning that there is before routing."""
        if not self.unit.is_placed:
            winner = Contest(_rebuilder(self.own[0].task), list(self.own)).winner(budget)
            return replace(self, own=(*self.own, winner)) if winner else self
        for one in self.own:
            one.workers = workers_of(budget)
            anneal_for(one, work_for(one.cnots, budget) / len(self.own), budget)
            one.workers = 1
        return self

    def suits_cnot_engines(self, budget: Budget) -> bool:
        goal = self.unit.goal
        if goal.any_order or budget.expired:
            return False
        if goal.by_error and goal.places:  # their routes ignore errors
            return self.has_only_cnots(budget)
        return not _has_terms(self.unit) or self.own[0].cnots <= _LONGEST_LADDERS

    def has_only_cnots(self, budget: Budget) -> bool:
        body, _ = split_ending(self.unit.circuit.operations)
        return all(op.kind in (Kind.CNOT, Kind.SWAP) for op in body) and not budget.expired

    def by_cnot_engines(self, budget: Budget) -> "_Search":
        return replace(self, legal=(*self.legal, _by_cnot_engines(self.unit, budget)))

    def cnot_engines_lead(self, budget: Budget) -> bool:
        if not (self.suits_cnot_engines(budget) and self.legal):
            return False
        if self.has_only_cnots(budget):
            return True
        return self.own[0].metric.of(self.legal[-1].cnots) < min(one.key[0] for one in self.own)

    def by_cnot_engines_again(self, budget: Budget) -> "_Search":
        return replace(self, legal=(*self.legal[:-1], _by_cnot_engines(self.legal[-1], budget)))

    def in_the_pauli_frame(self, budget: Budget) -> Unit:
        goal, legal = self.unit.goal, list(map(posed, self.legal))
        entrants = [_annealer(one, budget) for one in legal]
        contest = Contest(_rebuilder(goal.pauli_task(self.forms[0].network)), entrants)
        if self.unit.is_placed:
            contest.entrants += self.own
        else:
            self._add_routes(contest, budget)
            shortest = min((one.cnots for one in contest.entrants), default=0)
            budget = in_time(budget, self.unit, shortest)
        winner = contest.winner(budget)
        if winner is None:
            raise NoRoomError("more qubits interact than the device's largest connected part has")
        form = next(one for one in (*self.forms, *legal) if one.network is winner.task.network)
        return form.solved_by(winner.schedule())

    def _add_routes(self, contest: Contest, budget: Budget) -> None:
        from plan_cnot.compiler.routes import Routes

        goal, seed = self.unit.goal, 2 * budget.seed
        best = min(self.own, key=lambda one: one.key)
        sources = [Routes(goal, best.task.network, best.schedule(), budget)]
        contest.starts = [("drift", partial(sources[0].drifted, best))] * 3
        # What shortened it may have spoilt its fit, or the pairs of gates that commute.
        for network in (form.network for form in self.forms):
            if len(network.given.cnots) <= 2 * best.cnots + 100:
                sources.append(as_given := Routes(goal, network, network.given, budget))
                contest.starts += [("swaps", as_given.with_swaps), ("SABRE", as_given.by_sabre)]
        found = [routes.without_swaps(seed) for routes in sources]
        if not any(found):
            found = [routes.with_swaps(seed) for routes in sources]
        contest.entrants += filter(None, found)


_SEARCH = Preset[_Search, Unit](
    "search",
    (
        Stage("merge rotations", _Search.merged, 0.04),
        Stage("first annealing", _Search.probed, 0.04),
        Stage("CNOT engines", _Search.by_cnot_engines, 0.05, when=_Search.suits_cnot_engines),
        Stage(
            "CNOT engines again",
            _Search.by_cnot_engines_again,
            0.4,
            work=1,
            when=_Search.cnot_engines_lead,
        ),
        Stage("Pauli frame", _Search.in_the_pauli_frame, 0.47, work=1, reports_progress=True),
    ),
)
_QUICK = Preset[_Search, Unit](
    "search quickly",
    (
        Stage("merge rotations", _Search.merged, 0.1),
        Stage("first annealing", _Search.probed, 0.1, work=0.03),
        Stage("CNOT engines", _Search.by_cnot_engines, 0.4, work=1, when=_Search.has_only_cnots),
        Stage("Pauli frame", _Search.in_the_pauli_frame, 0.4, work=0.15, reports_progress=True),
    ),
)


def _annealer(form: Posed, budget: Budget) -> PauliAnnealer:
    return PauliAnnealer(form.task, form.network.given, budget.seed)


def _rebuilder(task: PauliTask) -> Rebuilder:
    return Rebuilder(task, task.network.given, is_placed=not task.moves_inputs)


def _has_terms(unit: Unit) -> bool:
    return any(op.kind is Kind.ROTATION for op in unit.circuit.operations)


def _by_cnot_engines(unit: Unit, budget: Budget) -> Unit:
    """What `optimize` makes of it, with rotations merged."""
    from plan_cnot.optimizer.route import route
    from plan_cnot.optimizer.whole import optimize_whole

    goal, circuit = unit.goal, unit.circuit.with_operations(as_ladders(unit.circuit.operations))
    task = CircuitTask(circuit, coupling=goal.edges, permute=goal.permute, metric=goal.plain_metric)
    choice = EngineChoice(heuristic=True)
    if unit.is_placed:
        plan, _ = optimize_whole(task, choice, budget, merge=True)
        return unit.moved(plan.circuit, final=plan.layout)
    initial, plan, _ = route(task, choice, budget, merge=True)
    return unit.moved(plan.circuit, initial, plan.layout).placed()
