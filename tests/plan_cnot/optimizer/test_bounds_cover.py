"""No result that the options allow costs less than a reported bound."""

import itertools
import random
import warnings
from dataclasses import replace

import pytest

import plan_cnot
from cnot_core.bound import Freedom
from cnot_core.cost import Metric
from cnot_core.coupling import Coupling
from cnot_core.task import MatrixTask
from tests import exhaustive

HEAD = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[{}]; creg c[1]; '
FAST = {"effort": "fast", "jobs": 1}


def as_lists(rows):
    return [[row >> i & 1 for i in range(len(rows))] for row in rows]


def least_anywhere(task):
    """Over every placement. A routed CNOT may be turned round."""
    edges = task.coupling.two_way().arcs
    orders = itertools.permutations(range(task.size))
    graphs = {frozenset((order[a], order[b]) for a, b in edges) for order in orders}
    return min(exhaustive.optimum(replace(task, coupling=Coupling(task.size, g))) for g in graphs)


@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("metric", Metric)
@pytest.mark.parametrize("graph", ["line", "star", "one-way ring"])
def test_a_routed_matrix_has_a_bound_for_every_placement(graph, metric, permute):
    coupling, draw = exhaustive.graphs(4)[graph], random.Random(1)
    # On a line, these take 8 and 7 CNOTs, and more where the router puts them.
    hard = [(6, 3, 9, 2), (11, 8, 1, 4)]
    for rows in (*hard, draw.choice(exhaustive.all_matrices(3))):
        rules = {"coupling": coupling, "permute": permute, "metric": metric}
        result = plan_cnot.synthesize(as_lists(rows), route=True, **rules, **FAST)
        (block,) = result.blocks
        best = least_anywhere(MatrixTask((*rows, 8)[:4], **rules))
        assert 0 < block.lower_bound <= best or best == block.lower_bound == 0
        assert result.optimal == (block.after == block.lower_bound)


def test_a_matrix_that_fits_the_device_is_still_proved():
    rows = [[1, 0, 0], [0, 1, 0], [1, 0, 1]]
    result = plan_cnot.synthesize(rows, coupling="line-4", route=True, **FAST)
    assert result.optimal and "in any placement" in result.summary


@pytest.mark.parametrize("proof", [False, True])
def test_a_proof_on_the_wires_of_the_input_is_none_for_the_device(proof, tmp_path):
    """The matrix is on wires 0 to 2, and wire 3 closes a ring that saves a layer."""
    edges = [(0, 1), (1, 2), (0, 3), (2, 3), *((w, w + 1) for w in range(3, 6))]
    rows = as_lists((5, 2, 1))
    options = {"coupling": edges, "metric": "depth", "proof": tmp_path if proof else None}
    result = plan_cnot.synthesize(rows, engine="sat", **options, **FAST)
    near = Coupling.from_edges(edges[:4])
    best = exhaustive.optimum(MatrixTask((5, 2, 1, 8), coupling=near, metric=Metric.DEPTH))
    assert result.blocks[0].lower_bound <= best < result.blocks[0].after
    assert not result.optimal


@pytest.mark.parametrize("engine", ["auto", "planner"])
def test_no_bound_on_kept_gates_is_given_for_merged_ones(engine):
    """The first two CNOTs cancel, but only if the Hadamards go."""
    body = "cx q[0],q[1]; h q; cx q[1],q[0]; h q; t q[0]; cx q[0],q[1]; t q[1];"
    options = {"engine": engine, "scope": "whole", **FAST}
    assert plan_cnot.optimize(HEAD.format(2) + body, **options).blocks[0].lower_bound
    merged = plan_cnot.optimize(HEAD.format(2) + body, merge_rotations=True, **options)
    assert merged.blocks[0].lower_bound == 0 and not merged.optimal


def test_an_imported_slice_is_bounded_with_its_outputs_free(tmp_path):
    swap = "cx q[0],q[1]; cx q[1],q[0]; cx q[0],q[1]; "
    text = HEAD.format(3) + swap + "cz q[1],q[2]; " + swap
    plan_cnot.export_problems(text, tmp_path, coupling="line-3", permute=True)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*have no plan")
        assert [block.lower_bound for block in plan_cnot.import_plans(tmp_path).blocks] == [0, 0]


@pytest.mark.parametrize(
    ("options", "is_proved"),
    [
        ({}, True),
        ({"permute": True}, True),
        ({"reorder_terms": True}, True),
        ({"coupling": [(0, 1), (2, 1)], "directed": True}, True),
        ({"coupling": "line-3", "keep_layout": True}, True),
        ({"zero": "0"}, False),
        ({"basis": "rzz"}, False),
    ],
)
def test_a_solver_compiles_with_a_bound_only_where_its_model_holds(options, is_proved):
    terms = "0.3 Z0 Z1\n0.4 X0\n0.5 Z0 Z1\n0.6 X1\n"
    solved = plan_cnot.compile(terms, engine="sat", **options, **FAST)
    (block,), rival = (
        solved.blocks,
        plan_cnot.compile(terms, **{"basis": "clifford+rz"} | options, **FAST),
    )
    assert solved.optimal == bool(block.lower_bound) == is_proved
    assert block.lower_bound <= rival.after.two_qubit_gates


def test_a_record_drops_a_bound_that_does_not_cover_its_options():
    record = plan_cnot.synthesize([[1, 0], [1, 1]], coupling="line-3", route=True, **FAST)._record
    (block,) = record.blocks
    for lacking in (Freedom.PLACEMENT, Freedom.SPARE_WIRES):
        narrow = replace(record, blocks=(replace(block, covers=block.covers & ~lacking),))
        assert record.optimal and not narrow.optimal and narrow.blocks[0].lower_bound == 0
