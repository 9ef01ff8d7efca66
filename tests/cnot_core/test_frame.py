from cnot_core.circuit.bundles import bundled
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import cnot
from cnot_core.frame import frame_of

GATES = [gate("t", 0), cnot(0, 1), gate("s", 0), gate("t", 1), gate("x", 1), gate("h", 0)]


def test_gates_record_their_vectors_and_what_they_do_not_commute_with():
    frame = frame_of(GATES, 2)
    assert [(*gate.operands[0], gate.predecessors) for gate in frame.gates] == [
        (0b01, 0, ()),
        (0b01, 0, ()),
        (0b11, 0, ()),
        (0, 0b10, (2,)),
        (0b01, 0b11, (0, 1)),
    ]
    assert frame.outputs == ((0b01, 0b11), (0b11, 0b10))


def test_gates_join_one_that_needs_all_that_they_do():
    bundles = [[op.name for op in gates] for _, gates in bundled(GATES, 2)]
    assert bundles == [["cx"], ["t"], ["x"], ["t", "s", "h"]]
