"""Every known gate in terms of simpler ones, exactly, global phase included.

Wider gates come down to CNOTs and one-qubit gates that both standard include files have, with
the fewest CNOTs known. One-qubit gates come down to U.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, cnot
from plan_cnot.formats.qasm.angles import constants
from plan_cnot.formats.qasm.gate_table import GateTable
from plan_cnot.formats.qasm.library import KNOWN_GATES

_CCZ_AFTER_FIRST_CNOT = (
    "tdg c; cx a,c; t c; cx b,c; tdg c; cx a,c; t b; t c; cx a,b; t a; tdg b; cx a,b;"
)
_ONE_QUBIT = {
    "id": "u(0,0,0) a;",
    "x": "u(pi,0,pi) a;",
    "y": "u(pi,pi/2,pi/2) a;",
    "z": "u(0,0,pi) a;",
    "h": "u(pi/2,0,pi) a;",
    "s": "u(0,0,pi/2) a;",
    "sdg": "u(0,0,-pi/2) a;",
    "t": "u(0,0,pi/4) a;",
    "tdg": "u(0,0,-pi/4) a;",
    "sx": "u(pi/2,-pi/2,pi/2) a; gphase(pi/4);",
    "sxdg": "u(-pi/2,-pi/2,pi/2) a; gphase(-pi/4);",
    "p(k)": "u(0,0,k) a;",
    "u1(k)": "u(0,0,k) a;",
    "rx(k)": "u(k,-pi/2,pi/2) a;",
    "ry(k)": "u(k,0,0) a;",
    "rz(k)": "u(0,0,k) a; gphase(-k/2);",
    "r(k,l)": "u(k,l-pi/2,pi/2-l) a;",
    "u2(k,l)": "u(pi/2,k,l) a;",
    "u3(k,l,m)": "u(k,l,m) a;",
}
_TWO_QUBITS = {
    "swap": "cx a,b; cx b,a; cx a,b;",
    "dcx": "cx a,b; cx b,a;",
    "iswap": "s a; s b; h a; cx a,b; cx b,a; h b;",
    "ecr": "s a; rx(pi/2) b; cx a,b; x a;",
    "cz": "h b; cx a,b; h b;",
    "cy": "sdg b; cx a,b; s b;",
    "ch": "ry(pi/4) b; cx a,b; ry(-pi/4) b;",
    "cs": "t a; t b; cx a,b; tdg b; cx a,b;",
    "csdg": "tdg a; tdg b; cx a,b; t b; cx a,b;",
    "csx": "h b; cs a,b; h b;",
    "rzz(k)": "cx a,b; rz(k) b; cx a,b;",
    "rzx(k)": "h b; rzz(k) a,b; h b;",
    "rxx(k)": "h a; h b; rzz(k) a,b; h a; h b;",
    "ryy(k)": "rx(pi/2) a; rx(pi/2) b; rzz(k) a,b; rx(-pi/2) a; rx(-pi/2) b;",
    "crz(k)": "rz(k/2) b; rzz(-k/2) a,b;",
    "crx(k)": "h b; crz(k) a,b; h b;",
    "cry(k)": "rx(pi/2) b; crz(k) a,b; rx(-pi/2) b;",
    "cp(k)": "rz(k/2) a; crz(k) a,b; gphase(k/4);",
    "cu1(k)": "cp(k) a,b;",
    "cu3(k,l,m)": "rz((l+m)/2) a; rz((m-l)/2) b; cx a,b; rz(-(l+m)/2) b; ry(-k/2) b; cx a,b;"
    "ry(k/2) b; rz(l) b; gphase((l+m)/4);",
    "cu(k,l,m,n)": "rz(n) a; cu3(k,l,m) a,b; gphase(n/2);",
    "xx_plus_yy(k,l)": "rz(l) a; rx(pi/2) a; rx(pi/2) b; cx a,b; rx(k/2) a; rz(k/2) b; cx a,b;"
    "rx(-pi/2) a; rx(-pi/2) b; rz(-l) a;",
    "xx_minus_yy(k,l)": "rz(-l) b; rx(pi/2) a; rx(pi/2) b; cx a,b; rx(k/2) a; rz(-k/2) b; cx a,b;"
    "rx(-pi/2) a; rx(-pi/2) b; rz(l) b;",
}
_THREE_QUBITS = {
    "ccz": f"cx b,c; {_CCZ_AFTER_FIRST_CNOT}",
    "ccx": "h c; ccz a,b,c; h c;",
    # cx c,b; ccx a,b,c; cx c,b, in which the first two CNOTs amount to one
    "cswap": f"s c; cy c,b; h c; {_CCZ_AFTER_FIRST_CNOT} h c; cx c,b;",
    "rccx": "h c; t c; cx b,c; tdg c; cx a,c; t c; cx b,c; tdg c; h c;",
}
_FOUR_QUBITS = {
    "rcccx": "h d; t d; cx c,d; tdg d; h d; cx a,d; t d; cx b,d; tdg d; cx a,d; t d; cx b,d;"
    "tdg d; h d; t d; cx c,d; tdg d; h d;",
}


def decomposition(name: str, params: Sequence[Angle]) -> Circuit:
    """Of any known gate but cx and u, on positions in its qubits."""
    if name == "c3sx":
        core = controlled_phase(4, pi_times(1, 2))
        return core.with_operations([gate("h", 3), *core.operations, gate("h", 3)])
    table = _table()
    return table.instantiate(table.defined[f"_{name}"], params)


def controlled_phase(width: int, angle: Angle) -> Circuit:
    """The phase `angle` on the state of all ones, in 2^width - 2 CNOTs.

    A product of bits is a signed sum of their parities, which a Gray code visits a CNOT apart.
    """
    step = angle * Fraction(2, 1 << width)
    operations = []
    for target in range(width):
        for index in range(1 << target):
            operations.append(gate("rz", target, params=(-step if index % 2 else step,)))
            if target:
                changing = ((index + 1) & ~index).bit_length() - 1
                operations.append(cnot(min(changing, target - 1), target))
    return Circuit(width, tuple(operations), step * Fraction(1, 2))


@cache
def _table() -> GateTable:
    table = GateTable(3, constants(3), {name: name for name in (*KNOWN_GATES, "gphase")})
    for width, bodies in enumerate((_ONE_QUBIT, _TWO_QUBITS, _THREE_QUBITS, _FOUR_QUBITS), 1):
        for signature, body in bodies.items():
            table.define(f"_{signature} {','.join('abcd'[:width])}", body)
    return table
