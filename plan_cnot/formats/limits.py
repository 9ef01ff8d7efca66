"""The largest inputs that we take. Readers check these before they allocate."""

from cnot_core.errors import InputError

MAX_QUBITS = 8192
MAX_CLBITS = 1 << 20
MAX_OPERATIONS = 4_000_000  # with broadcasts, unrolled loops and nested definitions spelled out
MAX_NESTING = 64  # of definitions, blocks and includes
MAX_FILE_BYTES = 256 << 20


def check_limit(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        shown = f"{amount:,}" if amount < 10**15 else "too many"
        raise InputError(f"{shown} {what}: the limit is {limit:,}")
