"""A picture of a comparison."""

import io
from collections import defaultdict
from itertools import cycle
from pathlib import Path

from cnot_core.errors import InputError
from plan_cnot.batch.table import Row
from plan_cnot.formats.files import PathLike

_SHORTEST_SECONDS = 1e-4  # a logarithmic axis has no zero


def plot_format(path: PathLike) -> str:
    ending = Path(path).suffix.lower()[1:]
    if ending not in ("png", "svg", "pdf"):
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    return ending


def plot_bytes(rows: list[Row], ending: str) -> bytes:
    """Slices proved against the time allowed for each; and each slice's time against its cost."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator

    solved = defaultdict(list)
    for row in rows:
        if row["cost"] is not None:
            solved[row["engine"]].append(row | {"seconds": max(row["seconds"], _SHORTEST_SECONDS)})
    figure = Figure(figsize=(10, 4), layout="constrained")
    proofs, costs = figure.subplots(1, 2)
    for (engine, own), marker in zip(solved.items(), cycle("os^Dv")):
        times = sorted(row["seconds"] for row in own if row["status"] == "optimal")
        counts = range(1, len(times) + 1)
        (line,) = proofs.step(times, counts, where="post", marker=marker, ms=4, label=engine)
        colour = line.get_color()
        fills = [colour if row["status"] == "optimal" else "none" for row in own]
        points = [row["cost"] for row in own], [row["seconds"] for row in own]
        costs.scatter(*points, marker=marker, edgecolors=colour, facecolors=fills)
    proofs.set(xlabel="seconds for a slice", ylabel="slices proved optimal", xscale="log")
    costs.set(xlabel="cost (hollow: not proved)", ylabel="seconds", yscale="log")
    for counted, timed in ((proofs.yaxis, proofs.xaxis), (costs.xaxis, costs.yaxis)):
        counted.get_major_locator().set_params(integer=True, min_n_ticks=1)
        timed.set_major_locator(LogLocator(subs=(1, 3)))
        timed.set_major_formatter("{x:g}")
        timed.set_minor_formatter("")
    if solved:
        proofs.legend()
    picture = io.BytesIO()
    figure.savefig(picture, format=ending, dpi=120)
    return picture.getvalue()
