import random
import subprocess
import sys

import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator

import plan_cnot
from cnot_core.coupling import Coupling
from cnot_core.errors import InputError, NoPlanError
from plan_cnot.formats.qasm import parse_qasm, write_qasm
from planning.routing.router import Router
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
    assert not any("verification" in warning for warning in result.report["warnings"])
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
    with pytest.warns(RuntimeWarning, match="no time to search"):
        result = routed(text, time_limit=1e-6)
    assert do_the_same(text, result.qasm, result.initial_layout, result.final_layout)


def test_a_toffoli_must_be_expanded_first():
    text = HEADER + "ccx q[0],q[1],q[3];"
    with pytest.raises(InputError, match="--expand"):
        routed(text)
    assert routed(text, expand=True, permute=True).after.cnots <= 7


def uses_a_measured_wire(text):
    circuit, measured = loaded(text), set()
    for item in circuit.data:
        if item.name != "barrier" and measured.intersection(item.qubits):
            return True
        measured.update(item.qubits if item.name == "measure" else ())
    return False


def measured_one_by_one(draw, width=5):
    """Each measurement is its qubit's last, and later gates wait for it."""
    lines, live = [f"qreg q[{width}]; creg c[{width}];"], list(range(width))
    while len(live) > 2:
        for _ in range(5):
            a, b = draw.sample(live, 2)
            lines.append(f"ry({draw.random()}) q[{a}]; cx q[{a}],q[{b}];")
        gone = live.pop(draw.randrange(len(live)))
        lines.append(f"measure q[{gone}] -> c[{gone}];")
        lines += [draw.choice(["barrier q;", f"if(c==0) x q[{qubit}];"]) for qubit in live]
    lines.append(f"cx q[{live[0]}],q[{live[1]}];")
    return 'OPENQASM 2.0; include "qelib1.inc";\n' + "\n".join(lines)


@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize(
    "edges", [LINE, [(0, 1), (0, 2), (0, 3), (0, 4)], [(0, 1), (1, 2), (1, 3), (3, 4), (4, 5)]]
)
def test_no_first_route_uses_a_wire_after_its_last_measurement(edges, permute):
    device = Coupling.from_edges(edges)
    for seed in range(6):
        text = measured_one_by_one(random.Random(seed))
        text += f"\nqreg idle[{device.size - 5}];" * (device.size > 5)
        initial, plan = Router(parse_qasm(text, "text"), device, permute=permute).by_sabre(seed)
        result = write_qasm(plan.circuit, routed=True)
        assert not uses_a_measured_wire(result)
        assert do_the_same(text, result, initial, plan.layout)
        assert set(plan.cnots) <= device.arcs and (permute or initial == plan.layout)


@pytest.mark.parametrize("permute", [False, True])
def test_nor_does_the_planned_route(permute):
    text = measured_one_by_one(random.Random(7), 4)
    result = routed(text, "star-4", permute=permute)
    assert not uses_a_measured_wire(result.qasm)
    assert do_the_same(text, result.qasm, result.initial_layout, result.final_layout)


def test_conditioned_gates_are_turned_round_in_openqasm_2():
    gates = ["cx q[0],q[1]", "cx q[1],q[0]", "swap q[0],q[1]", "cz q[1],q[0]", "cz q[0],q[1]"]
    text = HEADER + "measure q[0] -> c[0];" + "".join(f"if(c==1) {g}; t q[1];" for g in gates)
    result = routed(text, directed=True)
    assert do_the_same(text, result.qasm, result.initial_layout, result.final_layout)
    assert unrolled(loaded(result.qasm), True)[1] <= set(LINE)


def unrolled(circuit, holds):
    """The operator if every condition `holds` or none does, and the CNOTs' pairs."""
    flat = QuantumCircuit(circuit.num_qubits)

    def add(block, wires):
        for item in block.data:
            operands = [wires[block.find_bit(qubit).index] for qubit in item.qubits]
            if item.name == "for_loop":
                for _ in item.params[0]:
                    add(item.operation.blocks[0], operands)
            elif item.name == "if_else":
                for branch in item.operation.blocks[not holds :][:1]:
                    add(branch, operands)
            elif item.name != "measure":
                flat.append(item.operation, operands)

    add(circuit, range(circuit.num_qubits))
    arcs = [item.qubits for item in flat.data if item.name in ("cx", "swap")]
    return Operator(flat), {tuple(flat.find_bit(qubit).index for qubit in arc) for arc in arcs}


@pytest.mark.parametrize("load", [str, qasm3.loads])
def test_cnots_are_turned_round_inside_branches_and_loops(load):
    text = """OPENQASM 3.0; include "stdgates.inc"; qubit[2] q; bit[1] c;
        if (c[0]) { cx q[0], q[1]; t q[1]; cx q[1], q[0]; } else { swap q[1], q[0]; s q[0]; }
        for int i in [0:2] { cx q[1], q[0]; t q[0]; if (c[0]) { cx q[0], q[1]; } }
        if (c[0]) { cx q[1], q[0]; }
        if (c[0]) { swap q[1], q[0]; }
        if (c[0]) { cx q[0], q[1]; }"""
    result = routed(load(text), [(0, 1)], directed=True)
    assert result.initial_layout == (0, 1)
    for holds in (False, True):
        operator, arcs = unrolled(result.circuit, holds)
        assert operator == unrolled(qasm3.loads(text), holds)[0]
        assert arcs == {(0, 1)}


def test_routing_works_in_threads_that_come_and_go_before_qiskit_is_imported():
    code = """if True:
        import sys
        from concurrent.futures import ThreadPoolExecutor
        from cnot_core.coupling import Coupling
        from planning.routing.sabre import sabre_placement
        assert "qiskit" not in sys.modules
        pairs = [(0, 1), (1, 2)]
        line = Coupling.from_edges(pairs)
        for seed in range(4):
            with ThreadPoolExecutor() as pool:
                call = pool.submit(sabre_placement, pairs, line, range(3), seed)
                assert sorted(call.result().values()) == [0, 1, 2]
    """
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_routing_works_in_a_fork_of_a_process_that_used_qiskits_threads():
    code = """if True:
        import os, signal, sys
        from qiskit import QuantumCircuit, transpile
        from qiskit.transpiler import CouplingMap
        circuit, device = QuantumCircuit(4), CouplingMap.from_heavy_hex(7)
        circuit.cx([0, 1, 2, 3, 0], [1, 2, 3, 0, 2])
        transpile(circuit, coupling_map=device)
        if os.fork():
            sys.exit(os.wait()[1] != 0)
        signal.alarm(300)  # a hang must end the test
        import plan_cnot
        plan_cnot.optimize(circuit, coupling=device, route=True, time_limit=0.5)
        del os.environ["QISKIT_IN_PARALLEL"]
        transpile(circuit, coupling_map=device, optimization_method="plan_cnot")
    """
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
