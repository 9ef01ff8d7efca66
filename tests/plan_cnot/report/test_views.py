import math
import re
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

import plan_cnot
from cnot_core.circuit.operations import cnot
from cnot_core.plan import Block
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.report.circuit_picture import circuit_picture
from plan_cnot.report.page import page_of
from plan_cnot.report.summary import summary_of
from problem_gen.devices.catalog import named_device
from tests.fake_devices import line, target_with

CIRCUIT = """
include "qelib1.inc"; qreg q[3]; creg c[3];
swap q[0],q[1]; cx q[0],q[1]; rz(0.5) q[1]; cz q[1],q[2]; barrier q; measure q -> c;
"""


@pytest.fixture(scope="module")
def record():
    return plan_cnot.optimize(CIRCUIT, scope="slices", coupling="line-4", expand=True)._record


class Page(HTMLParser):
    def __init__(self, record):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(page_of(record))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


def test_the_summary_says_what_optimal_covers(record):
    summary = summary_of(record)
    assert "Optimal count for this slicing, on each slice's qubits" in summary
    lines = [line.split() for line in summary.splitlines()]
    assert lines[1:3] == [["input", "expanded", "after"], ["CNOTs", "4", "5", "3", "-40.0%"]]


def test_the_summary_gives_gaps_and_their_reasons(record):
    gap = Block((0, 1), 20, 14, 12, "search", 1.0, "beam search", "SAT")
    summary = summary_of(replace(record, blocks=(replace(gap, after=12), gap)))
    assert "1 of 2 blocks are optimal" in summary
    assert "block 2, on 2 qubits: at most 14 (beam search), at least 12 (SAT)" in summary


def test_the_page_is_self_contained(record):
    page = Page(record)
    assert page.tags.count("svg") == 5  # cost against time, two circuits, two devices
    assert not page.attributes & {"src", "href"} and "script" not in page.tags
    assert "4 two-qubit gates between 0 and 1" in page.text


def test_users_text_stays_text(record):
    name = '<i id="x">&amp;.qasm'
    gates = [op._replace(name=name) for op in record.circuit.operations]
    page = Page(replace(record, name=name, circuit=record.circuit.with_operations(gates)))
    assert "i" not in page.tags and name in page.text


def test_what_is_large_is_not_drawn(record):
    gates = [cnot(wire, wire + 1) for wire in range(299)]
    wide = replace(record.circuit, width=300, operations=tuple(gates))
    task = replace(record.task, coupling=named_device("line-300"))
    page = Page(replace(record, source=None, circuit=wide, task=task))
    assert page.tags.count("svg") == 1 and "too large to draw" in page.text
    assert "gates on the busiest edges" in page.text


@pytest.fixture(scope="module")
def on_a_device():
    """Four qubits of thirty, whose edges get worse along the line."""
    errors = {key: 1e-3 * (1 + min(key[1])) for key in line(30)}
    circuit = QuantumCircuit(30)
    for _ in range(3):
        circuit.cx(0, 1)
        circuit.cx(28, 29)
        circuit.rz(0.25, 29)
    circuit.barrier()
    target = target_with(30, errors)
    return plan_cnot.compile(circuit, coupling=target, keep_layout=True, effort="fast", jobs=1)


def test_only_the_qubits_in_use_are_shown(on_a_device):
    assert "4 of 30 qubits" in on_a_device.summary
    assert set(re.findall(r"<title>wire (\d+)", on_a_device.html)) == {"0", "1", "28", "29"}
    assert "Variant S+R: each output stays on its wire" in on_a_device.html
    assert f"→ {on_a_device.success_probability:.1%}</h1>" in on_a_device.html


def test_an_edge_has_the_colour_of_its_error(on_a_device):
    edges = re.findall(r'grade(\d)"><title>\d+ two-qubit gates? between ([^<]+)', on_a_device.html)
    assert set(edges) == {("0", "0 and 1; gate error 0.1%"), ("4", "28 and 29; gate error 2.9%")}


def test_layouts_name_only_the_qubits_in_use(on_a_device):
    record = replace(on_a_device._record, final_layout=(*range(28), 29, 28))
    assert "Qubits 0 1 28 29 end on wires 0 1 29 28." in summary_of(record)
    routed = plan_cnot.optimize(CIRCUIT, coupling="line-40", route=True, permute=True, jobs=1)
    layouts = re.findall(r"on wires (.*)\.", routed.summary)
    assert layouts[-1].split() == [str(wire) for wire in routed.final_layout[:3]]


def test_a_history_by_error_is_of_whole_losses(on_a_device):
    report = on_a_device.report
    costs = [entry["cost"] for entry in report["history"]]
    assert costs == [report["blocks"][0]["before"], report["blocks"][0]["after"]]
    ratio = on_a_device.after.loss / on_a_device.before.loss
    assert costs[1] / costs[0] == pytest.approx(ratio, rel=0.01)


@pytest.mark.parametrize(
    ("angle", "text"),
    [
        (math.pi / 4, "π/4"),
        (-1.5 * math.pi, "-3π/2"),
        (0.123456, "0.123"),
        (0.0, "0"),
        (Parameter("θ"), "θ"),
    ],
)
def test_angles_are_drawn(angle, text):
    circuit = QuantumCircuit(2)
    circuit.rzz(angle, 0, 1)
    assert f">{text}</text>" in circuit_picture(from_qiskit(circuit), "")


def test_terms_are_drawn_by_their_letters_and_counted_as_gates_of_any_kind():
    result = plan_cnot.compile("0.1 X0 Y1\n", basis="rzz", effort="fast", jobs=1)
    assert "<h1>2 → 1 two-qubit gates</h1>" in result.html
    assert "rxy(0.2) on 0, 1" in result.html and "list of Pauli terms" in result.html


def test_a_result_shows_itself_without_styling_the_notebook(on_a_device):
    card = on_a_device._repr_html_()
    assert card.startswith('<div class="plan-cnot') and "<body" not in card and "<svg" in card
    style = re.sub(r"/\*.*?\*/|@media[^{]*{", "", re.search("<style>(.*)</style>", card, re.S)[1])
    selectors = ",".join(re.findall(r"([^{}]+){", style)).split(",")
    assert selectors and all(one.strip().startswith(".plan-cnot") for one in selectors)
