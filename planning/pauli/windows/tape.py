"""Turns a schedule into a tape (see `planning.kernels.pins`), and a rewritten tape back.

Here a pin's low bits are a letter, gate 0 is an entangler, and an operand that needs both its Z
and its X has two pins. So has each classical bit, on a wire past the qubits.
"""

import numpy as np

from cnot_core.frame import Placement, placement
from cnot_core.network import ENTANGLER, Network, Schedule, Step, entangler
from cnot_core.pauli import X, Z
from cnot_core.task import Task
from planning.kernels.pins import GATE_SHIFT, IN_PLACE, LAST, SEALS, WIRE_SHIFT, Tape, wires_of


class Codec:
    def __init__(self, network: Network, rules: Task) -> None:
        self._qubits = network.width
        classical: dict[int, int] = {}
        self._flags, self._classical_pins = [], []
        for number, gate in enumerate(network.gates, 1):
            operation = gate.operation
            moves = gate.is_rotation or placement(operation, rules) is Placement.ANYWHERE
            self._flags.append(number << GATE_SHIFT | (0 if moves else IN_PLACE))
            # An operation on no wire at all still needs a pin: it gets a classical wire of its own.
            clbits = operation.clbits if operation.clbits or gate.needs else (-1,)
            wires = [classical.setdefault(bit, network.width + len(classical)) for bit in clbits]
            self._classical_pins.append([(wire, letter) for wire in wires for letter in (Z, X)])
        self._flags.append(0)  # so that ENTANGLER is an index too
        self._classical_pins.append([])
        self.wires = network.width + len(classical)
        for number in network.seals:
            self._flags[number] |= SEALS

    def tape(self, schedule: Schedule) -> Tape:
        tape = []
        for gate, pins in schedule.steps:
            flags = self._flags[gate]
            for wire, letter in (*pins, *self._classical_pins[gate]):
                tape.append(flags | wire << WIRE_SHIFT | letter)
            tape[-1] |= LAST
        return np.array(tape, np.int64)

    def steps(self, tape: Tape) -> tuple[Step, ...]:
        steps, pins = [], []
        columns = wires_of(tape), tape & 3, tape & LAST, (tape >> GATE_SHIFT) + ENTANGLER
        for wire, letter, is_last, gate in zip(*(c.tolist() for c in columns), strict=True):
            if wire < self._qubits:
                pins.append((wire, letter))
            if is_last:
                is_plain = gate == ENTANGLER  # equal ones are then one object
                steps.append(entangler(*pins[0], *pins[1]) if is_plain else Step(gate, tuple(pins)))
                pins = []
        return tuple(steps)
