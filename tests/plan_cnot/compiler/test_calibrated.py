"""`compile` on seeded devices with their own gates and error rates, judged by simulation."""

from random import Random

import pytest
from qiskit.providers.fake_provider import GenericBackendV2

from tests import compiled as kinds
from tests.compiled import compiled, inner_gates, is_right, random_circuit, random_graph

GATE_SETS = [
    ["cx", "rz", "sx", "x"],
    ["cz", "rz", "sx", "x"],
    ["ecr", "rz", "sx", "x"],
    ["cz", "rzz", "rz", "rx", "sx", "x"],
]
FAMILIES = [
    ["cx", "swap"],
    kinds.CLIFFORD,
    kinds.ROTATIONS,
    [*kinds.ROTATIONS, "ccx", "u", "rxx"],
    [*kinds.ROTATIONS, *["measure", "reset", "barrier"] * 2],
]


@pytest.mark.parametrize("seed", range(12))
def test_the_result_does_the_same_in_the_devices_gates(seed):
    draw = Random(seed)
    width = draw.randint(2, 4)
    size, keeps = width + draw.randint(0, 2), draw.random() < 0.3
    edges = random_graph(draw, size)
    arcs = edges + [edge[::-1] for edge in edges] * draw.randint(0, 1)
    device = GenericBackendV2(size, draw.choice(GATE_SETS)[:], coupling_map=arcs, seed=seed)
    source = random_circuit(
        draw,
        width,
        draw.choice([3, 10, 30]),
        draw.choice(FAMILIES),
        edges=[edge for edge in edges if max(edge) < width] if keeps else None,
        symbolic=draw.random() < 0.3,
        measured=draw.random() < 0.5,
    )
    zero, metric = draw.choice([None, None, "all", [0]]), draw.choice(["error", "error", "count"])
    options = {"keep_layout": keeps, "permute": draw.random() < 0.5, "metric": metric}
    result = compiled(source, coupling=device, zero=zero, **options)
    assert is_right(source, result, range(size) if zero == "all" else zero or ())
    for operation, wires in inner_gates(result.circuit):
        name = operation.name
        assert name == "barrier" or device.target.instruction_supported(name, wires)
