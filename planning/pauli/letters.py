"""Entanglers as kernels see them. Signs wait until a circuit is written."""

import numpy as np

from planning.kernels import inner, scramble


def move_of(a: int, b: int, lane: int) -> int:
    """C(P, Q) on a and b, where `lane` is 4·Q + P, in 24 bits."""
    return a << 14 | b << 4 | lane


def letters_of(move: int) -> tuple[int, int, int, int]:
    """Its a, P, b and Q."""
    return move >> 14 & 1023, move & 3, move >> 4 & 1023, move >> 2 & 3


packed_move, unpacked_move = inner(move_of), inner(letters_of)  # the same, for kernels


@inner
def of_letter(z: int, x: int, letter: int) -> int:
    """Of anything linear that is `z` for a wire's Z and `x` for its X."""
    return z & -(letter & 1) ^ x & -(letter >> 1)


@inner
def after_entangler(frame: np.ndarray, a: int, p: int, b: int, q: int) -> tuple[int, int, int, int]:
    """The new Z and X of a and of b. `frame` has something linear of each Z and X in turn."""
    za, xa, zb, xb = frame[2 * a], frame[2 * a + 1], frame[2 * b], frame[2 * b + 1]
    from_a, from_b = of_letter(za, xa, p), of_letter(zb, xb, q)
    return (
        za ^ from_b & -(p >> 1),
        xa ^ from_b & -(p & 1),
        zb ^ from_a & -(q >> 1),
        xb ^ from_a & -(q & 1),
    )


@inner
def entangle(frame: np.ndarray, a: int, p: int, b: int, q: int) -> None:
    frame[2 * a], frame[2 * a + 1], frame[2 * b], frame[2 * b + 1] = after_entangler(
        frame, a, p, b, q
    )


@inner
def wire_key(z: int, x: int, salt: int) -> int:
    """A hash of a wire's Z and X that no one-qubit Clifford changes."""
    most, least = max(z, x, z ^ x), min(z, x, z ^ x)
    return scramble(most ^ least << 32 ^ (least >> 32 & 0xFFFFFFFF) ^ salt)
