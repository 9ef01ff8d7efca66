"""Which qubits start in |0⟩, as a user names them."""

import re
from collections.abc import Iterable, Iterator
from numbers import Integral

from cnot_core.errors import InputError

Zero = str | Iterable[int] | None
_ITEM = re.compile(r"\s*([0-9]{1,18})\s*(?:-\s*([0-9]{1,18})\s*)?")


def zero_qubits(zero: Zero, qubits: int, wires: int = 0) -> frozenset[int]:
    """From "all", a text such as "0,3-5", or numbers below `qubits`.

    "all" takes in the spare wires too, if there are more `wires` than qubits.
    """
    if zero is None:
        return frozenset()
    if isinstance(zero, str) and zero.strip() == "all":
        return frozenset(range(max(qubits, wires)))
    if isinstance(zero, bytes) or not isinstance(zero, Iterable):
        raise InputError(f'zero takes "all" or a list of qubits, not {zero!r:.40}')
    found: set[int] = set()
    for qubit in _listed(zero) if isinstance(zero, str) else zero:
        if isinstance(qubit, bool) or not isinstance(qubit, Integral):
            raise InputError(f"zero takes the numbers of qubits, not {qubit!r:.40}")
        if not 0 <= int(qubit) < qubits:
            has = f"qubits 0 to {qubits - 1}" if qubits else "no qubits"
            raise InputError(f"--zero names qubit {qubit}, but the circuit has {has}")
        found.add(int(qubit))
    return frozenset(found)


def _listed(text: str) -> Iterator[int]:
    for item in text.split(","):
        if not (match := _ITEM.fullmatch(item)):
            raise InputError(f"--zero takes `all` or qubits such as 0,3-5, not {item!r:.40}")
        first, last = int(match[1]), int(match[2] or match[1])
        if first > last:
            raise InputError(f"--zero has the range {first}-{last}: write {last}-{first}")
        yield from range(first, last + 1)
