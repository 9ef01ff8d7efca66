"""The error that every check raises."""

from cnot_core.errors import EngineError


def fault(reason: str) -> EngineError:
    return EngineError(f"a result failed verification: {reason}")
