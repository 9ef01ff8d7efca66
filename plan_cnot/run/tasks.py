"""An input as a task, under the settings."""

from dataclasses import replace

from cnot_core.circuit.operations import Circuit, Kind, flattened, without_swaps
from cnot_core.circuit.terms import as_ladders
from cnot_core.coupling import Coupling
from cnot_core.device import Device
from cnot_core.errors import InputError
from cnot_core.gf2 import matrix_of
from cnot_core.plan import Plan
from cnot_core.task import CircuitTask, MatrixTask
from plan_cnot.formats.files import naming
from plan_cnot.formats.inputs import Input
from plan_cnot.passes.expand import expand, expandable_gates
from plan_cnot.run.settings import CompileSettings, Settings
from plan_cnot.verify.edges import first_hiding_gates, first_off_graph
from plan_cnot.verify.steps import describe


def circuit_task(given: Input, settings: Settings) -> CircuitTask:
    """As wide as the device, expanded if asked, and on the graph unless it is to be routed."""
    circuit = given.content
    assert isinstance(circuit, Circuit)
    coupling = _coupling(given, circuit.width, settings)
    if coupling:
        circuit = replace(circuit, width=coupling.size)
    if settings.expand:
        circuit = _expanded(given.name, circuit, bodies=isinstance(settings, CompileSettings))
    if coupling and (hidden := first_hiding_gates(circuit.operations)):
        raise InputError(
            f"{given.name}: the gates inside {describe(hidden)} cannot be kept to a device; "
            "write them out, or leave out --coupling"
        )
    if coupling and not settings.route:
        _require_on_graph(given.name, circuit, coupling, settings)
    return CircuitTask(
        circuit,
        settings.keep_depth,
        coupling=coupling,
        permute=settings.permute,
        metric=settings.plain_metric,
    )


def matrix_task(given: Input, settings: Settings) -> tuple[MatrixTask, Plan | None]:
    """As wide as the device; and the input's CNOTs, on the graph or not, if it is a circuit."""
    content = given.content
    size = content.width if isinstance(content, Circuit) else len(content)
    coupling = _coupling(given, size, settings)
    width = coupling.size if coupling else size
    if isinstance(content, Circuit):
        circuit = _expanded(given.name, content) if settings.expand else content
        cnots = _only_cnots(given.name, circuit)
        rows, plan = matrix_of(cnots, width), Plan(cnots, tuple(range(width)))
    else:
        rows, plan = (*content, *(1 << wire for wire in range(size, width))), None
    metric = settings.plain_metric
    return MatrixTask(rows, coupling=coupling, permute=settings.permute, metric=metric), plan


def _coupling(given: Input, qubits: int, settings: Settings) -> Coupling | None:
    graph = settings.graph
    if graph is not None and graph.size < qubits:
        raise InputError(f"{given.name} has {qubits} qubits, but the device has only {graph.size}")
    if not isinstance(graph, Device):
        return graph
    if isinstance(settings, CompileSettings):
        return graph.coupling
    # `optimize` takes a circuit that is on the device already, even if an edge has died since.
    placed = None if settings.route else given.content
    operations = flattened(placed.operations) if isinstance(placed, Circuit) else ()
    used = {tuple(sorted(op.qubits)) for op in operations if op.kind is not Kind.BARRIER}
    shunned = graph.dead_edges - used
    arcs = (gate.qubits for gate in graph.gates if tuple(sorted(gate.qubits)) not in shunned)
    return Coupling.from_edges(arcs, directed=settings.directed, size=graph.size)


def _expanded(name: str, circuit: Circuit, *, bodies: bool = False) -> Circuit:
    with naming(name):
        return expand(circuit, bodies=bodies)


def _require_on_graph(name: str, circuit: Circuit, coupling: Coupling, settings: Settings) -> None:
    if isinstance(settings, CompileSettings):  # which turns gates round by itself
        if stray := first_off_graph(as_ladders(circuit.operations), coupling.two_way()):
            dead = settings.device.dead_edges if settings.device else ()
            is_dead = tuple(sorted(stray.qubits)) in dead
            where = "on a dead edge" if is_dead else "not on the coupling graph"
            raise InputError(
                f"{name}: {describe(stray)} is {where}; "
                "without --keep-layout, the circuit is mapped onto the device"
            )
        return
    stray = first_off_graph(circuit.operations, coupling)
    if stray is None:
        return
    if first_off_graph([stray], coupling.two_way()) is None:
        fault = "goes against a one-way edge"
    else:
        fault = "is not on the coupling graph"
    wide = len(stray.qubits) > 2 and expandable_gates(circuit.with_operations([stray]))
    advice = "--expand --route" if wide else "--route"
    raise InputError(f"{name}: {describe(stray)} {fault}; {advice} maps a circuit onto a device")


def _only_cnots(name: str, circuit: Circuit) -> tuple[tuple[int, int], ...]:
    cnots = []
    for op in without_swaps(circuit.operations):
        if op.kind is not Kind.CNOT:
            raise InputError(f"{name}: {describe(op)} is not a CNOT; `optimize` takes any circuit")
        cnots.append((op.qubits[0], op.qubits[1]))
    return tuple(cnots)
