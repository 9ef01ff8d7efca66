"""The stages of `compile`, and their shares."""

from dataclasses import dataclass, field, replace

from cnot_core.budget import Budget
from cnot_core.circuit.endings import split_ending
from cnot_core.circuit.operations import Kind
from cnot_core.errors import NoPlanError
from cnot_core.network import PauliTask
from cnot_core.preset import Preset, Stage
from plan_cnot.portfolio.compiling import rewrites
from plan_cnot.portfolio.compiling.posing import Posed, posed
from plan_cnot.portfolio.compiling.rules import Rules
from plan_cnot.portfolio.compiling.version import Version
from planning.pauli.building.rebuilder import Rebuilder
from planning.pauli.engine import Contest
from planning.pauli.pacing import lanes_of, work_for
from planning.pauli.windows.annealer import Annealer
from planning.pauli.windows.knockout import anneal_for

_DRIFT = 20_000  # work for each CNOT, by which one route's start differs from the next
_LONGEST_LADDERS = 2_000  # CNOTs of a list of terms that the CNOT engines are tried on
_NO_ROOM = "more qubits interact than the device's largest connected part has"


@dataclass
class Compilation:
    """`current` is the input, or what stands for it; `legal` are on the device, if there is one."""

    rules: Rules
    current: Version
    legal: list[Version] = field(default_factory=list)
    _posed: dict[int, Posed] = field(default_factory=dict)  # by the id of the network
    _own: list[Annealer] = field(default_factory=list)  # for `current`, off the device if it is

    @property
    def cost(self) -> int | None:
        costs = [one.cost(self.rules.metric) for one in self.legal]
        return min(costs + [one.key[0] for one in self._own], default=None)

    def result(self, budget: Budget) -> Version:
        preset = _COMPILE
        if self.rules.zero and not self.rules.any_order:
            _, rest = rewrites.leading_cliffords(self.current.circuit)
            if any(len(op.qubits) > 1 and op.kind is not Kind.BARRIER for op in rest):
                preset = _FROM_ZEROS
            else:
                preset = _STATE_ON_A_DEVICE if self.rules.places else _STATE
        return preset.run(self, budget).current

    def prepared_on_the_device(self, budget: Budget) -> "Compilation":
        self.current = rewrites.with_state_prepared(
            self.current, self.rules, budget, on_device=True
        )
        self.legal = [self.current]
        return self

    def with_state_prepared(self, budget: Budget) -> "Compilation":
        on_device = not self.rules.places
        self.current = rewrites.with_state_prepared(
            self.current, self.rules, budget, on_device=on_device
        )
        return self

    def merged(self, budget: Budget) -> "Compilation":
        """Reads the circuit as a network, and again with its blocks rebuilt if that gains."""
        rules, on_device = self.rules, not self.rules.places
        versions = [self.current]
        if not _has_terms(self.current):
            rebuilt = rewrites.with_blocks_rebuilt(self.current, rules, budget, on_device=on_device)
            versions += [rebuilt] * (rebuilt is not self.current)
        self._own = [self._annealer(version, budget, on_device=on_device) for version in versions]
        return self

    def probed(self, budget: Budget) -> "Compilation":
        """Off the device this is all the planning that there is before routing."""
        if self.rules.places:
            winner = Contest(self._rebuilder(self._own[0].task), list(self._own)).winner(budget)
            self._own = [*self._own, winner] if winner else self._own
            return self
        for one in self._own:
            one.lanes = lanes_of(budget)
            anneal_for(one, work_for(one.cnots, budget) / len(self._own), budget)
            one.lanes = 1
        return self

    def suits_cnot_engines(self, budget: Budget) -> bool:
        if self.rules.any_order or budget.expired:
            return False
        return not _has_terms(self.current) or self._own[0].cnots <= _LONGEST_LADDERS

    def by_cnot_engines(self, budget: Budget) -> "Compilation":
        is_placed = not self.rules.places
        self.legal.append(
            rewrites.by_cnot_engines(self.current, self.rules, budget, is_placed=is_placed)
        )
        return self

    def cnot_engines_lead(self, budget: Budget) -> bool:
        if not (self.suits_cnot_engines(budget) and self.legal):
            return False
        leading = all(
            op.kind in (Kind.CNOT, Kind.SWAP)
            for op in split_ending(self.current.circuit.operations)[0]
        )
        return leading or self.legal[-1].cost(self.rules.metric) < min(
            one.key[0] for one in self._own
        )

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
        self._rewrite(budget.share(0.5))
        if (
            self.current.cost(self.rules.metric) < before.cost(self.rules.metric)
            and not budget.expired
        ):
            self.rules = replace(self.rules, any_order=False)
            again = self._annealer(self.current, budget, on_device=True)
            again.lanes, key = lanes_of(budget), again.key
            anneal_for(again, work_for(again.cnots, budget) / 2, budget.share(0.5))
            if again.key < key:
                self._adopt(again)
                self._rewrite(budget)
        return self

    def _rewrite(self, budget: Budget) -> None:
        version, rules = rewrites.without_trivial_gates(self.current, self.rules), self.rules
        self.current = rewrites.with_blocks_rebuilt(version, rules, budget, on_device=True)

    def _adopt(self, winner: Annealer) -> None:
        self.current = self._posed[id(winner.task.network)].solved_by(winner.schedule(), self.rules)
        self.legal, self._own = [self.current], []

    def _annealer(self, version: Version, budget: Budget, *, on_device: bool) -> Annealer:
        problem = posed(version, self.rules, on_device=on_device)
        self._posed[id(problem.network)] = problem
        task = self.rules.pauli_task(problem.network, on_device=on_device)
        return Annealer(task, problem.network.given, budget.seed)

    def _rebuilder(self, task: PauliTask) -> Rebuilder:
        return Rebuilder(task, task.network.given, is_placed=not task.moves_inputs)

    def _add_routes(self, contest: Contest, budget: Budget) -> None:
        from plan_cnot.portfolio.compiling.routes import ScheduleRouter

        best = min(self._own, key=lambda one: one.key)
        given = self._own[0].task.network.given
        tasks = [self.rules.pauli_task(one.task.network) for one in (best, self._own[0])]

        def shortened(seed: int) -> Annealer | None:
            """Equally short schedules can differ much in how well they fit a graph."""
            fork = best.forked(seed)
            anneal_for(fork, _DRIFT * min(fork.cnots, 300), budget.share(jobs=1))
            router = ScheduleRouter(tasks[0], fork.schedule())
            found = router.without_swaps() if seed % 8 == 0 or fork.cnots == 0 else None
            found = found or router.by_sabre(seed)
            return Annealer(tasks[0], found, seed) if found else None

        contest.starts = [shortened] * 3
        if len(given.cnots) <= 4 * best.cnots + 100:
            router = ScheduleRouter(tasks[1], given)

            def as_given(seed: int) -> Annealer | None:
                found = router.by_sabre(seed)
                return Annealer(tasks[1], found, seed) if found else None

            contest.starts.append(as_given)
            if fitting := router.without_swaps():
                contest.entrants.append(Annealer(tasks[1], fitting, budget.seed))
        if first := shortened(8 * budget.seed):
            contest.entrants.append(first)


