"""What each start and stage of `compile` is worth: the same runs, with it left out."""

import logging
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple
from unittest.mock import patch

import plan_cnot
from benchmarks.data import MELBOURNE
from cnot_core.preset import Preset
from plan_cnot.compiler import entrants, starts

_EXACT = {"basis": "clifford+rz"}
_ON_MELBOURNE, _ON_HERON = {"coupling": MELBOURNE}, {"coupling": "couplings/heron-133.json"}
CASES: list[tuple[str, dict[str, Any]]] = [
    ("tpar/vbe_adder_3.qasm", _EXACT),
    ("tpar/mod5_4.qasm", _ON_MELBOURNE),
    ("tpar/mod_mult_55.qasm", _EXACT | _ON_MELBOURNE),
    ("tpar-melbourne/tof_5.qasm", _ON_MELBOURNE),
    ("algorithms/qaoa_12.qasm", _ON_HERON),
    ("algorithms/vqe_two_local_12.qasm", _ON_HERON),
    ("algorithms/wstate_12.qasm", _ON_HERON | {"zero": "all"}),
    ("algorithms/bmw_quark_copula_12.qasm", {"permute": True}),
    ("algorithms/randomcircuit_12.qasm", {"permute": True, "effort": "fast"}),
    ("uccsd/LiH_frz_JW.paulis", _ON_HERON | {"reorder_terms": True, "effort": "fast"}),
    ("codes/zero_17_1_5.qasm", {"permute": True, "zero": "all"}),
    ("codes/zero_19_1_5.qasm", _ON_HERON | {"zero": "all", "effort": "fast"}),
    *(
        (f"scale/{name}.qasm", _ON_HERON | {"effort": "fast"})
        for name in ("bernstein_100", "qaoa_dense_40", "heisenberg_49", "dnn_51")
    ),
    ("cliffords/sp32_0.qasm", _ON_HERON | {"effort": "fast"}),
]
_SEEDS = (0, 1)
_STAGES = (
    "prepare the state",
    "prepare it again",
    "first annealing",
    "pilot builds",
    "rebuild blocks",
)


class _Run(NamedTuple):
    gates: int
    depth: int
    seconds: float
    steps: set[str]  # the starts and stages that it used


def rows(data: Path) -> Iterator[dict[str, object]]:
    whole = [_run(data, name, options) for name, options in CASES]
    for name in (*(start.name for start in starts.STARTS), *_STAGES):
        used = [(case, run) for case, run in zip(CASES, whole, strict=True) if name in run.steps]
        if not used:
            continue
        with _without(name):
            pairs = [(_run(data, *case), run) for case, run in used]
        gates = [less.gates / run.gates for less, run in pairs]
        yield {
            "left out": name,
            "cases": len(pairs),
            "gates": round(geometric_mean(gates), 3),
            "at worst": round(max(gates), 3),
            "depth": round(geometric_mean(less.depth / run.depth for less, run in pairs), 2),
            "CPU time": round(geometric_mean(less.seconds / run.seconds for less, run in pairs), 2),
        }


def _run(data: Path, name: str, options: dict[str, Any]) -> _Run:
    options = options | {"coupling": options.get("coupling") and data / options["coupling"]}
    steps, log, handler = set[str](), logging.getLogger("plan_cnot"), logging.Handler()
    handler.addFilter(lambda told: steps.add(getattr(told, "stage", getattr(told, "start", ""))))
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    began = time.process_time()
    results = [plan_cnot.compile(data / name, seed=seed, jobs=1, **options) for seed in _SEEDS]
    log.removeHandler(handler)
    gates = sum(one.after.two_qubit_gates for one in results)
    depth = sum(one.after.two_qubit_depth for one in results)
    return _Run(gates, depth, time.process_time() - began, steps)


def _without(name: str) -> AbstractContextManager:
    if name not in _STAGES:
        others = [one for one in starts.STARTS if one.name != name]
        return patch.object(entrants, "STARTS", others)
    run = Preset._logged

    def skipping(preset: Preset, stage: Any, state: Any, *rest: Any) -> Any:
        return state if stage.name == name else run(preset, stage, state, *rest)

    return patch.object(Preset, "_logged", skipping)
