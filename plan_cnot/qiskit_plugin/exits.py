"""Qiskit undoes a block's swaps only at its end, which `break_loop` and `continue_loop` skip.

Once translated, its swaps look like the user's own. So such a route cannot be mended, only refused.
"""

from collections.abc import Iterable, Iterator

from qiskit.transpiler import TranspilerError

from cnot_core.circuit.branches import branches
from cnot_core.circuit.operations import Circuit, Kind, Operation
from plan_cnot.formats.qiskit_circuits import from_qiskit
from plan_cnot.qiskit_plugin.states import State
from plan_cnot.rewrites.recovery import recovered

_EXITS, _LOOPS = {"break_loop", "continue_loop"}, {"for_loop", "while_loop"}


def require_sound_exits(given: State) -> None:
    if given.properties["final_layout"] is None or _EXITS.isdisjoint(given.dag.count_ops()):
        return
    circuit = from_qiskit(given.circuit)
    if any(_is_unsound(op, circuit.width) for op in circuit.operations):
        raise TranspilerError(
            "Qiskit has routed a loop so that break_loop or continue_loop leaves its qubits "
            "swapped. plan_cnot.compile(circuit, coupling=backend) keeps them in place."
        )


def _is_unsound(block: Operation, width: int) -> bool:
    # Gates on the wires that routing has added to a loop may pass an exit, which is not on them.
    if block.name in _LOOPS and any(
        len(op.qubits) < len(block.qubits) for op in _exits(block.body)
    ):
        return True
    for body in branches(block)[1] if block.body else ():
        steps = recovered(Circuit(width, tuple(body)), keeps_rotations=True).operations
        swaps = [at for at, step in enumerate(steps) if step.kind is Kind.SWAP]
        if swaps and any(_exits(steps[swaps[0] : swaps[-1]])):
            return True
        if any(_is_unsound(inner, width) for inner in body):
            return True
    return False


def _exits(body: Iterable[Operation]) -> Iterator[Operation]:
    """Not those of inner loops."""
    for operation in body:
        if operation.name in _EXITS:
            yield operation
        elif operation.name not in _LOOPS:
            yield from _exits(operation.body)
