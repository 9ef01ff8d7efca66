"""Where the search may start from. Each start that applies gets a try, at any size."""

from plan_cnot.compiler.starts import as_placed, cnot_engines, commuting, no_swaps, qiskit, sabre

STARTS = (
    as_placed.START,
    qiskit.START,
    cnot_engines.START,
    no_swaps.START,
    commuting.START,
    sabre.START,
)
