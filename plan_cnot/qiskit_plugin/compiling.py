"""From the circuit that Qiskit has routed and translated to the one that `compile` makes of it."""

import os
import warnings
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag

from cnot_core.circuit.operations import Circuit, Kind, Operation, flattened
from cnot_core.circuit.rewriting import Basis
from cnot_core.coupling import Coupling
from cnot_core.errors import InputError, NoPlanError
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.inputs import Input
from plan_cnot.passes.recovery import recovered, unrouted
from plan_cnot.passes.routing import Router
from plan_cnot.pipeline import run
from plan_cnot.qiskit_plugin.device import Device
from plan_cnot.qiskit_plugin.history import History, layouts_of
from plan_cnot.qiskit_plugin.memory import Memory, RememberingJob
from plan_cnot.qiskit_plugin.orders import Orders
from plan_cnot.qiskit_plugin.states import State
from plan_cnot.record import Record
from plan_cnot.session import Session
from plan_cnot.settings import CompileSettings
from plan_cnot.verify.chain import Version, check_chain
from plan_cnot.verify.edges import first_off_graph
from plan_cnot.verify.faults import fault


class Compiled(NamedTuple):
    state: State
    facts: dict[str, Any]
    is_native: bool  # `compile` wrote the device's gates itself


class Compiler:
    def __init__(self, device: Device, orders: Orders) -> None:
        self._device, self._orders, self._memory = device, orders, Memory()

    def compiled(self, given: State) -> Compiled:
        """Verified in the device's gates, with the layouts that the user will find."""
        orders, device = self._orders, self._device
        native = Version(from_qiskit(given.circuit), *layouts_of(*given))
        routed = native._replace(circuit=recovered(native.circuit, keeps_rotations=True))
        circuit, qubit_on = unrouted(routed.circuit, routed.initial)
        free = Version(circuit, range(circuit.width), [qubit_on[wire] for wire in routed.final])
        graph = device.graph(range(circuit.width))
        # Qiskit has routed within blocks too, and those swaps hold them to their wires.
        may_route = orders.permute and not _has_entangling_blocks(circuit)
        places = bool(graph and orders.places and may_route and given.properties["layout"])
        start = free if places else routed
        if not places and graph and first_off_graph(routed.circuit.operations, graph.two_way()):
            start = self._round_dead_edges(free, routed, graph, may_route)
        check_chain([lambda: native, lambda: routed, lambda: start])
        inputs = given.properties["num_input_qubits"]
        wires = set(range(circuit.width)) if places else _wires_in_use(start, inputs)
        source, session = Input("the circuit", start.circuit), Session()
        pairs = frozenset(frozenset(op.qubits) for op in circuit.operations if _joins(op))
        job = self._job(source, self._options(start.circuit, graph, wires, places), wires, pairs)
        record = run(lambda *_: job, source, job.settings, session)
        if record.interrupted:
            raise KeyboardInterrupt
        for warning in record.warnings:
            warnings.warn(f"plan-cnot: {warning}", RuntimeWarning, stacklevel=2)
        facts = {
            "effort": orders.effort,
            "placed": places,
            "used_zeros": bool(record.zero),
            "reused_plan": job.has_reused,
        }
        state, is_native = _as_state(record, start, given), job.task.is_native
        if not is_native:
            state = self._translated(state)
        device.check_fit(state.dag, given.dag)
        return Compiled(state, facts, is_native)

    def _options(
        self, circuit: Circuit, graph: Coupling | None, wires: set[int], places: bool
    ) -> dict[str, Any]:
        orders = self._orders
        arcs = (arc for arc in graph.arcs if wires.issuperset(arc)) if graph else ()
        return {
            "coupling": graph and Coupling.from_edges(arcs, size=graph.size),
            "keep_layout": graph is not None and not places,
            "permute": orders.permute,
            "basis": None if self._device.has_rotations else Basis.CLIFFORD_RZ,
            # Qiskit assumes zeros by default, and yet its users rely on getting the operator.
            "zero": "all" if orders.zero and _measures(circuit) else None,
            "effort": orders.effort,
            "time_limit": orders.time_limit,
            "seed": orders.seed,
            "jobs": 1 if os.environ.get("QISKIT_IN_PARALLEL") == "TRUE" else None,
        }

    def _job(
        self, source: Input, options: dict[str, Any], wires: set[int], shape: Hashable
    ) -> RememberingJob:
        """For the device's own gates and costs if `compile` can take them, else for its graph."""
        native = self._device.native
        if native and native.size == options["coupling"].size:
            gates = tuple(gate for gate in native.gates if wires.issuperset(gate.qubits))
            on_device = CompileSettings.among(options | {"coupling": replace(native, gates=gates)})
            with suppress(InputError):
                return RememberingJob(source, on_device, self._memory, shape)
        return RememberingJob(source, CompileSettings.among(options), self._memory, shape)

    def _round_dead_edges(
        self, free: Version, routed: Version, graph: Coupling, may_route: bool
    ) -> Version:
        router = Router(free.circuit, graph.two_way(), permute=True) if may_route else None
        detour = router and router.from_layout(tuple(routed.initial), self._orders.seed)
        if not detour:
            raise NoPlanError("with this layout it cannot keep off the device's dead parts")
        plan = detour.plan
        return Version(plan.circuit, routed.initial, [plan.layout[qubit] for qubit in free.final])

    def _translated(self, state: State) -> State:
        history, native = History(), state.after(self._device.translation())
        for version in (state, native):
            history.add_dag(*version)
        history.verify()
        return native


def _as_state(record: Record, start: Version, given: State) -> State:
    built: QuantumCircuit = record.delivered
    dag = circuit_to_dag(built, copy_operations=False)
    initial = [record.initial_layout[wire] for wire in start.initial]
    final = [record.final_layout[wire] for wire in start.final]
    if (dag.qubits, dag.clbits) != (given.dag.qubits, given.dag.clbits):
        raise fault("it is on other bits than its input")
    state = given.replaced_by(dag, initial, final)
    if layouts_of(*state) != (initial, final):
        raise fault("its layout does not say where its qubits start and end")
    return state


def _wires_in_use(version: Version, inputs: int | None) -> set[int]:
    """A layout that the user chose also says which part of the device to leave alone."""
    operations = (op for op in version.circuit.operations if op.kind is not Kind.BARRIER)
    return {*version.initial[:inputs], *(wire for op in operations for wire in op.qubits)}


def _has_entangling_blocks(circuit: Circuit) -> bool:
    blocks = (op for op in circuit.operations if op.body)
    return any(map(_joins, flattened(blocks)))


def _joins(operation: Operation) -> bool:
    return len(operation.qubits) > 1 and operation.kind is not Kind.BARRIER


def _measures(circuit: Circuit) -> bool:
    return any(op.kind is Kind.MEASURE for op in flattened(circuit.operations))
