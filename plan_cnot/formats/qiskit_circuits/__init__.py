"""Qiskit's circuits. Importing this package imports Qiskit."""

from plan_cnot.formats.qiskit_circuits.writer import to_qiskit
from plan_cnot.formats.qiskit_objects.reader import from_qiskit

__all__ = ["from_qiskit", "to_qiskit"]
