"""Seeded tasks in the Pauli frame, and a plain replay of their schedules."""

from cnot_core.circuit.angle import pi_times
from cnot_core.circuit.gates import gate
from cnot_core.circuit.operations import Circuit, Kind, Need, Operation, cnot
from cnot_core.circuit.terms import rotation
from cnot_core.cost import Metric, Weighted
from cnot_core.coupling import Coupling
from cnot_core.loss import Loss
from cnot_core.network import ENTANGLER, PauliTask, network_of
from tests.compiled import random_graph

_MEASURE = Operation(Kind.MEASURE, "measure", (), (Need.Z,))
_OPAQUE = Operation(Kind.CUSTOM, "opaque", (), (Need.BOTH, Need.X))
KINDS = {
    "Clifford": ["cx", "cx", "h", "s"],
    "Clifford+T": ["cx", "cx", "cx", "h", "s", "t", "t"],
    "terms": ["term"],
    "dynamic": ["cx"] * 12 + ["h", "s", "t"] * 2 + ["measure", "opaque"],
}


def random_task(draw, kind, width, count, coupling=None, **rules):
    """Its own schedule keeps to the graph, unless `moves_inputs`."""
    arcs = sorted(coupling.arcs) if coupling and not rules.get("moves_inputs") else None
    operations = []
    for name in draw.choices(KINDS[kind], k=count):
        wires = list(draw.choice(arcs)) if arcs else draw.sample(range(width), 2)
        if name == "term":
            for _ in range(draw.randrange(5)):
                near = coupling.neighbours[wires[-1]] if arcs else range(width)
                wires += [wire for wire in [draw.choice(list(near))] if wire not in wires]
            factors = [(wire, draw.randint(1, 3)) for wire in wires]
            operations.append(rotation(factors, pi_times(1, 7)))
        elif name == "measure":
            operations.append(_MEASURE._replace(qubits=(wires[0],), clbits=(draw.randrange(2),)))
        elif name in ("cx", "opaque"):
            operations.append(cnot(*wires) if name == "cx" else _OPAQUE.on(wires))
        else:
            operations.append(gate(name, wires[0]))
    circuit = Circuit(coupling.size if coupling else width, tuple(operations))
    network = network_of(circuit, merges=not rules.get("any_order"))
    return PauliTask(network, coupling=coupling, **rules)


def task_to_route(draw, kind, *, by_error):
    """On a random graph, whose edges differ widely if `by_error`."""
    width = draw.choice([2, 3, 6, 11])
    size = width + draw.choice([0, 0, 4])
    coupling, metric = Coupling.from_edges(random_graph(draw, size)), Metric.COUNT
    if by_error:
        metric = loss_of({arc: draw.choice([1, 60, 5000]) for arc in coupling.arcs}, size)
    free_ends = {"moves_inputs": True, "permute": True}
    return random_task(draw, kind, width, 40, coupling, metric=metric, **free_ends)


def anticommute(p, q):
    """Of letters, where Z is 1, X is 2 and Y is 3."""
    return 0 != p != q != 0


def entangled(letters, a, p, b, q):
    """A Pauli, as {wire: letter}, after C(P, Q)."""
    on_a, on_b = letters.get(a, 0), letters.get(b, 0)
    new = {**letters, a: on_a ^ p * anticommute(on_b, q), b: on_b ^ q * anticommute(on_a, p)}
    return {wire: letter for wire, letter in new.items() if letter}


def loss_of(weights, width, waiting=4.0):
    arcs = Weighted.from_weights(Metric.COUNT, weights).weights
    return Loss(Metric.COUNT, arcs, waiting, (0.0,) * width)


def flaw_in(schedule, task):
    """Words for the first rule that it breaks, or None."""
    network, initial = task.network, schedule.initial
    if sorted(initial) != list(range(task.size)):
        return "the start is no permutation"
    if not task.moves_inputs and initial != network.given.initial:
        return "inputs have moved"

    def spelled(paulis):
        letters = (
            {w: p.z >> q & 1 | (p.x >> q & 1) << 1 for q, w in enumerate(initial)} for p in paulis
        )
        return [{wire: letter for wire, letter in one.items() if letter} for one in letters]

    waiting = {number: spelled(one.needs) for number, one in enumerate(network.gates)}
    outputs, sealed = [spelled(pair) for pair in network.outputs], set()
    for number, pins in schedule.steps:
        wires = tuple(dict.fromkeys(wire for wire, _ in pins))
        is_barrier = number >= 0 and network.gates[number].operation.kind is Kind.BARRIER
        if sealed.intersection(wires) and not is_barrier:
            return "a wire is used after its last measurement"
        if task.coupling and len(wires) == 2 and wires not in task.coupling.arcs:
            return "a step is off the graph"
        if number == ENTANGLER:
            if len(wires) != 2 or not all(letter for _, letter in pins):
                return "an entangler lacks an end"
            for paulis in (*waiting.values(), *outputs):
                paulis[:] = [
                    pauli
                    if pauli.keys().isdisjoint(wires)
                    else entangled(pauli, *pins[0], *pins[1])
                    for pauli in paulis
                ]
        elif waiting.pop(number, None) != [dict([pin]) for pin in pins]:
            return "a gate does not get what it needs"
        elif not task.any_order and any(
            other < number and _clash(network.gates[other], network.gates[number])
            for other in waiting
        ):
            return "a gate comes too early"
        sealed.update(wires if number in network.seals else ())
    if waiting:
        return "a gate is left out"
    for home, (z, x) in zip(initial, outputs, strict=True):
        if len({*z, *x}) > 1 or not (task.permute or home in z):
            return "an output is not where it belongs"
    return None


def _clash(first, second):
    shared = {*first.operation.clbits} & {*second.operation.clbits}
    return shared or any(
        ((p.z & q.x) ^ (p.x & q.z)).bit_count() % 2 for p in first.needs for q in second.needs
    )
