"""First routes for a schedule that ignores the device's graph. Annealing then shortens them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import starmap
from random import Random

from cnot_core.budget import Budget
from cnot_core.circuit.operations import cnot
from cnot_core.coupling import Coupling
from cnot_core.network import ENTANGLER, Network, Schedule, Step
from plan_cnot.compiler.goal import Goal
from planning.annealing.rounds import anneal_for
from planning.pauli.windows.annealer import PauliAnnealer
from planning.routing.commuting.router import CommutingRouter
from planning.routing.graphs import Graph
from planning.routing.placing import best_regions
from planning.routing.router import joined_pair
from planning.routing.usage import Usage

# Work for each CNOT: by which one route's start differs from the next, and of finding a route.
_DRIFT, _ROUTING = 8_000, 3_000
_LONG = 300  # CNOTs, past which those do not grow
_REGIONS = 6
_FEW_QUBITS = 16  # on more, SABRE needs the loops that a region's rim closes


class Routes:
    """Each method gives an entrant on the device, or None. They may be called from any thread."""

    def __init__(self, goal: Goal, network: Network, schedule: Schedule, budget: Budget) -> None:
        task = goal.pauli_task(network)
        assert task.coupling is not None
        self._goal = goal
        self._task, self._schedule, self._budget = task, schedule, budget
        self._device = Graph(task.coupling, task.metric)
        self._pairs = list(_pairs(network, schedule))
        self._degrees = Counter(w for pair in set(map(frozenset, self._pairs)) for w in pair)

    def without_swaps(self, seed: int) -> PauliAnnealer | None:
        coupling = self._device.coupling
        if max(self._degrees.values(), default=0) > max(map(len, coupling.neighbours)):
            return None
        from plan_cnot.compiler.stand_ins import ScheduleRouter

        found = ScheduleRouter(self._task, self._schedule).without_swaps()
        return PauliAnnealer(self._task, self._on_good_wires(found), seed) if found else None

    def with_swaps(self, seed: int) -> PauliAnnealer | None:
        """Ours gains where gates commute. On arithmetic, SABRE's are as often the better."""
        gates = self._task.network.gates
        if not (self._regions and all(gate.is_rotation for gate in gates)):
            return self.by_sabre(seed)
        wires = self._with_rim(self._region(seed))
        graph = self._device.restricted_to(wires).without_dear_edges()
        work = _ROUTING * min(len(self._schedule.cnots), _LONG)
        found = self._router.routed(graph, wires, work, Random(seed), self._budget)
        return PauliAnnealer(self._task, found, seed)

    def by_sabre(self, seed: int) -> PauliAnnealer | None:
        from plan_cnot.compiler.stand_ins import ScheduleRouter

        task = self._task
        if self._device.is_weighted and self._regions:  # SABRE knows nothing of weights
            wires = self._region(seed)
            wires = self._with_rim(wires) if len(wires) > _FEW_QUBITS else wires
            arcs = self._device.restricted_to(wires).without_dear_edges().coupling.arcs
            good = frozenset((wires[a], wires[b]) for a, b in arcs)
            task = replace(task, coupling=Coupling(task.size, good))
        found = ScheduleRouter(task, self._schedule).by_sabre(seed)
        return PauliAnnealer(self._task, found, seed) if found else None

    def drifted(self, source: PauliAnnealer, seed: int) -> PauliAnnealer | None:
        """From where `source` gets to: equally short schedules can differ much in how they fit."""
        fork, random = source.forked(seed), Random(seed)
        anneal_for(fork, _DRIFT * min(fork.cnots, _LONG), self._budget.share(jobs=1))
        routes = Routes(self._goal, self._task.network, fork.schedule(), self._budget)
        fitting = routes.without_swaps(seed) if random.random() < 1 / 8 else None
        return fitting or random.choice((routes.with_swaps, routes.by_sabre))(seed)

    def _on_good_wires(self, schedule: Schedule) -> Schedule:
        """The first fit that is found may lie anywhere, and would lose to longer routes."""
        device, network = self._goal.device, self._task.network
        if not (device and self._goal.by_error and all(g.is_rotation for g in network.gates)):
            return schedule
        from planning.routing.embedding import best_embedding

        # Outputs seldom move, so a qubit is taken to be measured where it starts.
        ending = (op.relabelled(schedule.initial) for op in network.ending.operations)
        usage = Usage.of([*starmap(cnot, schedule.cnots), *ending])
        wire_of = best_embedding(usage, device, (), self._budget.effort)
        steps = (Step(g, tuple([(wire_of[w], p) for w, p in pins])) for g, pins in schedule.steps)
        return Schedule(tuple(steps), tuple(wire_of[wire] for wire in schedule.initial))

    @cached_property
    def _router(self) -> CommutingRouter:
        return CommutingRouter(self._schedule)

    @cached_property
    def _regions(self) -> list[list[int]]:
        size, gates = len(self._degrees), 2 * len(self._pairs)
        return best_regions(self._device, size, gates)[:_REGIONS] if size else []

    def _region(self, seed: int) -> list[int]:
        """The best for an even seed, and each further one half as often."""
        return self._regions[(seed & ~(seed + 1)).bit_length() % len(self._regions)]

    def _with_rim(self, wires: list[int]) -> list[int]:
        around = self._device.coupling.neighbours
        return wires + sorted({other for wire in wires for other in around[wire]} - set(wires))


def _pairs(network: Network, schedule: Schedule) -> Iterator[tuple[int, ...]]:
    """The wires that must be neighbours: for an entangler, an opaque gate or a block."""
    for gate, pins in schedule.steps:
        wires = tuple(dict.fromkeys(wire for wire, _ in pins))
        if gate == ENTANGLER:
            yield wires
        elif len(wires) > 1 and (pair := joined_pair(network.gates[gate].operation.on(wires))):
            yield pair
