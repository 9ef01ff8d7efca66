"""Paulis on one wire as two bits, those of `Need`. 0 is the identity, and XOR is the product."""

from itertools import product

Z, X, Y = LETTERS = 1, 2, 3
ENTANGLERS = tuple(product(LETTERS, LETTERS))  # the letters of each C(P, Q)
NAMES = "IZXY"
OTHER = {Z: X, X: Z, Y: Z}  # a letter that anticommutes; it keeps a CSS circuit so


def anticommute(first: int, second: int) -> bool:
    return 0 != first != second != 0
