"""Totals on sets of circuits and matrices, beside the published ones."""

from pathlib import Path
from typing import Any, NamedTuple

import plan_cnot
from benchmarks.data import MELBOURNE, files, published


class Set(NamedTuple):
    pattern: str
    seconds: int  # for each file
    options: str  # the flags that are on, or "depth"
    coupling: str | None = None
    variant: str = ""  # of the published figures


SETS = [
    Set("tpar/*", 20, "", variant="S"),
    Set("tpar-melbourne/*", 20, "", MELBOURNE, "S+R"),
    Set("tpar-melbourne/*", 20, "permute", MELBOURNE),
    Set("tpar/*", 30, "route permute", MELBOURNE),
    Set("arithmetic/[!s]*", 30, "merge_rotations", variant="S"),
    Set("arithmetic/shor*", 120, "merge_rotations", variant="S"),
    Set("eagle/*", 60, "permute", "couplings/eagle-127.json"),
    Set("random/gl[0-3]*", 20, "heuristic permute", variant="W"),
    Set("random/gl[46]*", 30, "heuristic permute", variant="W"),
    Set("on-devices/q9*", 5, "heuristic", "couplings/grid-3x3.json"),
    Set("on-devices/q16*", 20, "heuristic", "couplings/grid-4x4.json"),
    Set("on-devices/q16*", 20, "heuristic permute", "couplings/grid-4x4.json"),
    Set("on-devices/q16*", 20, "heuristic permute", "couplings/aspen-16.json"),
    Set("ciphers/*", 60, "heuristic permute", variant="W"),
    Set("ciphers/AES.txt", 60, "heuristic permute depth"),
]


def rows(data: Path) -> list[dict[str, object]]:
    return [_row(data, one) for one in SETS]


def _row(data: Path, one: Set) -> dict[str, object]:
    options: dict[str, Any] = dict.fromkeys(one.options.split(), True)
    by_depth = options.pop("depth", False)
    options |= {"metric": "depth" if by_depth else "count", "time_limit": one.seconds}
    ours, theirs = {}, {}
    for path in files(data, one.pattern):
        solve = plan_cnot.optimize if path.suffix == ".qasm" else plan_cnot.synthesize
        after = solve(path, coupling=one.coupling and data / one.coupling, **options).after
        ours[path.stem] = after.cnot_depth if by_depth else after.cnots
        if figure := published(data, path, one.variant):
            theirs[path.stem] = figure
    losses = [
        f"{name} {ours[name]} to {cost}" for name, cost in theirs.items() if ours[name] > cost
    ]
    return {
        "set": " ".join([one.pattern, one.options, Path(one.coupling or "").stem]).strip(),
        "plan-cnot": sum(ours.values()),
        "published": sum(theirs.values()) or None,
        "where we lose": ", ".join(losses),
    }
