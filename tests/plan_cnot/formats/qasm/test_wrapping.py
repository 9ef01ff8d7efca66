"""Variables of the type `angle`, judged by Qiskit once their arithmetic is done as specified."""

import math
import re
from random import Random

import pytest
from qiskit import qasm3
from qiskit.providers.fake_provider import GenericBackendV2

import plan_cnot
from tests.compiled import BASES, act_alike, compiled, line

HEAD = """OPENQASM 3.0;
include "stdgates.inc";
input angle[4] tt;
input angle[4] uu;
gate phased(k) a, b { cx a, b; rz(k) b; cx a, b; }
gate halved(k) a, b { rz(-k/2) b; cx a, b; }
gate rzx(k) a, b { h b; phased(k) a, b; h b; }
qubit[3] q;
"""
VALUES = {"tt": 13, "uu": 7}  # sixteenths of a turn
ROTATIONS = ["rz({}) {}", "rx({}) {}", "ry({}) {}", "phased({}) {}, {}", "rzx({}) {}, {}"]
OTHERS = ["p({}) {}", "inv @ rx({}) {}", "crz({}) {}, {}", "cp({}) {}, {}", "halved({}) {}, {}"]
PLAIN = ["cx {1}, {2}"] * 6 + ["h {1}", "x {1}", "t {1}", "rz(0.3) {1}"]


class Wrapping(int):
    """It takes no float, since that would be rounded."""

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = None

    def __neg__(self):
        return Wrapping(-int(self) % 16)

    def __truediv__(self, divisor):
        return Wrapping(int(self) // divisor)


def evaluated(text):
    def value(match):
        steps = eval(match[1], {name: Wrapping(steps) for name, steps in VALUES.items()})
        return f"({int(steps) * math.pi / 8})"

    bare = re.sub(r"input angle.*", "", text)
    return qasm3.loads(re.sub(r"\(([^();]*\b(?:tt|uu)\b[^();]*)\)", value, bare))


def random_text(draw, patterns):
    lines = [
        pattern.format(draw.choice(["tt", "tt", "uu", "-tt", "-tt/2"]), *draw.sample(WIRES, 2))
        for pattern in draw.choices(patterns + PLAIN, k=25)
    ]
    return HEAD + ";\n".join(lines) + ";\n"


WIRES = ["q[0]", "q[1]", "q[2]"]


def assert_same(text, result):
    layouts = result.initial_layout, result.final_layout
    assert act_alike(evaluated(text), evaluated(result.qasm), *layouts)
    assert act_alike(qasm3.loads(text), result.circuit, *layouts)


@pytest.mark.parametrize("basis", BASES)
def test_compile_does_no_arithmetic_on_an_angle(basis):
    text = random_text(Random(basis), ROTATIONS + OTHERS + ["gphase({})"])
    assert_same(text, compiled(text, basis=basis))
    assert_same(text, compiled(text, basis=basis, coupling=line(3)))


@pytest.mark.parametrize("seed", range(3))
def test_nor_does_optimize(seed):
    text = random_text(Random(seed), ROTATIONS + OTHERS + ["gphase({})"])
    options = {"expand": True, "merge_rotations": True, "effort": "fast", "jobs": 1}
    assert_same(text, plan_cnot.optimize(text, **options))


@pytest.mark.parametrize("seed", range(3))
def test_rotations_by_an_angle_reach_a_devices_gates(seed):
    text = random_text(Random(seed), ROTATIONS)
    backend = GenericBackendV2(3, ["cz", "rz", "sx", "x"], coupling_map=[[0, 1], [1, 2]], seed=1)
    result = compiled(text, coupling=backend)
    assert_same(text, result)
    assert {*result.circuit.count_ops()} <= {"cz", "rz", "sx", "x"}


@pytest.mark.parametrize(
    ("declarations", "call"),
    [
        ("const angle[8] a = pi;", "crz(a)"),
        ("input array[angle[8], 2] a;", "crz(a[1])"),
        ("input float a;", "crz(angle[8](a))"),
        ("const angle a = pi; gate f b, c { crz(a) b, c; } gate g b, c { f b, c; }", "g"),
    ],
)
def test_every_way_to_have_an_angle(declarations, call):
    assert f"\n{call} q[0], q[1];" in compiled(f"{HEAD}{declarations} {call} q[0], q[1];").qasm


def test_a_loops_angle_is_not_halved():
    assert "crz(a)" in compiled(HEAD + "for angle[4] a in {pi} { crz(a) q[0], q[1]; }").qasm
