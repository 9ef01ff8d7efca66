"""Numbers and units in the words that all views share."""

from collections.abc import Sequence

from plan_cnot.run.settings import ERROR, CompileSettings, Settings

MOST_LISTED = 20  # wires


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(wires: Sequence[int], most: int = MOST_LISTED) -> str:
    rest = f" and {len(wires) - most:,} more" if len(wires) > most else ""
    return " ".join(map(str, wires[:most])) + rest


def chance(probability: float) -> str:
    return f"{probability:.1%}" if probability >= 1e-3 else f"{probability:.1e}"


def cost_unit(settings: Settings) -> str:
    """Of the costs in a run's history and blocks."""
    metric = settings.plain_metric
    if not isinstance(settings, CompileSettings):
        return metric.unit
    if settings.metric == ERROR:
        return "error weight"
    return "two-qubit depth" if metric.by_depth else "two-qubit gates"
