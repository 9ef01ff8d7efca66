"""What `optimize` makes of a circuit of CNOTs alone, since its engines see the whole matrix."""

from cnot_core.budget import Budget
from cnot_core.circuit.endings import split_ending
from cnot_core.circuit.operations import Kind
from cnot_core.task import CircuitTask
from plan_cnot.compiler.posing import Posed, posed
from plan_cnot.compiler.starts.start import Start
from plan_cnot.compiler.starts.sweeps import is_dense
from plan_cnot.run.choice import EngineChoice


def _optimized(form: Posed, budget: Budget) -> Posed | None:
    unit, goal = form.unit, form.unit.goal
    body, _ = split_ending(unit.circuit.operations)
    if budget.expired or not body or any(op.kind not in (Kind.CNOT, Kind.SWAP) for op in body):
        return None
    if is_dense(form):  # their routes would take a minute, and be far behind sweeps
        return None
    from plan_cnot.optimizer.route import route
    from plan_cnot.optimizer.whole import optimize_whole

    task = CircuitTask(
        unit.circuit, coupling=goal.edges, permute=goal.permute, metric=goal.plain_metric
    )
    choice = EngineChoice(heuristic=True)
    if unit.is_placed:
        plan, _ = optimize_whole(task, choice, budget, merge=True)
        return posed(unit.moved(plan.circuit, final=plan.layout))
    initial, plan, _ = route(task, choice, budget, merge=True)
    return posed(unit.moved(plan.circuit, initial, plan.layout).placed())


START = Start("CNOT engines", _optimized)
