"""The search counts CNOTs, of which one rzz can do for two. So the input's own blocks may win."""

from cnot_core.budget import Budget
from cnot_core.circuit.rewriting import Basis
from cnot_core.circuit.terms import as_ladders
from plan_cnot.compiler.rewrites import with_blocks_rebuilt
from plan_cnot.compiler.rules import Rules
from plan_cnot.compiler.version import Version
from plan_cnot.passes.basis import two_qubit_gates_in

_ROUTES = 4
_HOPELESS = 4  # times the CNOTs that were found: a longer input is not worth the time


def best_in_rzz(
    found: Version, start: Version, rules: Rules, budget: Budget, *, is_legal: bool
) -> Version:
    """`start` is the input, which `is_legal` if it keeps to the device."""
    rivals = [found, start] if is_legal else [found]
    if len(start.cnots) <= _HOPELESS * len(found.cnots) + 1000:
        rebuilt = with_blocks_rebuilt(start, rules, budget, on_device=not rules.places)
        if rules.places:
            rivals += _routed(rebuilt, rules, budget)
        elif rebuilt is not start:
            rivals.append(rebuilt)
    return min(
        rivals, key=lambda one: rules.plain_metric.key(*two_qubit_gates_in(one.circuit, Basis.RZZ))
    )


def _routed(version: Version, rules: Rules, budget: Budget) -> list[Version]:
    """With swaps between its blocks, which stay whole."""
    from planning.routing.router import Router

    assert rules.edges is not None
    circuit = version.circuit.with_operations(as_ladders(version.circuit.operations))
    router = Router(circuit, rules.edges, permute=True)
    fitting = None if budget.expired else router.without_swaps()
    seeds = (budget.seed + number for number in range(_ROUTES) if not budget.expired)
    routes = filter(None, [fitting] if fitting else map(router.by_sabre, seeds))
    return [version.moved(plan.circuit, initial, plan.layout) for initial, plan in routes]
