"""The names that OpenQASM and its two standard include files give to gates."""

from functools import cache

from cnot_core.circuit.gates import STANDARD_GATES, gate
from cnot_core.circuit.operations import Kind, Operation


def _names(same: str, **others: str) -> dict[str, str]:
    return {name: name for name in same.split()} | others


_IN_BOTH = (
    "id x y z h s sdg t tdg sx rx ry rz p u1 u2 u3 cx cy cz ch cp crx cry crz cu swap ccx cswap"
)

# Each maps a name in a file to ours. This qelib1.inc is the longer one that Qiskit assumes.
BUILT_IN = {2: {"U": "u", "CX": "cx"}, 3: {"U": "u", "gphase": "gphase"}}
LIBRARIES = {
    "qelib1.inc": _names(
        f"{_IN_BOTH} u sxdg csx cu1 cu3 rxx rzz rccx", rc3x="rcccx", c3sqrtx="c3sx"
    ),
    "stdgates.inc": _names(_IN_BOTH, CX="cx", phase="p", cphase="cp"),
}
# The rest of qelib1.inc, as (parameters, controls of an X); u0 only waits.
OTHER_QELIB_GATES = {"u0": (1, 0), "c3x": (0, 3), "c4x": (0, 4)}
KNOWN_GATES = frozenset(STANDARD_GATES)


@cache
def prototype(name: str) -> Operation:
    """A known gate, or gphase, on no qubits and without its angles."""
    return Operation(Kind.OTHER, name, (), ()) if name == "gphase" else gate(name)


def parameter_count(name: str) -> int:
    return STANDARD_GATES[name].params if name in STANDARD_GATES else int(name == "gphase")
