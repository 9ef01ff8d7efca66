"""Where the search may start from. Each start that applies gets a try, at any size."""

from plan_cnot.compiler.starts import (
    as_placed,
    cnot_engines,
    commuting,
    dense,
    fans,
    no_swaps,
    qiskit,
    sabre,
    sweeps,
    trees,
    worldlines,
)

STARTS = (
    as_placed.START,
    sweeps.START,
    trees.START,
    fans.START,
    cnot_engines.START,
    no_swaps.START,
    dense.START,
    worldlines.START,
    commuting.START,
    sabre.START,
    qiskit.START,
)
