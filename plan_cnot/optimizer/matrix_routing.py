"""Placing a matrix: route a circuit for it, then plan the matrix afresh where that has put it."""

from dataclasses import dataclass, field, replace
from itertools import starmap

from cnot_core.bound import ANY_GRAPH
from cnot_core.budget import Budget
from cnot_core.circuit.operations import Circuit, Kind, cnot
from cnot_core.gf2 import matrix_of
from cnot_core.layout import Layout
from cnot_core.plan import Block, CircuitPlan, Plan
from cnot_core.preset import Preset, Stage
from cnot_core.task import CircuitTask, MatrixTask
from plan_cnot.optimizer.incumbent import Incumbent
from plan_cnot.optimizer.matrix import solve_matrix
from plan_cnot.optimizer.outcomes import bound_for
from plan_cnot.optimizer.route import route
from plan_cnot.run.choice import EngineChoice
from planning.bounds import lower_bound


@dataclass(frozen=True)
class RoutedMatrix(Incumbent):
    """Its task is to route a circuit that computes the matrix off the device."""

    choice: EngineChoice
    initial: Layout = field(default_factory=Layout)
    blocks: list[Block] = field(default_factory=list)


@dataclass(frozen=True)
class _Request:
    task: MatrixTask
    choice: EngineChoice
    shell: Circuit
    start: Plan | None

    @property
    def cost(self) -> int | None:
        return self.start.cost(self.task.metric) if self.start else None


def route_matrix(
    task: MatrixTask, choice: EngineChoice, budget: Budget, shell: Circuit, start: Plan | None
) -> RoutedMatrix:
    """The result has the registers of `shell`. `start` need not be on the device."""
    routed = _PRESET.run(_Request(task, choice, shell, start), budget)
    # A proof for the placement that was chosen says nothing of the others.
    bound = bound_for(task, lower_bound(replace(task, coupling=None))).covering(ANY_GRAPH)
    return replace(routed, blocks=[block.with_bound(bound) for block in routed.blocks])


def _synthesized(request: _Request, budget: Budget) -> RoutedMatrix:
    task, choice = request.task, request.choice
    free = replace(task, coupling=None, permute=False)
    plan, _ = solve_matrix(free, replace(choice, heuristic=True), budget, request.start)
    circuit = request.shell.with_operations(starmap(cnot, plan.cnots))
    unrouted = CircuitTask(
        circuit, coupling=task.coupling, permute=task.permute, metric=task.metric
    )
    return RoutedMatrix(unrouted, CircuitPlan.of(circuit), choice)


def _routed(given: RoutedMatrix, budget: Budget) -> RoutedMatrix:
    initial, plan, blocks = route(given.task, given.choice, budget)
    return replace(given, plan=plan, initial=initial, blocks=blocks)


def _has_only_cnots(routed: RoutedMatrix, budget: Budget) -> bool:
    """Routing may turn CNOTs round with H gates, and no matrix plan can start from that."""
    return all(op.kind is not Kind.STANDARD for op in routed.plan.circuit.operations)


def _replanned(routed: RoutedMatrix, budget: Budget) -> RoutedMatrix:
    rules, cnots = routed.task, routed.plan.cnots
    rows = matrix_of(cnots, rules.size)
    placed = MatrixTask(rows, coupling=rules.coupling, permute=rules.permute, metric=rules.metric)
    start = Plan(cnots, Layout.identity(rules.size))
    plan, blocks = solve_matrix(placed, routed.choice, budget, start)
    circuit = rules.circuit.with_operations(starmap(cnot, plan.cnots))
    return replace(routed.followed_by(CircuitPlan(circuit, plan.layout)), blocks=blocks)


_PRESET = Preset[_Request, RoutedMatrix](
    "matrix routing",
    (
        Stage("off the device", _synthesized, 0.2, work=1),
        Stage("route", _routed, 0.4, work=1),
        Stage("in place", _replanned, 0.4, work=1, when=_has_only_cnots, reports_progress=True),
    ),
)
