"""A circuit while it is compiled, and what each stage does to it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from cnot_core.budget import Budget
from cnot_core.circuit.endings import split_ending
from cnot_core.circuit.operations import Kind
from cnot_core.errors import NoPlanError
from cnot_core.network import PauliTask
from plan_cnot.compiler import rewrites
from plan_cnot.compiler.posing import Posed, posed
from plan_cnot.compiler.rules import Rules
from plan_cnot.compiler.version import Version
from planning.annealing.pacing import workers_of
from planning.annealing.rounds import anneal_for
from planning.pauli.building.rebuilder import Rebuilder
from planning.pauli.engine import Contest
from planning.pauli.pacing import work_for
from planning.pauli.windows.annealer import PauliAnnealer

_LONGEST_LADDERS = 2_000  # CNOTs of a list of terms that the CNOT engines are tried on
_NO_ROOM = "more qubits interact than the device's largest connected part has"


@dataclass
class Compilation:
    """`current` is the input, or what stands for it; `legal` are on the device, if there is one."""

    rules: Rules
    current: Version
    legal: list[Version] = field(default_factory=list)
    # By how many seconds to end early, so that a result with so many CNOTs is finished in time.
    overrun: Callable[[int], float] = field(default=lambda cnots: 0.0, kw_only=True)
    _unprepared: Version | None = None  # which may fit the device better than `current`
    _compact: Version | None = None
    _posed: dict[int, Posed] = field(default_factory=dict)  # by the id of the network
    _own: list[PauliAnnealer] = field(default_factory=list)  # off the device if `current` is

    @property
    def cost(self) -> int | None:
        costs = [one.cost(self.rules.metric) for one in self.legal]
        return min(costs + [one.key[0] for one in self._own], default=None)

    def prepared_on_the_device(self, budget: Budget) -> "Compilation":
        rules, found = self.rules, []
        versions = [self.current, *filter(None, [self._compact])]
        for left, version in zip(range(len(versions), 0, -1), versions, strict=True):
            part = budget.share(1 / left)
            found.append(rewrites.with_state_prepared(version, rules, part, on_device=True))
        self.current = min(found, key=lambda one: one.key(rules.metric))
        self.legal = [self.current]
        return self

    def with_state_prepared(self, budget: Budget) -> "Compilation":
        given, places = self.current, self.rules.places
        self.current = rewrites.with_state_prepared(given, self.rules, budget, on_device=not places)
        if places and self.current is not given:
            self._unprepared = given
        return self

    def on_a_compact_region(self, budget: Budget) -> "Compilation":
        """A state is prepared anew on whatever wires it gets, so a long route there is no loss."""
        from plan_cnot.compiler.routes import Routes

        problem = posed(self.current, self.rules, on_device=False)
        network = problem.network
        if routed := Routes(self.rules, network, network.given, budget).with_swaps(2 * budget.seed):
            self._compact = problem.solved_by(routed.schedule(), self.rules)
        return self

    def merged(self, budget: Budget) -> "Compilation":
        """Reads the circuit as a network, and again with its blocks rebuilt if that gains."""
        rules, on_device = self.rules, not self.rules.places
        versions = [self.current]
        if not _has_terms(self.current):
            rebuilt = rewrites.with_blocks_rebuilt(self.current, rules, budget, on_device=on_device)
            versions += [rebuilt] * (rebuilt is not self.current)
        versions += filter(None, [self._unprepared])
        self._own = [self._annealer(version, budget, on_device=on_device) for version in versions]
        return self

    def probed(self, budget: Budget) -> "Compilation":
        """Off the device this is all the planning that there is before routing."""
        if self.rules.places:
            winner = Contest(self._rebuilder(self._own[0].task), list(self._own)).winner(budget)
            self._own = [*self._own, winner] if winner else self._own
            return self
        for one in self._own:
            one.workers = workers_of(budget)
            anneal_for(one, work_for(one.cnots, budget) / len(self._own), budget)
            one.workers = 1
        return self

    def suits_cnot_engines(self, budget: Budget) -> bool:
        if self.rules.any_order or budget.expired:
            return False
        if self.rules.by_error and self.rules.places:  # their routes ignore errors
            return self.has_only_cnots(budget)
        return not _has_terms(self.current) or self._own[0].cnots <= _LONGEST_LADDERS

    def has_only_cnots(self, budget: Budget) -> bool:
        body, _ = split_ending(self.current.circuit.operations)
        return all(op.kind in (Kind.CNOT, Kind.SWAP) for op in body) and not budget.expired

    def by_cnot_engines(self, budget: Budget) -> "Compilation":
        is_placed = not self.rules.places
        self.legal.append(
            rewrites.by_cnot_engines(self.current, self.rules, budget, is_placed=is_placed)
        )
        return self

    def cnot_engines_lead(self, budget: Budget) -> bool:
        if not (self.suits_cnot_engines(budget) and self.legal):
            return False
        if self.has_only_cnots(budget):
            return True
        metric = self._own[0].metric
        return self.legal[-1].cost(metric) < min(one.key[0] for one in self._own)

    def by_cnot_engines_again(self, budget: Budget) -> "Compilation":
        self.legal[-1] = rewrites.by_cnot_engines(
            self.legal[-1], self.rules, budget, is_placed=True
        )
        return self

    def in_the_pauli_frame(self, budget: Budget) -> "Compilation":
        rules, network = self.rules, self._own[0].task.network
        entrants = [self._annealer(version, budget, on_device=True) for version in self.legal]
        contest = Contest(self._rebuilder(rules.pauli_task(network)), entrants)
        if rules.places:
            self._add_routes(contest, budget)
            budget = self._in_time(budget, min((one.cnots for one in contest.entrants), default=0))
        else:
            contest.entrants += self._own
        winner = contest.winner(budget)
        if winner is None:
            raise NoPlanError(_NO_ROOM)
        self._adopt(winner)
        return self

    def finished(self, budget: Budget) -> "Compilation":
        """What the last rewrites gain may let annealing gain again."""
        before = self.current
        self.rewritten(budget.share(0.5))
        whole, budget = budget, self._in_time(budget, len(self.current.cnots))
        if (
            self.current.cost(self.rules.metric) < before.cost(self.rules.metric)
            and not budget.expired
        ):
            self.rules = replace(self.rules, any_order=False)
            again = self._annealer(self.current, budget, on_device=True)
            again.workers, key = workers_of(budget), again.key
            anneal_for(again, work_for(again.cnots, budget) / 2, budget.share(0.5))
            if again.key < key:
                self._adopt(again)
                self.rewritten(whole)
        return self

    def rewritten(self, budget: Budget) -> "Compilation":
        budget = self._in_time(budget, len(self.current.cnots))
        version, rules = rewrites.without_trivial_gates(self.current, self.rules), self.rules
        self.current = rewrites.with_blocks_rebuilt(version, rules, budget, on_device=True)
        return self

    def _in_time(self, budget: Budget, cnots: int) -> Budget:
        return budget.at_most(budget.seconds_left - self.overrun(cnots))

    def _adopt(self, winner: PauliAnnealer) -> None:
        self.current = self._posed[id(winner.task.network)].solved_by(winner.schedule(), self.rules)
        self.legal, self._own = [self.current], []

    def _annealer(self, version: Version, budget: Budget, *, on_device: bool) -> PauliAnnealer:
        problem = posed(version, self.rules, on_device=on_device)
        self._posed[id(problem.network)] = problem
        task = self.rules.pauli_task(problem.network, on_device=on_device)
        return PauliAnnealer(task, problem.network.given, budget.seed)

    def _rebuilder(self, task: PauliTask) -> Rebuilder:
        return Rebuilder(task, task.network.given, is_placed=not task.moves_inputs)

    def _add_routes(self, contest: Contest, budget: Budget) -> None:
        from plan_cnot.compiler.routes import Routes

        rules, seed = self.rules, 2 * budget.seed
        best = min(self._own, key=lambda one: one.key)
        sources = [Routes(rules, best.task.network, best.schedule(), budget)]
        contest.starts = [("drift", partial(sources[0].drifted, best))] * 3
        # What shortened it may have spoilt its fit, or the pairs of gates that commute.
        for network in {id(one.task.network): one.task.network for one in self._own}.values():
            if len(network.given.cnots) <= 2 * best.cnots + 100:
                sources.append(as_given := Routes(rules, network, network.given, budget))
                contest.starts += [("swaps", as_given.with_swaps), ("SABRE", as_given.by_sabre)]
        found = [routes.without_swaps(seed) for routes in sources]
        if not any(found):
            found = [routes.with_swaps(seed) for routes in sources]
        contest.entrants += filter(None, found)


def _has_terms(version: Version) -> bool:
    return any(op.kind is Kind.ROTATION for op in version.circuit.operations)
