import random

import pytest

import plan_cnot
from cnot_core.errors import InputError, NoPlanError
from tests.random_circuits import EVERYTHING, ONE_QUBIT, do_the_same, loaded, random_qasm

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[4];\ncreg c[2];\n'
LINE = [(0, 1), (2, 1), (2, 3), (3, 4)]
NARROW = [pattern for pattern in EVERYTHING if "{2}" not in pattern]


def pairs(result):
    circuit = loaded(result.qasm)
    gates = [item for item in circuit.data if item.name == "cx"]
    return {tuple(circuit.find_bit(qubit).index for qubit in item.qubits) for item in gates}


def routed(text, coupling=LINE, **options):
    result = plan_cnot.optimize(text, route=True, coupling=coupling, **options)
    assert not result.report["warnings"]
    return result


@pytest.mark.parametrize(
    "options",
    [{}, {"permute": True}, {"permute": True, "metric": "depth"}, {"merge_rotations": True}],
)
def test_routed_circuits_do_the_same(options):
    text = random_qasm(random.Random(len(str(options))), 4, 20, NARROW, measured=True)
    result = routed(text, **options)
    assert do_the_same(text, result.qasm, result.initial_layout, result.final_layout)
    assert {tuple(sorted(pair)) for pair in pairs(result)} <= {tuple(sorted(e)) for e in LINE}
    assert "permute" in options or result.initial_layout == result.final_layout


def test_cnots_are_turned_round_on_one_way_edges():
    text = random_qasm(random.Random(1), 4, 16, [*ONE_QUBIT, "cz {0},{1}"], measured=True)
    result = routed(text, directed=True, permute=True)
    assert do_the_same(text, result.qasm, result.initial_layout, result.final_layout)
    assert pairs(result) <= set(LINE)


def test_a_circuit_that_fits_a_large_device_gains_no_cnot():
    text = HEADER + "cx q[0],q[2]; h q[2]; cx q[2],q[1]; h q[2]; cx q[3],q[2]; h q;"
    assert routed(text, "eagle").after.cnots == 3


def test_it_keeps_to_one_part_of_a_broken_device():
    text = HEADER + "cx q[0],q[1]; h q; cx q[1],q[2]; h q; cx q[2],q[0]; h q;"
    assert pairs(routed(text, [(0, 1), (2, 3), (3, 4)])) <= {(2, 3), (3, 2), (3, 4), (4, 3)}
    with pytest.raises(NoPlanError, match="largest connected part"):
        routed(text, [(0, 1), (2, 3)])


def test_a_circuit_with_nothing_to_route():
    assert routed(HEADER + "h q; measure q[0] -> c[0];").after.cnots == 0


def test_there_is_a_route_even_with_no_time():
    text = random_qasm(random.Random(2), 4, 30, ONE_QUBIT)
    result = routed(text, time_limit=1e-6)
    assert do_the_same(text, result.qasm, result.initial_layout, result.final_layout)


def test_a_toffoli_must_be_expanded_first():
    text = HEADER + "ccx q[0],q[1],q[3];"
    with pytest.raises(InputError, match="--expand"):
        routed(text)
    assert routed(text, expand=True, permute=True).after.cnots <= 7
