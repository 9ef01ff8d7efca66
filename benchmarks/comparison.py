"""`compile` beside Qiskit on a list of cases: each one's figures, and their geometric means."""

import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from statistics import geometric_mean
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from qiskit import QuantumCircuit, transpile
from qiskit.exceptions import QiskitError
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import Target

import plan_cnot
from cnot_core.circuit.measures import two_qubit_gates
from cnot_core.errors import PlanCnotError
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.qiskit_plugin.constraints import Constraints
from plan_cnot.qiskit_plugin.scores import score_of

Row = dict[str, Any]

EFFORTS = ("fast", "normal")
_QISKIT, _MEAN, _TIME = "Qiskit", "geometric mean", "CPU seconds"
_RATIOS = {key: f"{key} / Qiskit's" for key in ("count", "depth", "loss", _TIME)}
_COLUMNS = ("group", "case", "tool", "qubits", *_RATIOS, *_RATIOS.values(), "behind in", "left out")


class Case(NamedTuple):
    group: str  # of those that share a mean
    name: str
    circuit: QuantumCircuit
    ours: dict[str, Any]  # the keywords of `compile`
    theirs: dict[str, Any]  # those of `transpile`
    calibrated: Target | None = None  # on which to estimate the loss


def left_out(group: str, name: str, reason: str) -> Row:
    return {"group": group, "case": name, "left out": " ".join(reason.replace("|", "/").split())}


def compared(cases: Iterable[Case], efforts: Sequence[str]) -> list[Row]:
    """The means, and then a row for each case and tool. A case counts for all tools or for none."""
    tools = {_QISKIT: _transpiled, **{f"compile, {e}": partial(_compiled, e) for e in efforts}}
    table: list[Row] = []
    warm = set()
    for case in cases:
        print(f"{case.group}: {case.name}", file=sys.stderr, flush=True)
        if case.group not in warm:
            warm.add(case.group)
            for tool in tools.values():
                tool(case._replace(circuit=synth_qft_full(min(4, case.circuit.num_qubits))))
        table += _rows(case, tools)
    table = _means(table) + table
    columns = [column for column in _COLUMNS if any(column in row for row in table)]
    return [{column: _rounded(row.get(column)) for column in columns} for row in table]


def plot(rows: list[Row]) -> Figure:
    """A panel for each measure, with a dot for each case and a bar at their mean."""
    ratios = [ratio for ratio in _RATIOS.values() if any(ratio in row for row in rows)]
    means = [row for row in rows if row["case"] == _MEAN]
    lines = {(row["group"], row["tool"]): at for at, row in enumerate(means)}
    tools = list(dict.fromkeys(tool for _, tool in lines))
    figure = Figure(figsize=(3 + 2.6 * len(ratios), 1 + 0.3 * len(lines)), layout="constrained")
    for axes, ratio in zip(figure.subplots(1, len(ratios), sharey=True), ratios, strict=True):
        axes.axvline(1, color="grey", linewidth=1)
        for row in (row for row in rows if row.get(ratio)):
            point = row[ratio], lines[row["group"], row["tool"]]
            if row["case"] == _MEAN:
                axes.plot(*point, "k|", markersize=14, markeredgewidth=2, zorder=3)
            else:
                axes.plot(*point, "o", color=f"C{tools.index(row['tool'])}", alpha=0.4)
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_locator(LogLocator(2, numticks=6))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.3g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set(xlabel=ratio, ylim=(len(lines) - 0.5, -0.5))
        axes.set_yticks(range(len(lines)), [f"{group}: {tool}" for group, tool in lines])
    return figure


def _transpiled(case: Case) -> QuantumCircuit:
    return transpile(case.circuit, seed_transpiler=1, **case.theirs)


def _compiled(effort: Any, case: Case) -> QuantumCircuit:
    return plan_cnot.compile(case.circuit, effort=effort, jobs=1, **case.ours).circuit


def _rows(case: Case, tools: dict[str, Callable[[Case], QuantumCircuit]]) -> list[Row]:
    rows = []
    for name, tool in tools.items():
        try:
            figures = _figures(tool, case)
        except (PlanCnotError, QiskitError) as error:
            return [left_out(case.group, case.name, f"{name} fails: {error}")]
        rows.append({"group": case.group, "case": case.name, "tool": name, **figures})
    qiskits, *ours = rows
    for row in ours:
        keys = [key for key in _RATIOS if key in row]
        # A result without two-qubit gates counts as one gate, or it would make the mean 0.
        row |= {_RATIOS[key]: (row[key] or 1) / (qiskits[key] or 1) for key in keys}
        row["behind in"] = ", ".join(k for k in keys if k != _TIME and row[k] > qiskits[k])
    return rows


def _figures(tool: Callable[[Case], QuantumCircuit], case: Case) -> Row:
    began = time.process_time()
    result = tool(case)
    seconds = time.process_time() - began
    count, depth = two_qubit_gates(from_qiskit(result).operations)
    figures = {"qubits": case.circuit.num_qubits, "count": count, "depth": depth, _TIME: seconds}
    if case.calibrated is None:
        return figures
    return figures | {"loss": score_of(result, Constraints(case.calibrated, None)).loss}


def _means(table: list[Row]) -> list[Row]:
    groups = defaultdict(list)
    for row in table:
        if "behind in" in row:
            groups[row["group"], row["tool"]].append(row)
    return [
        {"group": group, "case": _MEAN, "tool": tool}
        | {r: geometric_mean(row[r] for row in rows) for r in _RATIOS.values() if r in rows[0]}
        | {"behind in": f"{sum(bool(row['behind in']) for row in rows)} of {len(rows)} cases"}
        for (group, tool), rows in groups.items()
    ]


def _rounded(value: object) -> object:
    return float(f"{value:.3g}") if isinstance(value, float) else value
