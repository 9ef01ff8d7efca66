"""Stim's circuit format, as far as it is free of noise. Stim itself is not needed."""

from plan_cnot.formats.stim_circuits.reader import (
    RESET,
    layout_comments,
    parse_stim,
    without_leading_resets,
)
from plan_cnot.formats.stim_circuits.writer import write_stim

__all__ = ["RESET", "layout_comments", "parse_stim", "without_leading_resets", "write_stim"]
