"""Pauli strings, and what Clifford gates make of them.

Two kinds of gate generate every Clifford:

- a quarter turn about a Pauli A, exp(-iπ/4·A): S is one about Z and SX one about X, up to phase;
- the entangler C(P, Q) = (1 + P + Q - PQ)/2, with the letter P on one wire and Q on another:
  CNOT is C(Z, X) and CZ is C(Z, Z). Each is its own inverse.
"""

from cnot_core.pauli.frames import CliffordFrame, ParityFrame
from cnot_core.pauli.letters import ENTANGLERS, LETTERS, OTHER, X, Y, Z, anticommute
from cnot_core.pauli.strings import Pauli

__all__ = [
    "ENTANGLERS",
    "LETTERS",
    "OTHER",
    "CliffordFrame",
    "ParityFrame",
    "Pauli",
    "X",
    "Y",
    "Z",
    "anticommute",
]
