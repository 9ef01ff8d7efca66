"""JSON documents, checked against the types that describe them."""

import json
from collections import Counter
from typing import Any, TypeVar

import msgspec

from cnot_core.errors import InputError

_Shape = TypeVar("_Shape")


def parse_document(text: str, shape: type[_Shape], **versions: int) -> _Shape:
    """The `versions` are checked first, since another version may have any shape."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None
    try:
        for key, ours in versions.items():
            heading = msgspec.defstruct("Heading", [("version", int)], rename={"version": key})
            (theirs,) = msgspec.structs.astuple(msgspec.convert(document, heading, strict=False))
            if theirs != ours:
                raise InputError(f"it has {key} {theirs}, and this plan-cnot reads {ours}")
        return msgspec.convert(document, shape, strict=False)
    except (msgspec.ValidationError, UnicodeError) as error:
        raise InputError(f"{error!s:.200}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers silently keep the last of two values under one key."""
    if len(found := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {key[:40]!r} is given twice")
    return found
