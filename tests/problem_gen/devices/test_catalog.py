import pytest
import rustworkx

from cnot_core.errors import InputError
from problem_gen.devices.catalog import DEVICES, named_device

EDGES = {"melbourne": 18, "tokyo": 43, "falcon": 28, "hummingbird": 72, "eagle": 144}
EDGES |= {"heron": 176, "heron-133": 150, "sycamore": 88, "aspen": 18, "heavy-hex-1x1": 14}
EDGES |= {"line-5": 4, "Ring_5": 5, "star 5": 4, "grid-3x4": 17, "ibmq_guadalupe": 16}


@pytest.mark.parametrize(("name", "edges"), EDGES.items())
def test_edge_counts(name, edges):
    assert len(named_device(name).arcs) == 2 * edges


@pytest.mark.parametrize("name", DEVICES)
def test_a_device_is_connected_and_as_large_as_its_name_says(name):
    device, graph = named_device(name), rustworkx.PyGraph()
    graph.extend_from_edge_list(sorted(device.arcs))
    assert device.size == int(name.split("-")[1])
    assert rustworkx.is_connected(graph)


def test_numbering_and_directions():
    assert named_device("eagle").neighbours[14] == (0, 18)
    assert named_device("grid-2x3").neighbours[1] == (0, 2, 4)
    assert named_device("ring-3", directed=True).arcs == {(0, 1), (1, 2), (2, 0)}
    assert (0, 1) not in named_device("melbourne", directed=True).arcs


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("melborne", "did you mean melbourne"),
        ("grid-4", "grid-3x4"),
        ("line-1", "2 to"),
        ("grid-99999x99999", "2 to"),
        ("eagle", "no fixed directions"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(InputError, match=message):
        named_device(name, directed=True)
