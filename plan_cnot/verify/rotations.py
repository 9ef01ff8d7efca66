"""Every standard gate as a product of Pauli rotations, up to global phase.

("zx", θ) is exp(-iθ/2 · Z⊗X), with one letter for each operand in order. Where rotations do not
commute they follow the textbook circuit for the gate, so that they cancel against its expansion.
"""

from collections.abc import Callable
from itertools import product
from math import pi

Rotations = list[tuple[str, float]]


def _controlled(controls: int, pauli: str, angle: float) -> Rotations:
    """A rotation about `pauli` on the last operands, if the first are all 1."""
    share = angle / 2**controls
    prefixes = map("".join, product("iz", repeat=controls))
    return [(prefix + pauli, share * (-1) ** prefix.count("z")) for prefix in prefixes]


def _controlled_phase(controls: int, pauli: str, angle: float) -> Rotations:
    """The phase `angle` on the -1 eigenspace of `pauli`, if the first operands are all 1."""
    rotations = _controlled(controls, pauli, angle)
    # The rotation falls short of that phase by angle / 2 wherever it acts.
    for control in reversed(range(controls)):
        angle /= 2
        rotations += _controlled(control, "z", angle)
    return rotations


def _conjugated(outer: Rotations, inner: Rotations) -> Rotations:
    return outer + inner + [(pauli, -angle) for pauli, angle in reversed(outer)]


def _u(theta: float, phi: float, lam: float) -> Rotations:
    return [("z", lam), ("y", theta), ("z", phi)]


def _cu(theta: float, phi: float, lam: float, gamma: float = 0.0) -> Rotations:
    mean = (lam + phi) / 2
    turns = [("zz", -mean), ("zy", -theta / 2), ("iy", theta / 2), ("iz", phi)]
    return [("z", gamma + mean), ("iz", (lam - phi) / 2), *turns]


def _hopping(theta: float, beta: float, sign: int) -> Rotations:
    """xx_plus_yy (sign 1) or xx_minus_yy (sign -1)."""
    twist = ("z", beta) if sign > 0 else ("iz", -beta)
    return _conjugated([twist], [("xx", theta / 2), ("yy", sign * theta / 2)])


def _cx(control: int, target: int) -> Rotations:
    def on(**letters: int) -> str:
        at = {position: letter for letter, position in letters.items()}
        return "".join(at.get(position, "i") for position in range(max(at) + 1))

    return [(on(z=control), pi / 2), (on(x=target), pi / 2), (on(z=control, x=target), -pi / 2)]


def _rccx() -> Rotations:
    turns = [("iix", pi / 4), ("izx", -pi / 4), ("zzx", pi / 4), ("zix", -pi / 4)]
    return turns + _controlled_phase(1, "iz", pi)


def _rcccx() -> Rotations:
    turn = [("iiix", pi / 4), ("iizx", -pi / 4), *_controlled_phase(0, "iizz", -pi / 2)]
    turn += [("iizi", pi / 2), ("iiiz", pi / 2)]
    phases = [("ziiz", pi / 4), ("zziz", -pi / 4), ("iziz", pi / 4), ("iiiz", -pi / 4)]
    return turn + phases + turn


_HADAMARD = [("z", pi), ("y", pi / 2)]
ROTATIONS: dict[str, Callable[..., Rotations]] = {
    "id": lambda: [],
    "x": lambda: [("x", pi)],
    "y": lambda: [("y", pi)],
    "z": lambda: [("z", pi)],
    "h": lambda: _HADAMARD,
    "s": lambda: [("z", pi / 2)],
    "sdg": lambda: [("z", -pi / 2)],
    "t": lambda: [("z", pi / 4)],
    "tdg": lambda: [("z", -pi / 4)],
    "sx": lambda: [("x", pi / 2)],
    "sxdg": lambda: [("x", -pi / 2)],
    "rx": lambda theta: [("x", theta)],
    "ry": lambda theta: [("y", theta)],
    "rz": lambda theta: [("z", theta)],
    "p": lambda theta: [("z", theta)],
    "u1": lambda theta: [("z", theta)],
    "u2": lambda phi, lam: _u(pi / 2, phi, lam),
    "u3": _u,
    "u": _u,
    "r": lambda theta, phi: _conjugated([("z", -phi)], [("x", theta)]),
    "cx": lambda: _cx(0, 1),
    "swap": lambda: [("xx", pi / 2), ("yy", pi / 2), ("zz", pi / 2)],
    "cy": lambda: _controlled_phase(1, "y", pi),
    "cz": lambda: _controlled_phase(1, "z", pi),
    "cs": lambda: _controlled_phase(1, "z", pi / 2),
    "csdg": lambda: _controlled_phase(1, "z", -pi / 2),
    "csx": lambda: _controlled_phase(1, "x", pi / 2),
    "cp": lambda theta: _controlled_phase(1, "z", theta),
    "cu1": lambda theta: _controlled_phase(1, "z", theta),
    "crx": lambda theta: _controlled(1, "x", theta),
    "cry": lambda theta: _controlled(1, "y", theta),
    "crz": lambda theta: _controlled(1, "z", theta),
    "ch": lambda: _conjugated([("iy", pi / 4)], _cx(0, 1)),
    "cu3": _cu,
    "cu": _cu,
    "rxx": lambda theta: [("xx", theta)],
    "ryy": lambda theta: [("yy", theta)],
    "rzz": lambda theta: [("zz", theta)],
    "rzx": lambda theta: [("zx", theta)],
    "ecr": lambda: [("zx", pi / 2), ("x", pi)],
    "iswap": lambda: [("xx", -pi / 2), ("yy", -pi / 2)],
    "dcx": lambda: _cx(0, 1) + _cx(1, 0),
    "xx_plus_yy": lambda theta, beta: _hopping(theta, beta, 1),
    "xx_minus_yy": lambda theta, beta: _hopping(theta, beta, -1),
    "ccx": lambda: _controlled_phase(2, "x", pi),
    "ccz": lambda: _controlled_phase(2, "z", pi),
    "cswap": lambda: _conjugated(_cx(2, 1), _controlled_phase(2, "x", pi)),
    "rccx": _rccx,
    "c3sx": lambda: _controlled_phase(3, "x", pi / 2),
    "rcccx": _rcccx,
}
