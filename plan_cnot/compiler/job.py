"""The job of `compile`: what it asks of the portfolio, and of the verifier."""

import math
import time
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

from cnot_core.budget import Budget
from cnot_core.circuit.links import Split
from cnot_core.circuit.measures import CompiledMeasures, Measures, measure, two_qubit_gates
from cnot_core.circuit.operations import Circuit, Kind, flattened
from cnot_core.circuit.rewriting import Basis
from cnot_core.circuit.terms import as_ladders
from cnot_core.device_weights import weights_of
from cnot_core.errors import InputError
from cnot_core.estimate import DeviceMeasures
from cnot_core.network import PauliTask
from cnot_core.plan import Block, Layout, Outcome
from plan_cnot.compiler.finishing import Finished, Finisher, uses_dead_qubits
from plan_cnot.compiler.fitting import naming_dead_parts, require_fit
from plan_cnot.compiler.named import by_one_engine, credited
from plan_cnot.compiler.rewrites import without_trivial_gates
from plan_cnot.compiler.rules import Rules
from plan_cnot.compiler.rzz import best_in_rzz
from plan_cnot.compiler.timing import Reserve
from plan_cnot.compiler.version import Version
from plan_cnot.formats.devices.targets import target_of
from plan_cnot.formats.files import naming
from plan_cnot.formats.inputs import Form, Input
from plan_cnot.formats.qasm.origin import QasmOrigin
from plan_cnot.passes.borrowing import with_qubits_borrowed
from plan_cnot.passes.expand import expand, one_gate_conditions
from plan_cnot.passes.known import zero_qubits
from plan_cnot.run.job import Candidate, Job
from plan_cnot.run.registry import is_compiled, require_support
from plan_cnot.run.settings import ERROR, CompileSettings, Settings
from plan_cnot.run.tasks import circuit_task
from plan_cnot.verify.compiled import check_links, check_native, check_written
from plan_cnot.verify.edges import first_off_graph
from plan_cnot.verify.faults import fault
from plan_cnot.verify.native import first_foreign
from plan_cnot.verify.placement import check_placement


