"""A lower bound on every plan for a whole circuit."""

import random

from cnot_core.bound import ANY_GRAPH, Bound, Evidence
from cnot_core.circuit.endings import split_ending
from cnot_core.circuit.operations import Kind, Need, Operation, flattened, without_swaps
from cnot_core.task import CircuitTask


def whole_circuit_bound(task: CircuitTask) -> Bound:
    """A CNOT makes one new z and one new x, and each that is needed but is no input must be made.

    So must an input that has to end on another wire. This holds on any graph and with any spare
    wires, for plans that give each gate its own vectors.
    """
    body, _ = split_ending(task.circuit.operations)
    in_bodies = flattened(op for op in body if op.kind is Kind.CONTROL_FLOW)
    count = sum(op.kind is Kind.CNOT for op in in_bodies)
    count += max(_vectors_to_make(task, body, need) for need in (Need.Z, Need.X))
    layers = -(-count // max(1, task.size // 2))
    value = layers if task.metric.by_depth else count
    return Bound(value, Evidence.ARGUMENT, "the distinct vectors that the gates need", ANY_GRAPH)


def _vectors_to_make(task: CircuitTask, body: list[Operation], need: Need) -> int:
    # Random fingerprints add as the vectors do; a collision could only lower the bound.
    draw = random.Random(0)
    inputs = [draw.getrandbits(64) for _ in range(task.size)]
    wires = list(inputs)
    needed: set[int] = set()
    for operation in without_swaps(body):
        if operation.kind is Kind.CNOT:
            source, changed = operation.qubits if need is Need.Z else operation.qubits[::-1]
            wires[changed] ^= wires[source]
        else:
            operands = zip(operation.qubits, operation.needs, strict=True)
            needed.update(wires[wire] for wire, its_need in operands if its_need & need)
    moved = set() if task.permute else {v for v, at in zip(wires, inputs, strict=True) if v != at}
    return len(needed.union(wires).difference(inputs) | moved)
