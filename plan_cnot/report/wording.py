"""Numbers and units in the words that all views share."""

from collections.abc import Sequence

MOST_LISTED = 20  # wires


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(wires: Sequence[int], most: int = MOST_LISTED) -> str:
    rest = f" and {len(wires) - most:,} more" if len(wires) > most else ""
    return " ".join(map(str, wires[:most])) + rest


def chance(probability: float) -> str:
    return f"{probability:.1%}" if probability >= 1e-3 else f"{probability:.1e}"
