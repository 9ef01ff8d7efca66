"""The gates that a file may call without defining them: OpenQASM's own, and other tools'."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from cnot_core.circuit.gates import STANDARD_GATES, gate
from cnot_core.circuit.operations import Kind, Operation


class Dialect(NamedTuple):
    standard: Mapping[str, str]  # a name in a file -> the gate of ours that it is
    others: Mapping[str, str | None] = {}  # a signature -> a body in our names; None if opaque


def _names(same: str, **others: str) -> dict[str, str]:
    return {name: name for name in same.split()} | others


_IN_ALL = "x y z h s t rx ry rz cy cz swap cswap"
_IN_INCLUDES = f"{_IN_ALL} id sdg tdg sx p u1 u2 u3 cx ch cp crx cry crz cu ccx"
_IN_VERSION_2 = f"{_IN_INCLUDES} u sxdg csx cu1 rxx rzz rccx"

# Each maps a name in a file to ours. This qelib1.inc is the longer one that Qiskit assumes.
BUILT_IN = {2: _names("gphase", U="u", CX="cx"), 3: _names("gphase", U="u")}
LIBRARIES = {
    "qelib1.inc": _names(f"{_IN_VERSION_2} cu3", rc3x="rcccx", c3sqrtx="c3sx"),
    "stdgates.inc": _names(_IN_INCLUDES, CX="cx", phase="p", cphase="cp"),
}
# The rest of qelib1.inc, as (parameters, controls of an X); u0 only waits.
OTHER_QELIB_GATES = {"u0": (1, 0), "c3x": (0, 3), "c4x": (0, 4)}
KNOWN_GATES = frozenset(STANDARD_GATES)
_KEYWORDS = (
    "OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else end "
    "return for while in switch case default nop pragma input output const readonly mutable qreg "
    "qubit creg bool bit int uint float angle complex array void duration stretch inv pow ctrl "
    "negctrl durationof delay reset measure barrier true false im sizeof pi π tau τ euler ℇ "
    "arccos arcsin arctan ceiling cos exp floor log mod popcount rotl rotr sin sqrt tan real imag"
)
RESERVED = frozenset(_KEYWORDS.split())  # version 3's keywords, constants and functions

CIRQ = Dialect(_names("sxdg"))  # it takes this for a gate of stdgates.inc
BRAKET = Dialect(
    _names(f"{_IN_ALL} ecr iswap", i="id", si="sdg", ti="tdg", v="sx", vi="sxdg", prx="r")
    | {"phaseshift": "p", "cphaseshift": "cp", "cnot": "cx", "ccnot": "ccx", "cv": "csx"}
    | {"xx": "rxx", "yy": "ryy", "zz": "rzz"},
    {
        "cphaseshift00(k) a, b": "x a; x b; cp(k) a, b; x a; x b;",
        "cphaseshift01(k) a, b": "x a; cp(k) a, b; x a;",
        "cphaseshift10(k) a, b": "x b; cp(k) a, b; x b;",
        "pswap(k) a, b": "cx a, b; p(k) b; cx b, a; cx a, b;",
        "xy(k) a, b": "xx_plus_yy(-k, 0) a, b;",
        "gpi(k) a": "x a; rz(2*k) a;",
        "gpi2(k) a": "r(pi/2, k) a;",
        "ms(k, m, n) a, b": "rz(-k) a; rz(-m) b; rxx(n) a, b; rz(k) a; rz(m) b;",
    },
)
_QUANTINUUM = Dialect(
    _names(f"{_IN_VERSION_2} cs csdg", rc3x="rcccx", Rz="rz", U1q="r", RZZ="rzz"),
    {
        "ZZ a, b": "rzz(pi/2) a, b;",
        "Rxxyyzz(k, m, n) a, b": (
            "rz(-pi/2) b; cx b, a; rz(n - pi/2) a; ry(pi/2 - k) b; cx a, b; ry(m - pi/2) b;"
            "cx b, a; rz(pi/2) a;"
        ),
        "Rxxyyzz_zphase(k, m, n, y, z) a, b": None,
        # The include file defines these two otherwise than Qiskit does.
        "cu3(k, m, n) a, b": None,
        "c3sqrtx a, b, c, d": None,
    },
)
_TRANSPORT = {
    f"{word}{size} {', '.join(f'a{i}' for i in range(size))}": None
    for word in ("order", "group")
    for size in range(2, 21)
}
QUANTINUUM = {
    "hqslib1.inc": _QUANTINUUM,
    "hqslib1_dev.inc": _QUANTINUUM._replace(
        others={**_QUANTINUUM.others, **_TRANSPORT, "sleep(t) a": None}
    ),
}
INCLUDES = frozenset({*LIBRARIES, *QUANTINUUM})  # known without their files


@cache
def prototype(name: str) -> Operation:
    """A known gate, or gphase, on no qubits and without its angles."""
    return Operation(Kind.OTHER, name, (), ()) if name == "gphase" else gate(name)


def is_global_phase(operation: Operation) -> bool:
    return operation.name == "gphase" and operation.kind is Kind.OTHER


def parameter_count(name: str) -> int:
    return STANDARD_GATES[name].params if name in STANDARD_GATES else int(name == "gphase")
