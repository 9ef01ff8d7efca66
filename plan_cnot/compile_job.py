"""The job of `compile`: what it asks of the portfolio, and of the verifier."""

import time
from dataclasses import asdict, replace
from typing import Any

from cnot_core.budget import Budget
from cnot_core.circuit.links import Split
from cnot_core.circuit.measures import CompiledMeasures, Measures, measure, two_qubit_gates
from cnot_core.circuit.operations import Circuit, Kind, flattened
from cnot_core.circuit.rewriting import Basis, Translation
from cnot_core.circuit.terms import as_ladders
from cnot_core.device_weights import weights_of
from cnot_core.errors import InputError
from cnot_core.network import PauliTask
from cnot_core.plan import Block, Layout, Outcome
from plan_cnot.formats.files import naming
from plan_cnot.formats.qasm.origin import QasmOrigin
from plan_cnot.inputs import Form, Input, circuit_task
from plan_cnot.jobs import Candidate, Job
from plan_cnot.passes.basis import in_basis
from plan_cnot.passes.expand import expand, one_gate_conditions
from plan_cnot.passes.known import zero_qubits
from plan_cnot.portfolio.compiling.named import OneProblem, credited
from plan_cnot.portfolio.compiling.rewrites import without_trivial_gates
from plan_cnot.portfolio.compiling.rules import Rules
from plan_cnot.portfolio.compiling.rzz import best_in_rzz
from plan_cnot.portfolio.compiling.version import Version
from plan_cnot.portfolio.registry import is_compiled, require_support
from plan_cnot.settings import ERROR, CompileSettings, Settings
from plan_cnot.verify.compiled import check_links, check_written
from plan_cnot.verify.edges import first_off_graph
from plan_cnot.verify.faults import fault

# Seconds that it takes to write, read back and verify a result, for each operation of the source
# and for each of a list's terms.
_SECONDS_PER_GATE, _SECONDS_PER_TERM = 6e-5, 4e-4
_SECONDS_TO_START = 0.1


class CompileJob(Job):
    task: Rules
    source: Circuit
    scope = "compile"

    def __init__(self, given: Input, settings: Settings) -> None:
        assert isinstance(given.content, Circuit) and isinstance(settings, CompileSettings)
        if settings.reorder_terms and given.terms is None:
            raise InputError(f"{given.name}: --reorder-terms is only for a list of Pauli terms")
        self.settings, self._given, self._qubits = settings, given, given.content.width
        posed = circuit_task(given, settings)
        self.source, self._input = posed.circuit, replace(given.content, width=posed.size)
        with naming(given.name):
            zero = zero_qubits(settings.zero, given.content.width, posed.size)
        origin = self.source.origin
        self.task = Rules(
            coupling=posed.coupling,
            permute=posed.permute,
            metric=posed.metric,
            basis=Basis(settings.basis or Basis.CX),
            places=settings.route,
            zero=zero | given.zeros,
            any_order=settings.reorder_terms,
            keeps_phase=not isinstance(origin, QasmOrigin) or origin.version >= 3,
            device=settings.device,
        )
        require_support(settings.choice, PauliTask, self.task)
        if settings.device and settings.metric == ERROR:
            metric, readout, waiting, _ = weights_of(settings.device)
            self.task = replace(
                self.task, metric=metric, readout_weights=readout, waiting_weight=waiting
            )
        edges = self.task.edges
        self.source_is_legal = not (
            edges and first_off_graph(as_ladders(self.source.operations), edges)
        )
        self.finishing_seconds = _SECONDS_TO_START + sum(
            _SECONDS_PER_TERM if op.kind is Kind.ROTATION else _SECONDS_PER_GATE
            for op in self.source.operations
        ) * (2 if settings.route else 1)
        self._last: tuple[Version, Translation] | None = None

    def plan(self, budget: Budget) -> Candidate:
        began, rules = time.monotonic(), self.task
        start = self.start()
        with naming(self._given.name):
            version, outcome = self.search(start, budget)
        if rules.basis is Basis.RZZ:
            version = best_in_rzz(version, start, rules, budget, is_legal=self.source_is_legal)
        circuit = self._written(version)
        before, after = (
            rules.metric.key(*two_qubit_gates(c.operations))[0] for c in (self.source, circuit)
        )
        wires, seconds = tuple(range(circuit.width)), time.monotonic() - began
        block = Block(wires, before, after, 0, "search", seconds, "planning in the Pauli frame")
        block = credited(block, outcome) if outcome else block
        return Candidate(circuit, version.initial, version.final, [block])

    def search(self, start: Version, budget: Budget) -> tuple[Version, Outcome | None]:
        """With the outcome of the engine, if one solves it alone."""
        rules, choice = self.task, self.settings.choice
        if not is_compiled(choice):
            return OneProblem(start, rules).solved_by(choice, budget)
        from plan_cnot.portfolio.compiling.stages import Compilation

        legal = [start] if self.source_is_legal and rules.places else []
        plain = replace(rules, metric=rules.plain_metric)  # until the searches take weights
        return Compilation(plain, start, legal).result(budget), None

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
        return self._written(Version.of(self._input).moved(self.source))

    def check(self, result: Circuit, initial: Layout, final: Layout) -> None:
        assert self._last is not None
        (version, translation), rules, source = self._last, self.task, self._input
        if version.order is not None:
            if sorted(version.order) != list(range(len(source.operations))):
                raise fault("its order of the terms is not a permutation")
            source = source.with_operations(source.operations[at] for at in version.order)
        wires = tuple(range(source.width))
        if (initial != wires and not rules.places) or (final != initial and not rules.permute):
            raise fault("its qubits have moved")
        last = check_links(source, version.links, rules.zero, initial, final)
        check_written(last, translation, result, rules.basis, rules, source)

    def measured(self, circuit: Circuit) -> Measures:
        plain = measure(circuit.operations)
        others = (Kind.STANDARD, Kind.CUSTOM)
        count, depth = plain.cnots, plain.cnot_depth
        if any(len(op.qubits) == 2 and op.kind in others for op in flattened(circuit.operations)):
            count, depth = two_qubit_gates(circuit.operations)
        return CompiledMeasures(**asdict(plain), two_qubit_gates=count, two_qubit_depth=depth)

    def key(self, measures: Measures) -> tuple[int, int]:
        assert isinstance(measures, CompiledMeasures)
        return self.task.metric.key(measures.two_qubit_gates, measures.two_qubit_depth)

    def facts(self) -> dict[str, Any]:
        assert self._last is not None
        given, zero, order = self._given, self.task.zero, self._last[0].order
        facts: dict[str, Any] = {"zero": zero}
        if self.task.any_order and given.terms:
            acting = range(len(self.source.operations)) if order is None else order
            facts["term_order"] = tuple(given.terms.order(acting))
        if given.form is Form.STATE:
            facts["data_qubits"] = tuple(sorted(set(range(self._qubits)) - zero))
        return facts

    def _written(self, version: Version) -> Circuit:
        rules = self.task
        self._last = version, in_basis(version.circuit, rules.basis, rules.allows)
        return self._last[1].circuit
