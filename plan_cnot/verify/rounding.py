"""What rounding may cost in a check that works with floats."""

_ALLOWED, _ALLOWED_FOR_EACH_GATE = 1e-9, 2e-14


class Rounding:
    """All differences add up, so that many small ones cannot pass for none."""

    def __init__(self, gates: int) -> None:
        self._left = _ALLOWED + _ALLOWED_FOR_EACH_GATE * gates

    def allows(self, difference: float) -> bool:
        self._left -= difference
        return self._left >= 0  # false for a NaN too
