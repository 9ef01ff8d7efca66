"""Qiskit transpiler plugins. Every transpile() imports these, so they import nothing heavy."""
