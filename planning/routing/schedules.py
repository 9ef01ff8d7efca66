"""Routes any schedule with the router of circuits, which knows measurements and barriers."""

from cnot_core.circuit.operations import Circuit, Kind, Need, Operation
from cnot_core.network import ENTANGLER, PauliTask, Schedule, Step, entangler
from cnot_core.pauli import X, Z
from planning.routing.commuting.swaps import Route
from planning.routing.router import Routed, Router
from planning.routing.sabre import TRIALS

_ENTANGLER = Operation(Kind.CUSTOM, "entangler", (), (Need.BOTH, Need.BOTH))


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
        self._has_only_rotations = all(gate.is_rotation for gate in gates)
        circuit = Circuit(task.size, tuple(operations))
        self._router = Router(circuit, task.coupling, permute=True)

    def without_swaps(self) -> Schedule | None:
        return self._schedule(self._router.without_swaps())

    def by_sabre(self, seed: int, trials: int = TRIALS) -> Schedule | None:
        return self._schedule(self._router.by_sabre(seed, trials))

    def _schedule(self, routed: Routed | None) -> Schedule | None:
        if routed is None:
            return None
        initial = self._initial.then(routed.initial)
        if self._has_only_rotations:
            return Schedule(_with_swaps_merged(routed), initial)
        steps = []
        for operation in routed.plan.circuit.operations:
            wires, step = operation.qubits, operation.source
            if isinstance(step, Step):
                moved = dict(zip(dict.fromkeys(wire for wire, _ in step.pins), wires, strict=True))
                steps.append(Step(step.gate, tuple([(moved[w], p) for w, p in step.pins])))
            else:
                steps.append(entangler(wires[0], Z, wires[1], X))
        return Schedule(tuple(steps), initial)


def _with_swaps_merged(routed: Routed) -> tuple[Step, ...]:
    """A swap that follows a gate on its own pair adds one entangler, and not three."""
    route, operations = Route(list(routed.initial)), iter(routed.plan.circuit.operations)
    for operation in operations:
        if isinstance(operation.source, Step):
            route.take([operation.source])
        else:
            route.swap(*operation.qubits)
            next(operations), next(operations)  # the rest of the swap
    return route.steps()
