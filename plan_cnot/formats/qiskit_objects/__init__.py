"""Qiskit's gates, parameters and circuits as ours, and back. It knows no other format."""
