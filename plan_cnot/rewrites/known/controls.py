"""What is left of a gate on several qubits when something is known of its operands."""

from cnot_core.circuit.angle import Angle
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Operation
from cnot_core.pauli import LETTERS, X, Y, Z
from plan_cnot.rewrites.known.knowledge import ENTANGLER_LETTERS, Knowledge

Remainder = tuple[tuple[Operation, ...], Angle]  # gates, and a global phase
_NOTHING: Remainder = (), Angle()

# For each operand, a letter whose value 1 turns the gate off, and the gate that its value -1 leaves
# on the other operands. None: there is no standard gate for that.
_CONTROLS: dict[str, tuple[tuple[int, str | None], ...]] = {
    "cx": ((Z, "x"), (X, "z")),
    "cy": ((Z, "y"), (Y, "z")),
    "cz": ((Z, "z"),) * 2,
    "cs": ((Z, "s"),) * 2,
    "csdg": ((Z, "sdg"),) * 2,
    "cp": ((Z, "p"),) * 2,
    "cu1": ((Z, "p"),) * 2,
    "csx": ((Z, "sx"), (X, "s")),
    "ch": ((Z, "h"),),
    "crx": ((Z, "rx"),),
    "cry": ((Z, "ry"),),
    "crz": ((Z, "rz"),),
    "cu3": ((Z, "u"),),
    "cu": ((Z, "u"),),
    "ccx": ((Z, "cx"), (Z, "cx"), (X, "cz")),
    "ccz": ((Z, "cz"),) * 3,
    "cswap": ((Z, "swap"),),
    "rccx": ((Z, None),),
    "rcccx": ((Z, None),) * 2,
    "c3sx": ((Z, None), (Z, None), (Z, None), (X, None)),
}
_TURNED_ABOUT = {"crx": X, "cry": Y, "crz": Z}


def remainder(operation: Operation, known: Knowledge) -> Remainder | None:
    """None if the gate must stay as it is."""
    name, wires, params = operation.name, operation.qubits, operation.params
    controls = _CONTROLS.get(name, ())
    values = [known.value((w, letter)) for w, (letter, _) in zip(wires, controls, strict=False)]
    if 1 in values:
        return _NOTHING
    for at, value in enumerate(values):
        if value and (left := controls[at][1]):
            others = wires[:at] + wires[at + 1 :]
            phase = params[3] if name == "cu" else Angle()
            return (gate(left, *others, params=params[:3]),), phase
    if name in ENTANGLER_LETTERS:
        if value := known.value(*zip(wires, ENTANGLER_LETTERS[name], strict=True)):
            return ((gate("z", wires[0]),), Angle()) if value > 0 else _NOTHING
    elif name in _TURNED_ABOUT:
        if value := known.value((wires[1], _TURNED_ABOUT[name])):
            return (gate("p", wires[0], params=(params[0] * -value / 2,)),), Angle()
    elif name in ("swap", "cswap"):
        a, b = wires[-2:]
        if any(known.value((a, p)) * known.value((b, p)) > 0 for p in LETTERS):
            return _NOTHING
    return None