class CompileJob(Job):
    task: Rules
    source: Circuit
    scope = "compile"

    def __init__(self, given: Input, settings: Settings) -> None:
        assert isinstance(given.content, Circuit) and isinstance(settings, CompileSettings)
        if settings.reorder_terms and given.terms is None:
            raise InputError(f"{given.name}: --reorder-terms is only for a list of Pauli terms")
        with naming(given.name):
            given = replace(given, content=with_qubits_borrowed(given.content))
        assert isinstance(given.content, Circuit)
        self.settings, self._given, self._qubits = settings, given, given.content.width
        posed = circuit_task(given, settings)
        self.source, self._input = posed.circuit, replace(given.content, width=posed.size)
        with naming(given.name):
            zero = zero_qubits(settings.zero, given.content.width, posed.size)
        origin, device = self.source.origin, settings.device
        is_native = device is not None and settings.basis is None
        if device is None and settings.basis is None and target_of(settings.coupling):
            raise InputError("the backend has none of the gates cx, cz, ecr and rzz: add --basis")
        own_basis = Basis.RZZ if device and device.rotations else Basis.CX
        self.task = Rules(
            coupling=posed.coupling,
            permute=posed.permute,
            metric=posed.metric,
            basis=Basis(settings.basis or own_basis),
            places=settings.route,
            zero=zero | given.zeros,
            any_order=settings.reorder_terms,
            keeps_phase=not isinstance(origin, QasmOrigin) or origin.version >= 3,
            device=device,
            is_native=is_native,
        )
        require_support(settings.choice, PauliTask, self.task)
        if device:
            with naming(given.name):
                require_fit(self.source, device, self.task)
        if device and settings.metric == ERROR:
            metric, readout, waiting, self._unit = weights_of(device)
            self.task = replace(
                self.task, metric=metric, readout_weights=readout, waiting_weight=waiting
            )
        edges = self.task.edges
        self.source_is_legal = not (
            (edges and first_off_graph(as_ladders(self.source.operations), edges))
            or (device and uses_dead_qubits(self.source, device))
        )
        self._reserve = Reserve(self.source, on_device=device is not None)
        self.finishing_seconds = self._reserve.seconds
        self._last: Finished | None = None

    def plan(self, budget: Budget) -> Candidate:
        began, rules = time.monotonic(), self.task
        start = self.start()
        with naming(self._given.name), naming_dead_parts(rules.device):
            version, outcome = self.search(start, budget)
        versions = [version]
        if rules.basis is Basis.RZZ:
            best = best_in_rzz(version, start, rules, budget, is_legal=self.source_is_legal)
            versions = [best, version] if rules.is_native and best is not version else [best]
        found = self._finisher.best(versions, budget)
        if rules.by_error and self.source_is_legal:
            found = self._finisher.least([found, self._unchanged])
        elif self.source_is_legal and self._cost(found) == self._cost_before():
            found = min(found, self._unchanged, key=self._tie_break)
        self._last, before, after = found, self._cost_before(), self._cost(found)
        wires, seconds = tuple(range(found.circuit.width)), time.monotonic() - began
        block = Block(wires, before, after, 0, "search", seconds, "planning in the Pauli frame")
        block = credited(block, outcome) if outcome else block
        return Candidate(found.circuit, *found.layouts, [block])

    def search(self, start: Version, budget: Budget) -> tuple[Version, Outcome | None]:
        """With the outcome of the engine, if one solves it alone."""
        rules, choice = self.task, self.settings.choice
        if not is_compiled(choice):
            return by_one_engine(start, rules, choice, budget)
        from plan_cnot.compiler.compilation import Compilation
        from plan_cnot.compiler.stages import compiled

        compilation = Compilation(rules, start, self.placed(start), overrun=self._reserve.overrun)
        return compiled(compilation, budget), None

    def placed(self, start: Version) -> list[Version]:
        """Versions that are on the device already, where the search has to place the circuit."""
        return [start] if self.source_is_legal and self.task.places else []

    def start(self) -> Version:
        """The source, less what known states and final measurements make trivial."""
        version, rules = Version.of(self._input), self.task
        if rules.any_order:  # what is trivial depends on the order
            return version
        version = without_trivial_gates(version, rules)
        expanded = self.source if not version.links else expand(version.circuit, bodies=True)
        version = version.moved(expanded)
        if rules.places and any(len(op.body) > 1 for op in expanded.operations):
            version = version.followed_by(Split(one_gate_conditions(expanded)))
        return without_trivial_gates(version, rules)

    def unchanged(self) -> Circuit:
        self._last = self._unchanged
        return self._last.circuit

    def check(self, result: Circuit, initial: Layout, final: Layout) -> None:
        assert self._last is not None
        (version, placement, translation, _), rules, source = self._last, self.task, self._input
        if version.order is not None:
            if sorted(version.order) != list(range(len(source.operations))):
                raise fault("its order of the terms is not a permutation")
            source = source.with_operations(source.operations[at] for at in version.order)
        wires = tuple(range(source.width))
        if (initial != wires and not rules.places) or (final != initial and not rules.permute):
            raise fault("its qubits have moved")
        starts, ends = version.initial, version.final
        last = check_links(source, version.links, rules.zero, starts, ends)
        if placement:
            check_placement(last, placement, {ends[qubit] for qubit in self._finisher.idle_zeros})
            last = placement.circuit
            starts = tuple(placement.initial[wire] for wire in starts)
            ends = tuple(placement.final[wire] for wire in ends)
        if (starts, ends) != (initial, final):
            raise fault("its layouts are not those that its steps lead to")
        if rules.device and rules.is_native:
            zero = {initial[qubit] for qubit in rules.zero}
            check_native(last, translation, result, rules.device, zero, source)
        else:
            check_written(last, translation, result, rules.basis, rules, source)

    def measured(self, circuit: Circuit) -> Measures:
        plain = measure(circuit.operations)
        others = (Kind.STANDARD, Kind.CUSTOM)
        count, depth = plain.cnots, plain.cnot_depth
        if any(len(op.qubits) == 2 and op.kind in others for op in flattened(circuit.operations)):
            count, depth = two_qubit_gates(circuit.operations)
        counts = {**asdict(plain), "two_qubit_gates": count, "two_qubit_depth": depth}
        if not (self.task.device and self.task.device.has_error_rates):
            return CompiledMeasures(**counts)
        found = self._last
        if circuit is self.source:
            found = self._unchanged if self.source_is_legal else None
        if not (found and found.estimate):
            return DeviceMeasures(**counts, success_probability=None, duration=None, loss=None)
        loss, seconds = found.estimate
        return DeviceMeasures(
            **counts, success_probability=math.exp(-loss), duration=seconds, loss=loss
        )

    def key(self, measures: Measures) -> tuple[int, int]:
        assert isinstance(measures, CompiledMeasures)
        if self.task.by_error and isinstance(measures, DeviceMeasures):
            return round((measures.loss or 0) / self._unit), measures.two_qubit_gates
        return self.task.metric.key(measures.two_qubit_gates, measures.two_qubit_depth)

    def facts(self) -> dict[str, Any]:
        assert self._last is not None
        given, zero, order = self._given, self.task.zero, self._last.version.order
        facts: dict[str, Any] = {"zero": zero, "input_qubits": self._qubits}
        if self.task.any_order and given.terms:
            acting = range(len(self.source.operations)) if order is None else order
            facts["term_order"] = tuple(given.terms.order(acting))
        if given.form is Form.STATE:
            facts["data_qubits"] = tuple(sorted(set(range(self._qubits)) - zero))
        return facts

    @cached_property
    def _finisher(self) -> Finisher:
        rules, idle = self.task, set(self.task.zero if self.task.device else ())
        for operation in self.source.operations if idle else ():
            if operation.kind is not Kind.BARRIER:
                idle.difference_update(operation.qubits)
        return Finisher(rules, self._qubits, frozenset(idle))

    @cached_property
    def _unchanged(self) -> Finished:
        """A legal source in the result's gates, or the very input if the device can run that."""
        device, given = self.task.device, self._input
        if (
            device
            and self.task.is_native
            and not first_foreign(given.operations, device)
            and all(op.kind is not Kind.CUSTOM for op in flattened(given.operations))
        ):
            return self._finisher.as_it_is(given)
        return self._finisher.in_place(Version.of(given).moved(self.source))

    def _cost(self, found: Finished) -> int:
        if self.task.by_error and found.estimate:
            return round(found.estimate.loss / self._unit)
        return self.task.metric.key(*two_qubit_gates(found.circuit.operations))[0]

    def _tie_break(self, found: Finished) -> tuple[int, ...]:
        """Where no two-qubit gate was saved, the input's own one-qubit gates may be the fewer."""
        operations = found.circuit.operations
        by_rotations = self.task.basis is Basis.CLIFFORD_RZ
        rotations = sum(op.name in ("t", "tdg", "rz") for op in operations) if by_rotations else 0
        key = self.task.metric.key(*two_qubit_gates(operations))
        return *key, rotations, measure(operations).depth, len(operations)

    def _cost_before(self) -> int | None:
        if self.task.by_error:
            return self._cost(self._unchanged) if self.source_is_legal else None
        return self.task.metric.key(*two_qubit_gates(self.source.operations))[0]
