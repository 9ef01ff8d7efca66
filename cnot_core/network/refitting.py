"""A schedule for one network, from the entanglers of a circuit that was planned for another."""

import math
from bisect import bisect, insort
from collections import defaultdict, deque
from collections.abc import Hashable
from itertools import product

from cnot_core.circuit.angle import Angle, pi_times
from cnot_core.circuit.gates import gate, rotations_of
from cnot_core.circuit.operations import Circuit, Kind, Operation, without_swaps
from cnot_core.layout import Layout
from cnot_core.network.reading import network_of
from cnot_core.network.steps import ENTANGLER, Gate, Network, Pin, Schedule, Step
from cnot_core.pauli import CliffordFrame, Pauli, X, Y, Z

_MOST_UNUSED = 0.25  # of the places; past that, a plan of its own would be much shorter
_NAMES = {X: "rx", Y: "ry", Z: "rz"}


def turn(wire: int, letter: int, angle: Angle) -> Operation:
    return gate(_NAMES[letter], wire, params=(angle,))


def refitted(
    network: Network, model: Network, planned: Circuit, initial: Layout
) -> Schedule | None:
    """`planned` does what `model` does, with qubit i starting on wire `initial[i]`.

    Each gate takes the place of one that needs the same Paulis, whatever its angle, or else goes
    after the last entangler. None if some gate or output has no place.
    """
    spelled = _with_the_same_cliffords(model, planned, initial)
    if spelled is None:
        return None
    plan = network_of(spelled, merges=False)
    steps, last_pins = plan.given.steps, _last_pins(plan)

    def at_the_end(needs: tuple[Pauli, ...]) -> tuple[Pin, ...]:
        pins = tuple(last_pins[need[:2]] for need in needs if need[:2] in last_pins)
        return pins if len(pins) == len(needs) else ()

    if not all(map(at_the_end, network.outputs)):
        return None
    places: dict[Hashable, list[int]] = defaultdict(list)
    for at, step in enumerate(steps):
        if step.gate != ENTANGLER:
            places[_kind_of(plan.gates[step.gate])].append(at)
    filled = {at: step for at, step in enumerate(steps) if step.gate == ENTANGLER}
    taken: list[int] = []  # the places of the gates so far, in order

    def is_late_enough(own: Gate, at: int) -> bool:
        later = (network.gates[filled[place].gate] for place in taken[bisect(taken, at) :])
        return not any(_keep_their_order(own, other) for other in later)

    for number, own in enumerate(network.gates):
        free = places[_kind_of(own)]
        place = next((at for at in free if is_late_enough(own, at)), None)
        if place is not None:
            free.remove(place)
            pins = steps[place].pins
        elif (pins := at_the_end(own.needs)) and _needs_no_edge(own):
            place = len(steps) + number
        else:
            return None
        filled[place] = Step(number, pins)
        insort(taken, place)
    unused = (plan.gates[steps[at].gate] for free in places.values() for at in free)
    if sum(not at_the_end(one.needs) for one in unused) > _MOST_UNUSED * len(plan.gates):
        return None
    in_order = (filled[at] for at in sorted(filled))
    on_wires = (Step(step.gate, tuple((initial[q], p) for q, p in step.pins)) for step in in_order)
    return Schedule(tuple(on_wires), initial)


def _with_the_same_cliffords(model: Network, planned: Circuit, initial: Layout) -> Circuit | None:
    """On the model's qubits, with the quarter turns that its angles have swallowed split off.

    Those would change every later Pauli. None unless its rotations are the model's.
    """
    waiting: dict[tuple, deque[Gate]] = defaultdict(deque)
    for one in model.gates:
        if one.is_rotation:
            waiting[one.needs[0][:2]].append(one)
    qubit_on = {wire: qubit for qubit, wire in enumerate(initial)}
    frame, operations = CliffordFrame(planned.width), []
    for operation in without_swaps(op.relabelled(qubit_on) for op in planned.operations):
        qubits, is_plain = operation.qubits, not operation.clbits
        if not (is_plain and operation.kind is Kind.STANDARD and len(qubits) == 1):
            if is_plain and operation.kind is Kind.CNOT:
                frame.cnot(*qubits)
            operations.append(operation)
            continue
        for letter, angle in rotations_of(operation.name, operation.params).turns:
            axis, quarters = frame.axis(qubits[0], letter), _quarters(angle)
            if quarters is None and waiting[axis[:2]]:
                twin = waiting[axis[:2]].popleft()
                own = twin.operation.params[0] * (1 if twin.needs[0] == axis else -1)
                operations.append(turn(qubits[0], letter, own))
                quarters = _quarters(angle - own)
            if quarters is None:
                return None
            frame.turn(qubits[0], letter, quarters)
            operations.append(turn(qubits[0], letter, pi_times(quarters, 2)))
    return planned.with_operations(operations)


def _quarters(angle: Angle) -> int | None:
    if angle.symbols:
        return None
    turns = float(angle) / (math.pi / 2)
    return round(turns) if abs(turns - round(turns)) < 1e-14 else None


def _last_pins(plan: Network) -> dict[tuple, Pin]:
    """The Paulis that are on one wire after its own schedule."""
    frame = CliffordFrame(plan.width)
    for step in plan.given.steps:
        if step.gate == ENTANGLER:
            frame.entangle(*step.pins[0], *step.pins[1])
    return {frame.axis(*pin)[:2]: pin for pin in product(range(plan.width), (X, Y, Z))}


def _kind_of(one: Gate) -> Hashable:
    operation = () if one.is_rotation else (one.operation.name, one.operation.needs)
    return *operation, *(need[:2] for need in one.needs)


def _needs_no_edge(one: Gate) -> bool:
    return len(one.operation.qubits) < 2 or one.operation.kind is Kind.BARRIER


def _keep_their_order(first: Gate, second: Gate) -> bool:
    if not set(first.operation.clbits).isdisjoint(second.operation.clbits):
        return True
    return not all(a.commutes_with(b) for a in first.needs for b in second.needs)
