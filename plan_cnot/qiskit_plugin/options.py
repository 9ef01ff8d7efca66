"""The options that a plugin hands on to `optimize` or `synthesize`."""

from collections.abc import Callable, Collection
from difflib import get_close_matches
from inspect import Parameter, signature


def options_of(function: Callable, *, but: Collection[str]) -> list[str]:
    parameters = signature(function).parameters.values()
    return [p.name for p in parameters if p.kind is Parameter.KEYWORD_ONLY and p.name not in but]


def refusal(plugin: str, option: str, known: Collection[str]) -> str:
    guesses = [f"; did you mean {guess!r}?" for guess in get_close_matches(option, known, n=1)]
    return "".join([f"{plugin} does not take {option!r}", *guesses])
