"""What there is to prove about each block. It is read off the result, and not off the search."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cnot_core.bound import Freedom
from cnot_core.circuit.rewriting import Basis
from cnot_core.errors import InputError
from cnot_core.gf2 import Cnot, matrix_of
from cnot_core.plan import Block, CircuitPlan
from cnot_core.task import CircuitTask, MatrixTask
from domains.placings import Placings
from plan_cnot.compiler.goal import Goal
from plan_cnot.formats.matrices import write_matrix
from plan_cnot.rewrites.expand import expand
from plan_cnot.run.record import Record
from sat_bridge.refuting import HorizonClaim

_MOST_STATE_BITS = 20_000  # qubits² × horizon; far smaller formulas are already out of reach
_MOST_WIRES_TO_WIDEN = 16


class Unprovable(Exception):
    """Says why, for the index."""


class Statement(NamedTuple):
    claim: HorizonClaim
    qubits: tuple[int, ...]  # the result's wire for each of the formula's
    facts: dict[str, Any]  # for the index: enough to build the formula again
    covers: Freedom


def statement_of(record: Record, block: Block) -> Statement:
    """For a matrix or slice, on the wires that it touches. Raises Unprovable."""
    if record.settings.places:
        raise Unprovable("no formula covers the choice of where the qubits start")
    if Freedom.MERGING in record.freedoms:
        raise Unprovable("no formula covers the ways to merge rotations")
    cnots = _cnots(record, block)
    touched = {wire for cnot in cnots or () for wire in cnot}
    _require_small(len(touched) or record.circuit.width, block.after - 1)
    try:
        if isinstance(record.task, Goal):
            statement = _in_pauli_frame(record, record.task, block)
        elif cnots is not None:
            statement = _of_matrix(record, cnots, ())
        else:
            statement = _of_circuit(record)
    except InputError as error:  # the model cannot hold it
        raise Unprovable(str(error)) from None
    _require_small(statement.claim.task.size, statement.claim.horizon)
    return statement


def _require_small(qubits: int, steps: int) -> None:
    if qubits**2 * steps > _MOST_STATE_BITS:
        raise Unprovable(f"{steps:,} steps on {qubits:,} qubits make too large a formula")


def widened(record: Record, block: Block, narrow: Statement) -> Statement | None:
    """On all the wires that the block's own bound names, if they are more and yet few."""
    cnots = _cnots(record, block)
    if cnots is None or not len(narrow.qubits) < len(block.qubits) <= _MOST_WIRES_TO_WIDEN:
        return None
    return _of_matrix(record, cnots, block.qubits)


def _cnots(record: Record, block: Block) -> Sequence[Cnot] | None:
    return CircuitPlan.of(record.circuit).cnots if record.scope == "matrix" else block.cnots


def _of_matrix(record: Record, cnots: Sequence[Cnot], spare: Sequence[int]) -> Statement:
    rules = record.task
    # Wires are numbered as they are met, so that like slices share a proof.
    qubits = tuple(dict.fromkeys([*(wire for cnot in cnots for wire in cnot), *spare]))
    local = {wire: number for number, wire in enumerate(qubits)}
    plan = [(local[control], local[target]) for control, target in cnots]
    task = MatrixTask(
        matrix_of(plan, len(qubits)),
        coupling=rules.coupling and rules.coupling.restricted_to(qubits),
        permute=rules.permute,
        metric=rules.metric,
    )
    facts = {"model": "matrix", "matrix": write_matrix(task.rows).split(), "cnots": plan}
    return _stated(record, task, task.metric.of(plan) - 1, qubits, facts)


def _of_circuit(record: Record) -> Statement:
    """Every plan places each other gate once, so one with fewer CNOTs has fewer steps."""
    assert isinstance(record.task, CircuitTask)
    if record.scope == "slices":
        raise Unprovable("the input was kept as it was, and not cut into slices")
    if record.task.metric.by_depth:
        raise Unprovable("a whole circuit has no formula by depth")
    placings = Placings(replace(record.task, circuit=record.circuit))
    steps = placings.steps(CircuitPlan.of(record.circuit))
    wires = tuple(range(record.circuit.width))
    return _stated(
        record, placings.stand_in_task(), len(steps) - 1, wires, {"model": "whole circuit"}
    )


def _in_pauli_frame(record: Record, rules: Goal, block: Block) -> Statement:
    from cnot_core.network import network_of
    from domains.pauli_steps import PauliSteps

    if rules.zero or rules.any_order or rules.by_error or rules.basis is Basis.RZZ:
        raise Unprovable("no formula covers known states, reordered terms, error rates or rzz")
    task = rules.pauli_task(network_of(expand(record.circuit)))
    steps, cost = PauliSteps(task), task.network.given.cost(task.metric)
    if not cost or steps.bound(cost) != block.after:
        raise Unprovable("the planning model counts this circuit's gates differently")
    wires = tuple(range(task.size))
    stated = _stated(record, steps.stand_in_task(), cost - 1, wires, {"model": "Pauli frame"})
    return stated._replace(covers=steps.covers)


def _stated(
    record: Record, task: Any, horizon: int, qubits: tuple[int, ...], facts: dict[str, Any]
) -> Statement:
    arcs = task.coupling and sorted(task.coupling.arcs)
    covers = Freedom.PERMUTATION.where(task.permute)
    covers |= Freedom.SPARE_WIRES.where(task.size == record.circuit.width)
    facts = facts | {"arcs": arcs, "horizon": horizon}
    return Statement(HorizonClaim(task, horizon), qubits, facts, covers)
