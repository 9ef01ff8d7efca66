"""Stim's circuit format. Stim itself is not needed."""

from plan_cnot.formats.stim_circuits.plain import lost_in_plain, plain
from plan_cnot.formats.stim_circuits.reader import (
    RESET,
    StimFile,
    in_sequence,
    layout_comments,
    without_leading_resets,
)
from plan_cnot.formats.stim_circuits.syntax import exact_text
from plan_cnot.formats.stim_circuits.writer import write_stim

__all__ = [
    "RESET",
    "StimFile",
    "exact_text",
    "in_sequence",
    "layout_comments",
    "lost_in_plain",
    "plain",
    "without_leading_resets",
    "write_stim",
]
