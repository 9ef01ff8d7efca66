"""What a result says about proofs, and about a search that never began."""

import pytest

import plan_cnot

HEAD = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; creg c[1]; '
BARE = "cx q[0],q[1]; t q[1];"


def optimized(body, **options):
    return plan_cnot.optimize(HEAD + body, effort="fast", jobs=1, **options)


@pytest.mark.parametrize("scope", ["whole", "slices"])
@pytest.mark.parametrize(
    "other",
    [
        "ccx q[0],q[1],q[2];",
        "cz q[1],q[2];",
        "gate own a,b { cx a,b; } own q[1],q[2];",
        "opaque box a,b; box q[1],q[2];",
        "if(c==1) cz q[1],q[2];",
        "if(c==1) cx q[1],q[2];",
    ],
)
def test_no_count_is_called_optimal_while_two_qubit_gates_hide(other, scope):
    result = optimized(BARE + other, scope=scope)
    assert all(block.after == block.lower_bound for block in result.blocks)
    assert not result.optimal and not result.report["optimal"]
    assert "optimal" not in (result.summary + result.html).lower()
    for text in (result.summary, result.html, result.report["bounds_hold"]):
        assert "leaving aside the two-qubit gates inside 1 other operation" in text
    assert not optimized(other, scope=scope).optimal


@pytest.mark.parametrize(
    "other", ["barrier q;", "reset q;", "if(c==1) x q;", "opaque box a; box q[2];"]
)
def test_operations_that_join_no_qubits_leave_the_claim(other):
    result = optimized(BARE + other)
    assert result.optimal and "Optimal count" in result.summary


@pytest.mark.parametrize(
    "options", [{}, {"scope": "slices"}, {"coupling": "line-3", "route": True}]
)
def test_a_limit_that_leaves_no_time_to_search_is_reported(options):
    body = "cx q[0],q[2]; cx q[0],q[2]; cx q[0],q[1]; cx q[1],q[2];"
    with pytest.warns(RuntimeWarning, match="no time to search"):
        result = optimized(body, time_limit=1e-9, **options)
    assert "no time to search" in result.summary
    assert "no time" not in optimized(body, time_limit=10_000, **options).summary
