"""Verifies that wide gates were written out rightly, and on the right wires."""

import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cnot_core.circuit.operations import Circuit, Operation
from plan_cnot.verify.faults import fault
from plan_cnot.verify.steps import are_alike, describe, identity, is_known, unfolded
from plan_cnot.verify.valuation import Valuation

_WIDEST_SIMULATED = 24  # qubits of a gate; past that, Qiskit's synthesis of it is trusted
_INPUTS = 24
_ROUNDING = 1e-9


class Lowering(NamedTuple):
    """A gate's `synthesis` on its own wires and then the `borrowed` ones, in whatever state.

    Without one, the gate gives way to its definition, whose operations have `inner` lowerings.
    """

    synthesis: Circuit | None = None
    borrowed: tuple[int, ...] = ()
    inner: tuple["Lowering | None", ...] = ()


def check_lowered(before: Circuit, after: Circuit, lowerings: Sequence[Lowering | None]) -> None:
    """Raises EngineError unless `after` does what `before` does, up to global phase."""
    checked = set()

    def parts(gates: Sequence[Operation], ways: Sequence[Lowering | None]) -> Iterator[Operation]:
        if len(gates) != len(ways):
            raise fault("a gate was lost when it was lowered")
        for gate, way in zip(gates, ways, strict=True):
            if way is None:
                yield gate
                continue
            wires = gate.qubits + way.borrowed
            inside = way.synthesis or (before.origin and before.origin.definition(gate))
            if gate.clbits or not inside or len(set(wires)) != len(wires):
                raise fault(f"{describe(gate)} cannot be lowered so")
            placed = [part.relabelled(wires) for part in inside.operations]
            yield from placed if way.synthesis else parts(placed, way.inner)
            if way.synthesis and (key := (identity(gate), inside.operations)) not in checked:
                checked.add(key)
                _check_synthesis(gate, inside, before)

    if not are_alike(list(parts(before.operations, lowerings)), after.operations):
        raise fault("it changed when its wide gates were lowered")


def _check_synthesis(gate: Operation, synthesis: Circuit, circuit: Circuit) -> None:
    """Against the definition, on a seeded sum of basis states, where that is quick."""
    from plan_cnot.verify import simulation  # which needs NumPy

    size, draw, valuation = len(gate.qubits), random.Random(0), Valuation()
    if size > _WIDEST_SIMULATED:
        return
    defined = unfolded(circuit.with_operations([gate.on(range(size))]))
    # Controls are seldom all on by chance, so some inputs have them so, or all but one.
    nearly_on = [((1 << size) - 1) & ~(1 << wire) for wire in range(size + 1)]
    inputs = {draw.getrandbits(synthesis.width) for _ in range(_INPUTS)}
    inputs |= {draw.getrandbits(synthesis.width) >> size << size | ones for ones in nearly_on}
    state = simulation.random_sum(inputs, synthesis.width)
    if not all(map(is_known, defined)):
        return
    wanted = simulation.simulate(defined, state, valuation, simulation.MAX_WORK // 16)
    found = wanted and simulation.simulate(synthesis.operations, state, valuation)
    if wanted and found and simulation.distance(wanted, found) > _ROUNDING:
        raise fault(f"{describe(gate)} was synthesized wrongly")
