"""What each gate that we know by name means. Names and meanings are Qiskit's, phase included.

Wider gates come down to CNOTs, with the fewest known, and to one-qubit gates that both of
OpenQASM's standard include files have. One-qubit gates come down to `u`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.operations import Kind, Need
from cnot_core.pauli.letters import X, Y, Z

# A gate's name, then positions among the operands, then angles. "gphase" is the global phase.
Step = tuple[str, *tuple[int | Angle, ...]]


class Rotations(NamedTuple):
    """exp(i·phase) times exp(-i·angle/2·letter) for each (letter, angle), in order of time."""

    turns: tuple[tuple[int, Angle], ...]
    phase: Angle


@dataclass(frozen=True, slots=True)
class StandardGate:
    params: int
    needs: tuple[Need, ...]
    steps: Callable[..., list[Step]] | None  # given the angles; None for cx and u
    rotations: Callable[..., Rotations] | None = None  # given the angles; for one-qubit gates
    kind: Kind = Kind.STANDARD


_NEEDS = {"z": Need.Z, "x": Need.X, "b": Need.BOTH}
_0, _PI, _PI_2, _PI_4 = Angle(), pi_times(1), pi_times(1, 2), pi_times(1, 4)
a, b, c, d = range(4)


def _gate(
    needs: str,
    steps: Callable[..., list[Step]],
    rotations: Callable[..., Rotations] | None = None,
    kind: Kind = Kind.STANDARD,
) -> StandardGate:
    """`needs` has a letter for each operand, with b for both."""
    params = steps.__code__.co_argcount
    return StandardGate(params, tuple(_NEEDS[letter] for letter in needs), steps, rotations, kind)


def _u(theta: Angle, phi: Angle, lam: Angle, phase: Angle = _0) -> list[Step]:
    return [("u", a, theta, phi, lam), ("gphase", phase)]


def _turn(letter: int, angle: Angle) -> Rotations:
    return Rotations(((letter, angle),), _0)


def _root(letter: int, angle: Angle) -> Rotations:
    """The Pauli to the power angle/π."""
    return Rotations(((letter, angle),), angle / 2)


def _euler(theta: Angle, phi: Angle, lam: Angle) -> Rotations:
    return Rotations(((Z, lam), (Y, theta), (Z, phi)), (phi + lam) / 2)


def _phase_gate(angle: Angle) -> StandardGate:
    return _gate("z", lambda: _u(_0, _0, angle), lambda: _root(Z, angle))


def _controlled_phase(width: int, angle: Angle) -> list[Step]:
    """The phase `angle` on the state of all ones, in 2^width - 2 CNOTs.

    A product of bits is a signed sum of their parities, which a Gray code visits a CNOT apart.
    """
    part = angle / (1 << width - 1)
    steps: list[Step] = [("gphase", part / 2)]
    for target in range(width):
        for index in range(1 << target):
            steps.append(("rz", target, -part if index % 2 else part))
            if target:
                changing = ((index + 1) & ~index).bit_length() - 1
                steps.append(("cx", min(changing, target - 1), target))
    return steps


# fmt: off
_CCZ_AFTER_FIRST_CNOT: list[Step] = [
    ("tdg", c), ("cx", a, c), ("t", c), ("cx", b, c), ("tdg", c), ("cx", a, c), ("t", b), ("t", c),
    ("cx", a, b), ("t", a), ("tdg", b), ("cx", a, b),
]
_RCCCX_END: list[Step] = [("h", d), ("t", d), ("cx", c, d), ("tdg", d), ("h", d)]

STANDARD_GATES: dict[str, StandardGate] = {
    "u": StandardGate(3, (Need.BOTH,), None, _euler),
    "u3": _gate("b", lambda k, m, n: _u(k, m, n), _euler),
    "u2": _gate("b", lambda m, n: _u(_PI_2, m, n), lambda m, n: _euler(_PI_2, m, n)),
    "id": _phase_gate(_0),
    "z": _phase_gate(_PI),
    "s": _phase_gate(_PI_2),
    "sdg": _phase_gate(-_PI_2),
    "t": _phase_gate(_PI_4),
    "tdg": _phase_gate(-_PI_4),
    "p": _gate("z", lambda k: _u(_0, _0, k), lambda k: _root(Z, k)),
    "u1": _gate("z", lambda k: _u(_0, _0, k), lambda k: _root(Z, k)),
    "rz": _gate("z", lambda k: _u(_0, _0, k, -k / 2), lambda k: _turn(Z, k)),
    "x": _gate("x", lambda: _u(_PI, _0, _PI), lambda: _root(X, _PI)),
    "sx": _gate("x", lambda: _u(_PI_2, -_PI_2, _PI_2, _PI_4), lambda: _root(X, _PI_2)),
    "sxdg": _gate("x", lambda: _u(-_PI_2, -_PI_2, _PI_2, -_PI_4), lambda: _root(X, -_PI_2)),
    "rx": _gate("x", lambda k: _u(k, -_PI_2, _PI_2), lambda k: _turn(X, k)),
    "y": _gate("b", lambda: _u(_PI, _PI_2, _PI_2), lambda: _root(Y, _PI)),
    "ry": _gate("b", lambda k: _u(k, _0, _0), lambda k: _turn(Y, k)),
    "h": _gate(
        "b", lambda: _u(_PI_2, _0, _PI),
        lambda: Rotations(((Z, _PI_2), (X, _PI_2), (Z, _PI_2)), _PI_2),
    ),
    "r": _gate(
        "b", lambda k, m: _u(k, m - _PI_2, _PI_2 - m),
        lambda k, m: Rotations(((Z, -m), (X, k), (Z, m)), _0),
    ),

    "cx": StandardGate(0, (Need.Z, Need.X), None, kind=Kind.CNOT),
    "swap": _gate("bb", lambda: [("cx", a, b), ("cx", b, a), ("cx", a, b)], kind=Kind.SWAP),
    "dcx": _gate("bb", lambda: [("cx", a, b), ("cx", b, a)]),
    "iswap": _gate("bb", lambda: [
        ("s", a), ("s", b), ("h", a), ("cx", a, b), ("cx", b, a), ("h", b),
    ]),
    "ecr": _gate("bx", lambda: [("s", a), ("rx", b, _PI_2), ("cx", a, b), ("x", a)]),
    "cz": _gate("zz", lambda: [("h", b), ("cx", a, b), ("h", b)]),
    "cy": _gate("zb", lambda: [("sdg", b), ("cx", a, b), ("s", b)]),
    "ch": _gate("zb", lambda: [("ry", b, _PI_4), ("cx", a, b), ("ry", b, -_PI_4)]),
    "cs": _gate("zz", lambda: [("t", a), ("t", b), ("cx", a, b), ("tdg", b), ("cx", a, b)]),
    "csdg": _gate("zz", lambda: [("tdg", a), ("tdg", b), ("cx", a, b), ("t", b), ("cx", a, b)]),
    "csx": _gate("zx", lambda: [("h", b), ("cs", a, b), ("h", b)]),
    "rzz": _gate("zz", lambda k: [("cx", a, b), ("rz", b, k), ("cx", a, b)]),
    "rzx": _gate("zx", lambda k: [("h", b), ("rzz", a, b, k), ("h", b)]),
    "rxx": _gate("xx", lambda k: [("h", a), ("h", b), ("rzz", a, b, k), ("h", a), ("h", b)]),
    "ryy": _gate("bb", lambda k: [
        ("rx", a, _PI_2), ("rx", b, _PI_2), ("rzz", a, b, k), ("rx", a, -_PI_2), ("rx", b, -_PI_2),
    ]),
    "crz": _gate("zz", lambda k: [("rz", b, k / 2), ("rzz", a, b, -k / 2)]),
    "crx": _gate("zx", lambda k: [("h", b), ("crz", a, b, k), ("h", b)]),
    "cry": _gate("zb", lambda k: [("rx", b, _PI_2), ("crz", a, b, k), ("rx", b, -_PI_2)]),
    "cp": _gate("zz", lambda k: [("rz", a, k / 2), ("crz", a, b, k), ("gphase", k / 4)]),
    "cu1": _gate("zz", lambda k: [("cp", a, b, k)]),
    "cu3": _gate("zb", lambda k, m, n: [
        ("rz", a, (m + n) / 2), ("rz", b, (n - m) / 2), ("cx", a, b), ("rz", b, -(m + n) / 2),
        ("ry", b, -k / 2), ("cx", a, b), ("ry", b, k / 2), ("rz", b, m), ("gphase", (m + n) / 4),
    ]),
    "cu": _gate("zb", lambda k, m, n, g: [("rz", a, g), ("cu3", a, b, k, m, n), ("gphase", g / 2)]),
    "xx_plus_yy": _gate("bb", lambda k, m: [
        ("rz", a, m), ("rx", a, _PI_2), ("rx", b, _PI_2), ("cx", a, b), ("rx", a, k / 2),
        ("rz", b, k / 2), ("cx", a, b), ("rx", a, -_PI_2), ("rx", b, -_PI_2), ("rz", a, -m),
    ]),
    "xx_minus_yy": _gate("bb", lambda k, m: [
        ("rz", b, -m), ("rx", a, _PI_2), ("rx", b, _PI_2), ("cx", a, b), ("rx", a, k / 2),
        ("rz", b, -k / 2), ("cx", a, b), ("rx", a, -_PI_2), ("rx", b, -_PI_2), ("rz", b, m),
    ]),

    "ccz": _gate("zzz", lambda: [("cx", b, c), *_CCZ_AFTER_FIRST_CNOT]),
    "ccx": _gate("zzx", lambda: [("h", c), ("ccz", a, b, c), ("h", c)]),
    # cx c,b; ccx a,b,c; cx c,b, in which the first two CNOTs amount to one
    "cswap": _gate("zbb", lambda: [
        ("s", c), ("cy", c, b), ("h", c), *_CCZ_AFTER_FIRST_CNOT, ("h", c), ("cx", c, b),
    ]),
    "rccx": _gate("zzb", lambda: [
        ("h", c), ("t", c), ("cx", b, c), ("tdg", c), ("cx", a, c), ("t", c), ("cx", b, c),
        ("tdg", c), ("h", c),
    ]),
    "c3sx": _gate("zzzx", lambda: [("h", d), *_controlled_phase(4, _PI_2), ("h", d)]),
    "rcccx": _gate("zzzb", lambda: [
        *_RCCCX_END, ("cx", a, d), ("t", d), ("cx", b, d), ("tdg", d), ("cx", a, d), ("t", d),
        ("cx", b, d), ("tdg", d), *_RCCCX_END,
    ]),
}
# fmt: on
