"""First routes for a schedule, by the router of circuits. Annealing then shortens them."""

from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.circuit.operations import Circuit, Kind, Need, Operation
from cnot_core.coupling import Coupling
from cnot_core.network import ENTANGLER, PauliTask, Schedule, Step, entangler
from cnot_core.pauli import X, Z
from plan_cnot.passes.routing import Routed, Router
from planning.pauli.building.graphs import Graph
from planning.pauli.building.regions import best_regions
from planning.pauli.windows.annealer import Annealer
from planning.pauli.windows.knockout import anneal_for

_ENTANGLER = Operation(Kind.CUSTOM, "entangler", (), (Need.BOTH, Need.BOTH))
_DRIFT = 20_000  # work for each CNOT, by which one route's start differs from the next
_REGIONS = 6


class Routes:
    """Entrants on a device, from one schedule that ignores its graph."""

    def __init__(self, task: PauliTask, source: Annealer) -> None:
        assert task.coupling is not None
        self._task, self._source, self._regions = task, source, list[Coupling]()
        self._schedule, device = source.schedule(), Graph(task.coupling, task.metric)
        if device.is_weighted:  # the router knows nothing of weights, so it is kept to good edges
            size = len({wire for pair in self._schedule.cnots for wire in pair})
            regions = best_regions(device, size, 2 * source.cnots) if size else []
            self._regions = [_edges_of(device, wires) for wires in regions[:_REGIONS]]

    def without_swaps(self, seed: int) -> Annealer | None:
        for coupling in (*self._regions[:1], self._task.coupling):
            router = ScheduleRouter(replace(self._task, coupling=coupling), self._schedule)
            if found := router.without_swaps():
                return Annealer(self._task, found, seed)
        return None

    def with_swaps(self, seed: int) -> Annealer | None:
        return self._routed(self._schedule, seed)

    def drifted(self, budget: Budget, seed: int) -> Annealer | None:
        """Equally short schedules can differ much in how well they fit a graph."""
        fork = self._source.forked(seed)
        anneal_for(fork, _DRIFT * min(fork.cnots, 300), budget.share(jobs=1))
        fitting = Routes(self._task, fork).without_swaps(seed) if seed % 8 == 0 else None
        return fitting or self._routed(fork.schedule(), seed)

    def _routed(self, schedule: Schedule, seed: int) -> Annealer | None:
        regions, task = self._regions, self._task
        if regions:  # the better ones more often
            task = replace(task, coupling=regions[(seed & ~(seed + 1)).bit_length() % len(regions)])
        found = ScheduleRouter(task, schedule).by_sabre(seed)
        return Annealer(self._task, found, seed) if found else None


def _edges_of(device: Graph, wires: list[int]) -> Coupling:
    """As wide as the device."""
    arcs = device.restricted_to(wires).without_dear_edges().coupling.arcs
    return Coupling(device.coupling.size, frozenset((wires[a], wires[b]) for a, b in arcs))


class ScheduleRouter:
    """The router sees stand-ins, each with its step as its source."""

    def __init__(self, task: PauliTask, schedule: Schedule) -> None:
        assert task.coupling is not None
        gates, operations = task.network.gates, []
        for step in schedule.steps:
            operation = _ENTANGLER if step.gate == ENTANGLER else gates[step.gate].operation
            wires = tuple(dict.fromkeys(wire for wire, _ in step.pins))
            operations.append(operation._replace(qubits=wires, source=step))
        self._initial = schedule.initial
        circuit = Circuit(task.size, tuple(operations))
        self._router = Router(circuit, task.coupling, permute=True)

    def without_swaps(self) -> Schedule | None:
        return self._schedule(self._router.without_swaps())

    def by_sabre(self, seed: int) -> Schedule | None:
        return self._schedule(self._router.by_sabre(seed))

    def _schedule(self, routed: Routed | None) -> Schedule | None:
        if routed is None:
            return None
        steps = []
        for operation in routed.plan.circuit.operations:
            wires, step = operation.qubits, operation.source
            if isinstance(step, Step):
                moved = dict(zip(dict.fromkeys(wire for wire, _ in step.pins), wires, strict=True))
                steps.append(Step(step.gate, tuple([(moved[w], p) for w, p in step.pins])))
            else:
                steps.append(entangler(wires[0], Z, wires[1], X))
        return Schedule(tuple(steps), tuple(routed.initial[wire] for wire in self._initial))
