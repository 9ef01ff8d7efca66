import random
from itertools import permutations

import pytest

from cnot_core.circuit.operations import Circuit, Kind, Need, Operation, cnot
from cnot_core.device import Device, PairGate, Qubit
from cnot_core.errors import EngineError
from cnot_core.estimate import estimate
from plan_cnot.formats.couplings import as_coupling
from plan_cnot.rewrites.placing import placed
from plan_cnot.verify.placement import check_placement


def measure(wire):
    return Operation(Kind.MEASURE, "measure", (wire,), (Need.Z,), clbits=(wire,))


def device_on(name, readouts, draw):
    edges = sorted((a, b) for a, b in as_coupling(name).arcs if a < b)
    gates = (PairGate("cx", edge, draw.uniform(0.002, 0.02)) for edge in edges)
    return Device(tuple(Qubit(readout_error=error) for error in readouts), tuple(gates))


@pytest.mark.parametrize(
    "pairs",
    [[(0, 1), (1, 2), (1, 2), (1, 4)], [(0, 1), (1, 4), (4, 3), (3, 0)], [(0, 1), (3, 4), (3, 4)]],
    ids=["star", "square", "two parts"],
)
def test_the_embedding_is_the_best_of_all_on_a_small_device(pairs):
    draw = random.Random(len(pairs))
    device = device_on("grid-3x3", [draw.uniform(0, 0.05) for _ in range(9)], draw)
    wires = sorted({wire for pair in pairs for wire in pair})
    circuit = Circuit(9, (*(cnot(*pair) for pair in pairs), *map(measure, wires[1:])))
    moves = (dict(zip(wires, image, strict=True)) for image in permutations(range(9), 4))
    least = min(
        estimate([op.relabelled(move) for op in circuit.operations], device).loss
        for move in moves
        if all((move[a], move[b]) in device.entanglers for a, b in pairs)
    )
    found = placed(circuit, device, inputs=tuple(wires), ends_in_zero=None, work=1)
    check_placement(circuit, found, ())
    assert estimate(found.circuit.operations, device).loss == pytest.approx(least)


def test_measured_qubits_move_up_in_a_row_and_the_check_needs_the_zero():
    device = device_on("line-3", [0.3, 0.01, 0.01], random.Random(0))
    circuit = Circuit(3, (cnot(0, 1), measure(0), measure(1)))
    found = placed(circuit, device, inputs=None, ends_in_zero=frozenset([2]), work=1)
    assert (found.final, len(found.steps)) == ((1, 2, 0), 4)
    check_placement(circuit, found, [2])
    with pytest.raises(EngineError, match="swaps"):
        check_placement(circuit, found, [])
    with pytest.raises(EngineError, match="changed"):
        check_placement(circuit, found._replace(circuit=circuit), [2])


def test_a_wire_is_not_borrowed_after_its_last_measurement():
    device = device_on("line-2", [0.3, 0.01], random.Random(0))
    overwriting = measure(0)._replace(clbits=(1,))
    reset = Operation(Kind.OTHER, "reset", (0,), (Need.BOTH,))
    circuit = Circuit(2, (measure(1), overwriting, reset, measure(0)))
    assert not placed(circuit, device, inputs=None, ends_in_zero=frozenset(), work=1).steps
