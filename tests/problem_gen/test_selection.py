import pytest

from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.cost import Metric
from cnot_core.plan import Plan
from cnot_core.task import CircuitTask
from problem_gen.selection import chosen
from problem_gen.slices import Replacement, cut_into_slices


def is_taken(first, new, rest, **rules):
    """Whether `new` replaces the first slice."""
    circuit = Circuit(6, (*(cnot(*pair) for pair in first), *rest))
    task, slicing = CircuitTask(circuit, **rules), cut_into_slices(circuit)
    old = [Replacement(piece.qubits, piece.start) for piece in slicing.posed(task)]
    offer = old[0]._replace(plan=Plan(tuple(new), old[0].plan.layout))
    return chosen(task, slicing, old, [offer, *old[1:]])[0] == offer


@pytest.mark.parametrize("metric", Metric)
@pytest.mark.parametrize(("waiting", "taken"), [(1, False), (3, True)])
def test_a_shallower_slice_is_taken_only_if_the_circuit_gains(metric, waiting, taken):
    deep, shallow = [(0, 1), (0, 2), (0, 3), (4, 3)], [(4, 3), (0, 2), (0, 3), (0, 1)]
    rest = [gate("h", waiting), cnot(waiting, 5)] * 4
    assert is_taken(deep, shallow, rest, metric=metric) == taken


@pytest.mark.parametrize("name", ["t", "h"])
def test_a_shorter_slice_is_refused_if_it_would_deepen_a_circuit_that_may_not(name):
    longer, shorter = [(0, 1), (0, 2), (2, 3), (2, 3)], [(0, 2), (0, 1)]
    rest = [gate(name, 1)] * 9
    assert is_taken(longer, shorter, rest)
    assert not is_taken(longer, shorter, rest, keep_depth=True)
