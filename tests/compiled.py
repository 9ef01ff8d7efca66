"""Seeded Qiskit circuits for `compile`, and judges of its results that use Qiskit alone."""

import warnings
import zlib
from collections import defaultdict
from itertools import combinations
from math import pi

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import (
    MCXGate,
    PauliEvolutionGate,
    UnitaryGate,
    get_standard_gate_name_mapping,
)
from qiskit.quantum_info import Clifford, Operator, SparsePauliOp, random_clifford, random_unitary

import plan_cnot

STANDARD = {
    name: gate
    for name, gate in get_standard_gate_name_mapping().items()
    if isinstance(gate, Gate) and gate.num_qubits
}
BASES = ["cx", "cz", "ecr", "rzz", "clifford+rz"]
_CLIFFORD_RZ = "cx h s sdg sx sxdg x y z t tdg rz measure reset barrier"
SYMBOLS = [Parameter(name) for name in "abc"]

CLIFFORD = ["cx"] * 5 + ["h", "h", "s", "sdg", "sx", "x", "y", "z", "cz", "cy", "swap"]
CLIFFORD_T = [*CLIFFORD, "t", "t", "tdg", "ccx"]
ROTATIONS = [*CLIFFORD, "t", "rz", "rz", "rx", "ry", "rzz", "cp"]
UNITARY = [*CLIFFORD_T * 3, *STANDARD, "matrix", "defined", "evolution", "tableau", "mcx"]
FENCED = [*ROTATIONS, "barrier", "opaque"]
DYNAMIC = [*ROTATIONS, "measure", "measure", "reset", "reset", "if", "if", "else", "for", "switch"]
EVERYTHING = [*UNITARY, *DYNAMIC * 3, *["barrier", "opaque"] * 4]


def random_circuit(draw, width, gates, kinds, *, edges=None, symbolic=False, measured=False):
    """With `edges`, every gate is on one of them."""
    circuit = QuantumCircuit(width, 2 + width * measured, global_phase=draw.choice([0, 0.7, pi]))

    def angle():
        if symbolic and draw.random() < 0.5:
            return draw.choice([1, 1, -1, 2]) * draw.choice(SYMBOLS) + draw.choice([0, 0, pi / 2])
        return draw.choice([draw.randint(-8, 8) * pi / 4, 0.3, -0.3, draw.uniform(-7, 7)])

    def place(operation):
        size = operation.num_qubits
        if edges is not None and size > 1:
            if size == 2 and edges:
                circuit.append(operation, draw.sample(draw.choice(edges), 2))
        elif size <= width:
            circuit.append(operation, draw.sample(range(width), size))

    def body():
        circuit.h(draw.randrange(width))
        for name in draw.choices(ROTATIONS, k=draw.randint(0, 3)):
            place(_gate(draw, name, angle))

    for kind in draw.choices(kinds, k=gates):
        bit = circuit.clbits[draw.randrange(2)]
        if kind == "measure":
            circuit.measure(draw.randrange(width), bit)
        elif kind == "reset":
            circuit.reset(draw.randrange(width))
        elif kind == "barrier":
            circuit.barrier(draw.sample(range(width), draw.randint(1, width)))
        elif kind not in ("if", "else", "for", "switch"):
            place(_gate(draw, kind, angle))
        elif kind == "for":
            with circuit.for_loop(range(2)):
                body()
        elif kind == "switch":
            with circuit.switch(bit) as case:
                for value in (0, 1):
                    with case(value):
                        body()
        else:
            with circuit.if_test((bit, draw.randrange(2))) as otherwise:
                body()
            if kind == "else":
                with otherwise:
                    body()
    if measured:
        circuit.measure(range(width), range(2, 2 + width))
    return circuit


def _gate(draw, kind, angle):
    seed = draw.randrange(1000)
    if kind == "opaque":
        return Gate(f"opaque{1 + seed % 2}", 1 + seed % 2, [])
    if kind == "matrix":
        return UnitaryGate(random_unitary(2 << seed % 2, seed=seed))
    if kind == "tableau":
        return random_clifford(1 + seed % 3, seed=seed)
    if kind == "mcx":
        return MCXGate(2 + seed % 2, ctrl_state=seed % 4)
    if kind == "evolution":
        return PauliEvolutionGate(SparsePauliOp(draw.choice(["XY", "ZIY", "XXZ"])), angle())
    if kind == "defined":
        inner = QuantumCircuit(2, name=f"defined{seed}", global_phase=0.2)
        inner.cry(angle(), 0, 1)
        inner.sx(0)
        return inner.to_gate()
    return STANDARD[kind].base_class(*(angle() for _ in STANDARD[kind].params))


