"""The choice between our result and that of Qiskit's optimization stage."""

import logging
import time
from typing import Any

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import PassManager
from qiskit.transpiler.basepasses import TransformationPass

from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.qiskit_plugin.compiling import Compiler
from plan_cnot.qiskit_plugin.constraints import Constraints
from plan_cnot.qiskit_plugin.exits import require_sound_exits
from plan_cnot.qiskit_plugin.history import History
from plan_cnot.qiskit_plugin.orders import Orders
from plan_cnot.qiskit_plugin.passes import warn_of_fallback
from plan_cnot.qiskit_plugin.scores import Score, gates_by_edge, score_of
from plan_cnot.qiskit_plugin.states import State
from plan_cnot.run.session import rare_collections

# Qiskit takes a fidelity of 1 - 1e-9 for exact, which lets a matrix's entries be this far out.
_QISKITS_ROUNDING = 1e-4
_log = logging.getLogger("plan_cnot.qiskit")


class BetterResult(TransformationPass):
    """Ours wins only if it is verified, and its `Score` beats that of Qiskit's.

    `alone` and `afterwards` are each Qiskit's stage.
    """

    def __init__(
        self, constraints: Constraints, orders: Orders, alone: PassManager, afterwards: PassManager
    ) -> None:
        super().__init__()
        self._constraints, self._orders = constraints, orders
        self._alone, self._afterwards = alone, afterwards
        self._compiler = Compiler(constraints, orders)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        given = State(dag, self.property_set)
        require_sound_exits(given)
        best = given.after(self._alone)
        try:
            with rare_collections():
                best, facts = self._chosen(given, best)
        except Exception as error:
            facts = {"result": "qiskit", "fallback": warn_of_fallback(error)}
        _log.info("%s: %s", dag.name, _described(facts), extra={"facts": facts})
        best.dag.metadata = {**(dag.metadata or {}), "plan_cnot": facts}  # the user's is shared
        # Passes also delete keys, such as a permutation that they have folded into the layout.
        self.property_set.clear()
        self.property_set.update(best.properties)
        return best.dag

    def _chosen(self, given: State, theirs: State) -> tuple[State, dict[str, Any]]:
        began = time.monotonic()
        rival = score_of(theirs.circuit, self._constraints)
        best, score, facts = theirs, rival, dict[str, Any]()
        routed = gates_by_edge(from_qiskit(given.circuit))
        may_have_checks = routed and "measure" in given.dag.count_ops()
        if rival.two_qubit_gates or rival.is_refused or may_have_checks:
            ours, facts, is_native = self._compiler.compiled(given)
            found, has_checks = score_of(ours.circuit, self._constraints), "checks" in facts
            # Qiskit's stage may take out what a check should see, and its route may add more.
            is_faithful = routed.total() == rival.two_qubit_gates <= found.two_qubit_gates
            if found.beats(score) or (has_checks and not is_faithful):
                best, score = ours, found
            polished = None if is_native else self._polished(ours, found, rival)
            if polished and not (
                has_checks and polished[1].two_qubit_gates < found.two_qubit_gates
            ):
                best, score = polished
        return best, {
            "result": "qiskit" if best is theirs else "plan_cnot",
            **score.facts(),
            "qiskit": rival.facts(),
            **facts,
            "seconds": round(time.monotonic() - began, 3),
        }

    def _polished(self, ours: State, own: Score, rival: Score) -> tuple[State, Score] | None:
        """Qiskit's stage knows gates that `compile` does not. None if it does harm, or loses."""
        history = History()

        def note(
            task: Any, passmanager_ir: DAGCircuit, property_set: PropertySet, **_: Any
        ) -> None:
            if task.is_transformation_pass:
                history.add_dag(passmanager_ir, property_set)

        try:
            history.add_dag(*ours)
            polished = ours.after(self._afterwards, note)
            score = score_of(polished.circuit, self._constraints)
            if score.beats(rival) and not own.beats(score):
                history.add_dag(*polished)
                history.verify(_QISKITS_ROUNDING, lossy=self._orders.lossy)
                self._constraints.check_fit(polished.dag, ours.dag)
                return polished, score
        except Exception as error:
            warn_of_fallback(error, "could not use Qiskit's optimization after its own")
        return None


def _described(facts: dict[str, Any]) -> str:
    if "fallback" in facts:
        return f"kept Qiskit's result: {facts['fallback']}"

    def figures(side: dict[str, Any]) -> str:
        chance = side.get("success_probability")
        success = "" if chance is None else f", success {chance:.3g}"
        return f"{side['two_qubit_gates']} two-qubit gates{success}"

    outcome = f"kept Qiskit's result, with {figures(facts)}"
    if facts["result"] != "qiskit":
        outcome = f"{figures(facts)}, where Qiskit has {figures(facts['qiskit'])}"
    work = "reused a plan" if facts.get("reused_plan") else "planned"
    return f"{outcome}; {work} in {facts['seconds']:.2f} s" if "placed" in facts else outcome
