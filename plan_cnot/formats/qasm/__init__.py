"""OpenQASM 2 and 3, read and written so that all we do not plan stays as it was."""

from plan_cnot.formats.qasm.layouts import read_layouts
from plan_cnot.formats.qasm.reader import includes_files, parse_qasm
from plan_cnot.formats.qasm.writer import write_qasm

__all__ = ["includes_files", "parse_qasm", "read_layouts", "write_qasm"]
