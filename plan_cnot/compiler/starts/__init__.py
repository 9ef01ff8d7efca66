"""Where the search may start from. Each start that applies gets a try, at any size."""

from plan_cnot.compiler.starts import (
    as_placed,
    cnot_engines,
    commuting,
    dense,
    no_swaps,
    qiskit,
    sabre,
    worldlines,
)

STARTS = (
    as_placed.START,
    cnot_engines.START,
    no_swaps.START,
    dense.START,
    qiskit.START,
    worldlines.START,
    commuting.START,
    sabre.START,
)