def _has_terms(version: Version) -> bool:
    return any(op.kind is Kind.ROTATION for op in version.circuit.operations)


_COMPILE = Preset[Compilation, Compilation](
    "compile",
    (
        Stage("merge rotations", Compilation.merged, 0.04),
        Stage("first annealing", Compilation.probed, 0.04),
        Stage(
            "CNOT engines", Compilation.by_cnot_engines, 0.05, when=Compilation.suits_cnot_engines
        ),
        Stage(
            "CNOT engines again",
            Compilation.by_cnot_engines_again,
            0.4,
            work=1,
            when=Compilation.cnot_engines_lead,
        ),
        Stage("Pauli frame", Compilation.in_the_pauli_frame, 0.45, work=1, reports_progress=True),
        Stage("blocks", Compilation.finished, 0.02, work=0.05),
    ),
)


def _from_zeros(preparing: float, searching: float) -> Preset[Compilation, Compilation]:
    stages = [
        Stage("prepare the state", Compilation.with_state_prepared, preparing),
        Stage("compile", _COMPILE.run, searching, reports_progress=True),
    ]
    if preparing + searching < 1:
        rest = 1 - preparing - searching
        stages.append(Stage("prepare it on the device", Compilation.prepared_on_the_device, rest))
    return Preset("known states", tuple(stages))


_FROM_ZEROS = _from_zeros(0.0625, 0.875)
_STATE = _from_zeros(0.875, 0.125)
_STATE_ON_A_DEVICE = _from_zeros(0.25, 0.375)
