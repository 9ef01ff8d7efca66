import pytest

from plan_cnot.formats.qasm import parse_qasm
from plan_cnot.verify.equivalence import Answer, compare

HEADER = 'OPENQASM 3.0; include "stdgates.inc"; qubit a; qubit b; bit c; bit d;'


def are_equivalent(first, second):
    circuits = (parse_qasm(HEADER + text, "text") for text in (first, second))
    return compare(*circuits).answer is Answer.EQUIVALENT


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("if (c) cx a, b;", "h a; h b; if (c) cx b, a; h a; h b;"),
        ("if (c) cz a, b;", "if (c) cz b, a;"),
        ("if (c) swap a, b;", "if (c) cx a, b; if (c) cx b, a; if (c) cx a, b;"),
        ("if (c) { t a; t a; } else { x a; }", "if (c) { s a; } else { h a; z a; h a; }"),
    ],
)
def test_control_flow_is_compared_branch_by_branch(first, second):
    assert are_equivalent(first, second)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("if (c) cx a, b;", "if (c) cx b, a;"),
        ("if (c) cx a, b;", "h a; h b; if (d) cx b, a; h a; h b;"),
        ("if (c) { t a; t a; }", "if (!c) { s a; }"),
        ("if (c) { t a; t a; }", "t a; if (c) { t a; }"),
        ("if (c) { x a; z a; }", "x a; if (c) { z a; }"),
        ("if (c) { t a; t a; } else { x a; }", "if (c) { t a; } else { t a; x a; }"),
        ("for int i in [0:2] { t a; t a; }", "for int i in [0:3] { s a; }"),
        ("while (c) { t a; if (d) break; t a; }", "while (c) { s a; if (d) break; }"),
    ],
)
def test_nothing_crosses_into_or_out_of_a_branch(first, second):
    assert not are_equivalent(first, second)
