"""Devices with their gates and calibration, from Qiskit's targets and from JSON."""
