"""Checking one file against another, whoever wrote them."""

from collections.abc import Sequence

from cnot_core.circuit.operations import Circuit
from cnot_core.errors import InputError
from plan_cnot.formats.couplings import as_coupling
from plan_cnot.formats.files import naming
from plan_cnot.formats.qasm import read_layouts
from plan_cnot.inputs import Input, load_circuit, load_matrix_or_circuit
from plan_cnot.verify.edges import first_hiding_gates, first_off_graph
from plan_cnot.verify.equivalence import Answer, Verdict, compare, compare_with_matrix
from plan_cnot.verify.steps import describe


def verify_files(before: str, after: str, coupling: str | None, directed: bool) -> Verdict:
    if before == after == "-":
        raise InputError("only one of the two files can be standard input")
    first, second = load_matrix_or_circuit(before), load_circuit(after)
    source, result = first.content, second.content
    assert isinstance(result, Circuit)
    if coupling:
        device = as_coupling(coupling, directed=directed)
        used = max((wire + 1 for op in result.operations for wire in op.qubits), default=0)
        if used > device.size:
            return Verdict(Answer.DIFFERENT, f"{second.name} needs more wires than the device has")
        if stray := first_off_graph(result.operations, device):
            return Verdict(Answer.DIFFERENT, f"{describe(stray)} is not on the coupling graph")
        if hidden := first_hiding_gates(result.operations):
            reason = f"the gates inside {describe(hidden)} cannot be checked against a device"
            return Verdict(Answer.UNDECIDED, reason)

    own, layouts = _layouts(first), _layouts(second)
    size = source.width if isinstance(source, Circuit) else len(source)
    width = max(size, result.width, *map(len, own + layouts))
    own_initial, own_final, initial, final = (_padded(wires, width) for wires in own + layouts)
    if not isinstance(source, Circuit):
        return compare_with_matrix(source, result, initial, final)
    verdict = compare(source, result, initial, final)
    if verdict.answer is Answer.EQUIVALENT or own_initial == own_final == list(range(width)):
        return verdict
    # The second file may not have been made from the first: both may stand for a third.
    sibling = compare(source, result, _between(own_initial, initial), _between(own_final, final))
    if sibling.answer is Answer.EQUIVALENT:
        return Verdict(sibling.answer, f"{sibling.reason}, with each file read by its own layouts")
    return sibling if verdict.answer is Answer.DIFFERENT else verdict


def _layouts(given: Input) -> list[Sequence[int]]:
    """Initial and final; empty where the file has none."""
    with naming(given.name):
        initial, final = read_layouts(given.text or "")
        layouts: list[Sequence[int]] = [initial or (), final or initial or ()]
        if any(sorted(layout) != list(range(len(layout))) for layout in layouts):
            raise InputError("its `// i` and `// o` lines must each name every wire")
    return layouts


def _padded(layout: Sequence[int], width: int) -> list[int]:
    return [*layout, *range(len(layout), width)]


def _between(first: Sequence[int], second: Sequence[int]) -> list[int]:
    """For each wire of the first layout, the second's wire for the same qubit."""
    return [wire for _, wire in sorted(zip(first, second, strict=True))]
