"""The index of a generated set, which says on what graph and in what variant each file is posed."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from cnot_core.cost import Metric
from cnot_core.errors import InputError
from cnot_core.task import Variant
from plan_cnot.formats.files import decode, naming, read_bytes

INDEX = "index.json"
VERSION = 1


class Rules(NamedTuple):
    variant: Variant
    graph: Path | None
    directed: bool
    metric: Metric


class Posed(NamedTuple):
    path: Path
    rules: Rules


def read_set_index(folder: Path) -> dict[str, list[Posed]]:
    """For each file of the set in `folder`, the instances that it stands for: all of them for the
    index, and none for a graph or a domain. Empty if there is no set."""
    path = folder / INDEX
    if not path.is_file():
        return {}
    content = read_bytes(path)
    if content and b'"instances"' not in content.replace(b"\0", b""):  # a matrix may be called so
        return {}
    text = decode(content, str(path))
    with naming(str(path)):
        try:
            return _instances(json.loads(text), folder)
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            fault = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:100]
            raise InputError(f"this index of a set is damaged: {fault}") from None


def _instances(index: Any, folder: Path) -> dict[str, list[Posed]]:
    if index["version"] != VERSION:
        version = repr(index["version"])[:20]
        raise InputError(f"it has version {version}, and this plan-cnot reads {VERSION}")
    instances: dict[str, list[Posed]] = defaultdict(list, {INDEX: []})
    for entry in index["instances"]:
        variant = Variant(entry["variant"])
        graph = folder / entry["coupling"] if "R" in variant else None
        rules = Rules(variant, graph, bool(graph and entry["directed"]), Metric(index["metric"]))
        for name in filter(None, (INDEX, entry["file"], entry.get("problem"))):
            instances[name].append(Posed(folder / entry["file"], rules))
        for name in filter(None, map(entry.get, ("coupling", "domain"))):
            instances[name] = []
    return dict(instances)
