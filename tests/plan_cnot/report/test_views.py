from dataclasses import replace
from html.parser import HTMLParser

import pytest

import plan_cnot
from cnot_core.plan import Block
from plan_cnot.report.page import page_of
from plan_cnot.report.summary import summary_of
from problem_gen.devices.catalog import named_device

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
    assert "CNOTs between 0 and 1: 4" in page.text


def test_users_text_stays_text(record):
    name = '<i id="x">&amp;.qasm'
    gates = [op._replace(name=name) for op in record.circuit.operations]
    page = Page(replace(record, name=name, circuit=record.circuit.with_operations(gates)))
    assert "i" not in page.tags and name in page.text


def test_what_is_large_is_not_drawn(record):
    long = record.circuit.with_operations(record.circuit.operations * 100)
    task = replace(record.task, coupling=named_device("line-300"))
    page = Page(replace(record, source=None, circuit=long, task=task))
    assert page.tags.count("svg") == 1 and "too large to draw" in page.text
