"""Graded benchmark sets: every size, density, graph and variant asked for."""

import json
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any, Literal

from cnot_core.cost import Metric
from cnot_core.errors import InputError
from cnot_core.task import MatrixTask, Variant
from plan_cnot.exchange.folders import write_folder
from plan_cnot.exchange.instances import UNIFORM, Instance
from plan_cnot.exchange.problems import MOST_QUBITS
from plan_cnot.formats.files import PathLike
from plan_cnot.formats.set_index import INDEX, VERSION
from plan_cnot.run.settings import OptimizeSettings

MOST_ENTRIES = 100_000


def generate_set(
    folder: PathLike,
    qubits: Sequence[int],
    *,
    densities: Sequence[float | str] = (UNIFORM,),
    variants: Sequence[str] = (),
    graphs: Sequence[str] = (),
    directed: bool = False,
    circuits: bool = False,
    count: int = 1,
    seed: int = 0,
    format: Literal["pddl", "strips"] | None = None,
    metric: Literal["count", "depth"] = "count",
) -> Path:
    """Writes `count` seeded instances of each grade, and returns the path of their index.

    A density is a number of random CNOTs for each qubit, or "uniform" for any invertible matrix.
    `variants` are among S, W, S+R and W+R; those with R are posed on each of `graphs`. With a
    `format`, each matrix is also written as a planning problem. No file is ever replaced.
    """
    OptimizeSettings(metric=metric, seed=seed)  # checks them
    _check_format(format, circuits, qubits)
    rules = _rules(variants, graphs, directed)
    if not 1 <= count * len(qubits) * len(densities) * len(rules) <= MOST_ENTRIES:
        raise InputError(f"a set must have 1 to {MOST_ENTRIES:,} entries: check --count")
    grades = product(qubits, densities, rules, range(seed, seed + count))
    kind = {"directed": directed, "is_circuit": circuits}
    posed = [
        (Instance(qubits=size, density=density, graph=graph, seed=number, **kind), variant)
        for size, density, (variant, graph), number in grades
    ]
    write_folder(folder, _files(posed, format, Metric(metric)))
    return Path(folder, INDEX)


def _check_format(format: str | None, circuits: bool, qubits: Sequence[int]) -> None:
    if format not in (None, "pddl", "strips"):
        raise InputError(f"--format must be pddl or strips, not {format!r}")
    if format and circuits:
        raise InputError("--format is for matrices; `plan-cnot export` gives a circuit's problems")
    if format and max(qubits, default=0) > MOST_QUBITS:
        raise InputError(f"a planning problem may have {MOST_QUBITS} qubits, not {max(qubits)}")


def _rules(
    names: Sequence[str], graphs: Sequence[str], directed: bool
) -> list[tuple[Variant, str | None]]:
    """Each variant with each graph that it is posed on."""
    if unknown := [name for name in names if name not in list(Variant)]:
        raise InputError(f"--variant must be among {', '.join(Variant)}, not {unknown[0]!r}")
    variants = [Variant(name) for name in names] or [Variant.SR if graphs else Variant.S]
    if bool(graphs) != any("R" in variant for variant in variants):
        raise InputError("the variants S+R and W+R need --coupling, and the others have no graph")
    if directed and not graphs:
        raise InputError("--directed needs a device: add --coupling")
    return [(v, graph) for v in variants for graph in (graphs if "R" in v else [None])]


def _files(
    posed: list[tuple[Instance, Variant]], format: str | None, metric: Metric
) -> Iterator[tuple[str, str]]:
    digests: dict[str, int] = {}
    entries = {}
    for instance, variant in posed:
        entry, files = _entry(instance, variant, format, metric)
        entries[instance.name, variant] = entry
        for name, text in files.items():
            if name not in digests:
                yield name, text
            if digests.setdefault(name, hash(text)) != hash(text):
                raise InputError(f"two of the graphs would both be called {instance.graph_name}")
    index = {"version": VERSION, "metric": str(metric), "instances": list(entries.values())}
    yield INDEX, json.dumps(index, indent=2) + "\n"


def _entry(
    instance: Instance, variant: Variant, format: str | None, metric: Metric
) -> tuple[dict[str, Any], dict[str, str]]:
    """Its line of the index, and the files that the line names."""
    permute = "W" in variant
    files = {
        "file": (instance.name + (".qasm" if instance.is_circuit else ".txt"), instance.text())
    }
    if instance.coupling:
        arcs = json.dumps(sorted(instance.coupling.arcs)) + "\n"
        files["coupling"] = f"graph-n{instance.qubits:03}-{instance.graph_name}.json", arcs
    if format:
        from domains.pddl_text import task_text

        task = MatrixTask(
            instance.matrix, coupling=instance.coupling, permute=permute, metric=metric
        )
        domain, problem = task_text(task, strips=format == "strips")
        files["domain"] = f"domain{'-permuted' * permute}.pddl", domain
        files["problem"] = f"{instance.name}{'-permuted' * permute}.pddl", problem
    entry = {
        **{role: name for role, (name, _) in files.items()},
        "variant": str(variant),
        "qubits": instance.qubits,
        "density": instance.density,
        "cnots": instance.cnots,
        "graph": instance.graph_name,
        "directed": bool(instance.graph and instance.directed),
        "seed": instance.seed,
    }
    return entry, dict(files.values())
