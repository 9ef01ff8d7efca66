"""Reading what planners print."""

import re

# Fast Downward's notes on the kind of error and on usage, which follow the error itself.
_AFTERWORD = r"(?im)^\s*(?:usage|see http|terminating|tried to use unsupported|unexplained error)"


def expansions(log: str) -> int | None:
    """As Fast Downward and its relatives count them; of a search cut short, the last count."""
    *ended, running = re.split(r"\] Expanded (\d+) state", log.partition("Cumulative stat")[0])
    counts = [*ended[1::2], *re.findall(r" evaluated, (\d+) expanded", running)[-1:]]
    return sum(map(int, counts)) if counts else None


def complaint(printed: list[str]) -> str:
    """The last thing that it said."""
    text = next((text for text in reversed(printed) if text.strip()), "it printed nothing")
    lines = re.split(_AFTERWORD, text)[0].strip().splitlines() or [text]
    return " ".join(lines[-1].split())[:200]
