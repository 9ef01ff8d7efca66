"""Totals on sets of circuits and matrices, beside the published ones."""

from pathlib import Path
from typing import Any, NamedTuple

import plan_cnot
from benchmarks.data import MELBOURNE, files, published


class Set(NamedTuple):
    pattern: str
    seconds: int  # for each file
    options: str  # the flags that are on, and words of `_WORDS`
    coupling: str | None = None
    variant: str = ""  # of the published figures


_WORDS: dict[str, dict[str, Any]] = {
    "compile": {},
    "clifford+rz": {"basis": "clifford+rz"},
    "zero": {"zero": "all"},
    "depth": {"metric": "depth"},
}
_EXACT, _ANY_ORDER = "compile clifford+rz", "compile clifford+rz reorder_terms"
SETS = [
    Set("tpar/*", 8, _EXACT, variant="S"),
    Set("tpar-melbourne/*", 8, f"{_EXACT} keep_layout", MELBOURNE, "S+R"),
    Set("tpar/*", 10, _EXACT, MELBOURNE),
    Set("toffoli/*", 10, _EXACT, variant="S"),
    Set("algorithms/*", 10, "compile permute", variant="W"),
    Set("uccsd/*", 15, _ANY_ORDER, variant="S"),
    Set("uccsd/*", 20, _ANY_ORDER, "couplings/manhattan-65.json", "manhattan-65"),
    Set("hamlib/*", 20, _ANY_ORDER, variant="S"),
    Set("cliffords/*", 15, f"{_EXACT} permute", variant="W"),
    Set("codes/*", 20, f"{_EXACT} permute zero", variant="W"),
    Set("tpar/*", 4, "", variant="S"),
    Set("tpar-melbourne/*", 4, "", MELBOURNE, "S+R"),
    Set("tpar-melbourne/*", 4, "permute", MELBOURNE),
    Set("tpar/*", 5, "route permute", MELBOURNE),
    Set("arithmetic/[!s]*", 5, "merge_rotations", variant="S"),
    Set("arithmetic/shor*", 30, "merge_rotations", variant="S"),
    Set("eagle/*", 15, "permute", "couplings/eagle-127.json"),
    Set("random/gl[0-3]*", 4, "heuristic permute", variant="W"),
    Set("random/gl[46]*", 10, "heuristic permute", variant="W"),
    Set("on-devices/q9*", 2, "heuristic", "couplings/grid-3x3.json"),
    Set("on-devices/q16*", 4, "heuristic", "couplings/grid-4x4.json"),
    Set("on-devices/q16*", 4, "heuristic permute", "couplings/grid-4x4.json"),
    Set("on-devices/q16*", 4, "heuristic permute", "couplings/aspen-16.json"),
    Set("ciphers/*", 60, "heuristic permute", variant="W"),
    Set("ciphers/AES.txt", 60, "heuristic permute depth"),
]


def rows(data: Path) -> list[dict[str, object]]:
    return [_row(data, one) for one in SETS]


def _row(data: Path, one: Set) -> dict[str, object]:
    words = one.options.split()
    options: dict[str, Any] = {"time_limit": one.seconds}
    for word in words:
        options |= _WORDS.get(word, {word: True})
    ours, theirs = {}, {}
    for path in files(data, one.pattern):
        solve = plan_cnot.optimize if path.suffix == ".qasm" else plan_cnot.synthesize
        solve = plan_cnot.compile if "compile" in words else solve
        after = solve(path, coupling=one.coupling and data / one.coupling, **options).after
        ours[path.stem] = after.cnot_depth if "depth" in words else after.cnots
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
