"""Qiskit undoes a block's swaps only at its end, which `break_loop` and `continue_loop` skip.

Once translated, its swaps look like the user's own. So such a route cannot be mended, only refused.
"""

from qiskit.transpiler import TranspilerError

from cnot_core.circuit.branches import branches
from cnot_core.circuit.operations import Circuit, Kind, Operation
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.passes.recovery import recovered
from plan_cnot.qiskit_plugin.states import State

_EXITS, _LOOPS = {"break_loop", "continue_loop"}, {"for_loop", "while_loop"}


def require_sound_exits(given: State) -> None:
    if given.properties["final_layout"] is None or _EXITS.isdisjoint(given.dag.count_ops()):
        return
    circuit = from_qiskit(given.circuit)
    if any(_exits_between_swaps(op, circuit.width) for op in circuit.operations):
        raise TranspilerError(
            "Qiskit has routed a loop so that break_loop or continue_loop leaves its qubits "
            "swapped. plan_cnot.compile(circuit, coupling=backend) keeps them in place."
        )


def _exits_between_swaps(block: Operation, width: int) -> bool:
    for body in branches(block)[1] if block.body else ():
        steps = recovered(Circuit(width, tuple(body)), keeps_rotations=True).operations
        swaps = [at for at, step in enumerate(steps) if step.kind is Kind.SWAP]
        if swaps and any(map(_may_exit, steps[swaps[0] : swaps[-1]])):
            return True
        if any(_exits_between_swaps(inner, width) for inner in body):
            return True
    return False


def _may_exit(operation: Operation) -> bool:
    name = operation.name
    return name in _EXITS or (name not in _LOOPS and any(map(_may_exit, operation.body)))
