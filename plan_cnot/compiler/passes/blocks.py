"""Blocks of gates on two qubits, rebuilt from their matrices."""

from cnot_core.budget import Budget
from cnot_core.circuit.rewriting import Basis
from cnot_core.circuit.terms import as_ladders
from plan_cnot.compiler.fitting import is_legal
from plan_cnot.compiler.timing import in_time
from plan_cnot.compiler.unit import Unit
from plan_cnot.rewrites.basis import two_qubit_gates_in
from plan_cnot.verify.certificates import Rebuilt

_ROUTES = 4
_HOPELESS = 4  # times the CNOTs that were found: a longer input is not worth the time


def blocks_rebuilt(unit: Unit, budget: Budget) -> Unit:
    """The same unit unless that gains. Under clifford+rz, rotations may only move and merge."""
    goal = unit.goal
    if goal.basis is Basis.CLIFFORD_RZ or budget.expired:
        return unit
    budget = in_time(budget, unit, len(unit.cnots))
    permute = goal.permute and not (unit.is_placed and goal.coupling)
    return min(unit, resynthesized(unit, budget, permute=permute), key=lambda one: one.cost)


def resynthesized(unit: Unit, budget: Budget, *, permute: bool) -> Unit:
    from plan_cnot.rewrites.blocks import resynthesized_blocks  # which needs NumPy

    found = resynthesized_blocks(unit.circuit, budget, permute=permute)
    return unit.then(Rebuilt(found.circuit, found, permute))


def rivals_in_rzz(found: Unit, given: Unit, budget: Budget) -> list[Unit]:
    """The search counts CNOTs, of which one rzz can do for two. So the input's blocks may win.

    In a device's own gates, what was found is worth finishing even if it has more of them.
    """
    goal = found.goal
    if goal.basis is not Basis.RZZ:
        return [found]
    rivals = [found, given.placed()] if is_legal(given.circuit, goal) else [found]
    if len(given.cnots) <= _HOPELESS * len(found.cnots) + 1000:
        rebuilt = blocks_rebuilt(given, budget)
        if not given.is_placed:
            rivals += _routed(rebuilt, budget)
        elif rebuilt is not given:
            rivals.append(rebuilt)
    best = min(
        rivals, key=lambda one: goal.plain_metric.key(*two_qubit_gates_in(one.circuit, Basis.RZZ))
    )
    return [best, found] if goal.is_native and best is not found else [best]


def _routed(unit: Unit, budget: Budget) -> list[Unit]:
    """With swaps between its blocks, which stay whole."""
    from planning.routing.router import Router

    assert unit.goal.edges is not None
    circuit = unit.circuit.with_operations(as_ladders(unit.circuit.operations))
    router = Router(circuit, unit.goal.edges, permute=True)
    fitting = None if budget.expired else router.without_swaps()
    seeds = (budget.seed + number for number in range(_ROUTES) if not budget.expired)
    routes = filter(None, [fitting] if fitting else map(router.by_sabre, seeds))
    return [unit.moved(plan.circuit, initial, plan.layout).placed() for initial, plan in routes]
