"""The plainest conditions, in either format."""

import re

from cnot_core.circuit.operations import Operation
from plan_cnot.formats.qasm.template import Template

_TEST = re.compile(r"if\((?:(!?)\w+(\[\d+\])?|\w+(\[\d+\])?==(\d{1,18}|true|false))\)\{?")
_TRUTHS = {"true": "1", "false": "0"}


def value_tested(condition: Operation) -> int | None:
    """Of an `if` on gates: its first branch runs if its bits, lowest first, have this value."""
    source, is_one_bit = condition.source, len(condition.clbits) == 1
    if isinstance(source, Template):
        if not condition.clbits or not (
            test := _TEST.fullmatch(str(source.parts[0]).replace(" ", ""))
        ):
            return None
        if test[4] is None:
            return int(not test[1]) if is_one_bit else None
        value = int(_TRUTHS.get(test[4], test[4]))
        return value if (is_one_bit or not test[3]) and not value >> len(condition.clbits) else None
    test = getattr(getattr(source, "operation", None), "condition", None)
    is_plain = condition.name == "if_else" and isinstance(test, tuple) and is_one_bit
    return int(test[1]) if is_plain and test and test[1] in (0, 1) else None