def compiled(source, **options):
    """A result that failed our own verification comes with a warning, which raises here."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.filterwarnings("ignore", "the fault distance may fall")
        return plan_cnot.compile(source, **{"effort": "fast", "jobs": 1, **options})


def inner_gates(circuit, wires=None):
    """Each operation with its wires, and those of a body in the place of its control flow."""
    for instruction in circuit.data:
        own = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        own = tuple(wires[at] for at in own) if wires else tuple(own)
        if instruction.is_control_flow():
            for block in instruction.operation.blocks:
                yield from inner_gates(block, own)
        else:
            yield instruction.operation, own


def pairs_of(circuit):
    """The two-qubit gates' names and wires."""
    gates = inner_gates(circuit)
    return [(op.name, wires) for op, wires in gates if len(wires) == 2 and op.name != "barrier"]


def line(width):
    return [(wire, wire + 1) for wire in range(width - 1)]


def random_graph(draw, width):
    """Connected, with each edge in one direction."""
    names = draw.sample(range(width), width)
    edges = {(draw.randrange(wire), wire) for wire in range(1, width)}
    edges |= {pair for pair in combinations(range(width), 2) if draw.random() < 0.4 / width}
    return [(names[a], names[b]) for a, b in sorted(edges)]


def random_options(draw, width):
    """For a circuit that is not on the device yet, if there is one."""
    options = {
        "basis": draw.choice(BASES),
        "metric": draw.choice(["count", "count", "depth"]),
        "permute": draw.random() < 0.3,
        "seed": draw.randrange(100),
    }
    if draw.random() < 0.5:
        size = max(2, width + draw.choice([0, 0, 1, 2]))
        island = [(size, size + 1)] * (size < 5 and draw.random() < 0.3)
        options |= {"coupling": random_graph(draw, size) + island, "directed": draw.random() < 0.4}
    return options


def assert_keeps_the_rules(result, circuit, options):
    """Its gates, edges and layouts are those that the options allow, and are counted rightly."""
    basis, pairs, arcs = options.get("basis", "cx"), pairs_of(circuit), options.get("coupling")
    names = {op.name for op, _ in inner_gates(circuit) if not op.name.startswith("opaque")}
    entangler = "cx" if basis == "clifford+rz" else basis
    assert all(len(wires) < 3 or op.name == "barrier" for op, wires in inner_gates(circuit))
    assert {name for name, _ in pairs} <= {entangler, "opaque2"}
    assert basis != "clifford+rz" or names <= {*_CLIFFORD_RZ.split()}
    assert result.after.two_qubit_gates == len(pairs)
    for name, wires in pairs if arcs else ():
        may_turn = name == "opaque2" or not options.get("directed")
        assert wires in arcs or (may_turn and wires[::-1] in arcs)
    if not arcs or options.get("keep_layout"):
        assert list(result.initial_layout) == sorted(result.initial_layout)
        assert options.get("permute") or result.final_layout == result.initial_layout
        cost = "two_qubit_depth" if options.get("metric") == "depth" else "two_qubit_gates"
        assert getattr(result.after, cost) <= getattr(result.before, cost)


def act_alike(before, after, initial=None, final=None, zero=(), *, phase=True):
    """Whether both leave the same mixed state for each classical result, on a random input.

    Opaque gates and barriers act as random gates, so that nothing can have passed them. `phase`
    counts where nothing is measured or reset.
    """
    width = after.num_qubits
    real, imaginary = np.random.default_rng(5).normal(size=(2, *[2] * width))
    state = real + 1j * imaginary
    for qubit in zero:
        np.moveaxis(state, qubit, 0)[1] = 0
    state /= np.linalg.norm(state)
    moved = np.moveaxis(state, range(width), initial or range(width))
    ours, theirs = _ends(before, state, range(width)), _ends(after, moved, final or range(width))
    if phase and not (before.has_control_flow_op() or {"measure", "reset"} & {*before.count_ops()}):
        return np.allclose(*ours.values(), *theirs.values(), rtol=0, atol=1e-7)
    return all(
        np.allclose(_mixed(ours[bits]), _mixed(theirs[bits]), rtol=0, atol=1e-7)
        for bits in {*ours, *theirs}
    )


def is_right(source, result, zero=(), *, phase=True):
    layouts = result.initial_layout, result.final_layout
    return act_alike(source, result.circuit, *layouts, zero, phase=phase)


def same_clifford(before, after, initial, final):
    """At any width. Parameters are set to quarter turns."""
    width, tableaus = after.num_qubits, []
    for circuit in (before, after):
        turns = {p: zlib.crc32(p.name.encode()) % 4 * pi / 2 for p in circuit.parameters}
        bound = circuit.assign_parameters(turns)
        tableaus.append(Clifford(QuantumCircuit(width).compose(bound, range(bound.num_qubits))))
    rows = [*initial, *(width + wire for wire in initial)]
    columns = [*final, *(width + wire for wire in final), 2 * width]
    return np.array_equal(tableaus[0].tableau, tableaus[1].tableau[np.ix_(rows, columns)])


def _mixed(vectors):
    return np.array(vectors).T @ np.array(vectors).conj() if vectors else 0


def _ends(circuit, state, order):
    values = {p: zlib.crc32(p.name.encode()) % 1000 / 137 for p in circuit.parameters}
    bound = circuit.assign_parameters(values)
    start = [((0,) * bound.num_clbits, state * np.exp(1j * float(bound.global_phase)))]
    ends = defaultdict(list)
    for bits, vector in _run(bound, range(bound.num_qubits), range(bound.num_clbits), start):
        ends[bits].append(vector.transpose(list(order)).ravel())
    return ends


def _run(circuit, wires, places, branches):
    """A branch is the classical bits, and a state that is as long as the branch is likely."""
    place_of = dict(zip(circuit.clbits, places, strict=True))
    for instruction in circuit.data:
        operation = instruction.operation
        axes = [wires[circuit.find_bit(qubit).index] for qubit in instruction.qubits]
        own = [place_of[clbit] for clbit in instruction.clbits]
        if instruction.is_control_flow():
            branches = [
                after
                for branch in branches
                for after in _through(operation, axes, own, place_of, branch)
            ]
        elif operation.name in ("measure", "reset"):
            branches = _fewest(after for b in branches for after in _collapsed(axes, own, *b))
        else:
            parts = [[axis] for axis in axes] if operation.name == "barrier" else [axes]
            for part in parts:
                matrix = _matrix(operation, len(part))
                branches = [(bits, _applied(matrix, part, state)) for bits, state in branches]
    return branches


def _through(operation, axes, own, place_of, branch):
    def value(target):
        bits = [target] if target in place_of else target
        return sum(branch[0][place_of[bit]] << at for at, bit in enumerate(bits))

    if operation.name == "for_loop":
        blocks = operation.blocks * len(operation.params[0])
    elif operation.name == "switch_case":
        blocks = [operation.cases()[value(operation.target)]]
    else:
        target, wanted = operation.condition
        blocks = operation.blocks[:1] if value(target) == wanted else operation.blocks[1:]
    branches = [branch]
    for block in blocks:
        branches = _run(block, axes, own, branches)
    return branches


def _collapsed(axes, places, bits, state):
    for value in (0, 1):
        kraus = np.zeros((2, 2))
        kraus[value if places else 0, value] = 1
        written = tuple(value if at in places else bit for at, bit in enumerate(bits))
        yield written, _applied(kraus, axes, state)


def _fewest(branches):
    """The same mixtures, of independent states."""
    grouped, fewest = defaultdict(list), []
    for bits, state in branches:
        grouped[bits].append(state)
    for bits, states in grouped.items():
        _, sizes, rows = np.linalg.svd([state.ravel() for state in states], full_matrices=False)
        fewest += [
            (bits, size * row.reshape(states[0].shape))
            for size, row in zip(sizes, rows, strict=True)
            if size > 1e-10
        ]
    return fewest


def _matrix(operation, size):
    if operation.name.startswith(("opaque", "barrier")):
        return random_unitary(2**size, seed=zlib.crc32(operation.name.encode())).data
    return Operator(operation).data


def _applied(matrix, axes, state):
    front = np.moveaxis(state, axes[::-1], range(len(axes)))
    product = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
    return np.moveaxis(product, range(len(axes)), axes[::-1])
