"""Takes a circuit through the steps that compiled one like it, with no search."""

from dataclasses import replace

from cnot_core.budget import Budget
from cnot_core.circuit.angle import pi_times
from cnot_core.circuit.links import Moved, Pruning, Rebuilt, Split
from cnot_core.circuit.operations import Circuit, cnot
from cnot_core.network import network_of
from cnot_core.network.refitting import refitted, turn
from plan_cnot.compiler.posing import Posed
from plan_cnot.compiler.rewrites import leading_cliffords, without_trivial_gates
from plan_cnot.compiler.rules import Rules
from plan_cnot.compiler.version import Version
from plan_cnot.passes.blocks import resynthesized_blocks
from plan_cnot.passes.expand import expand, one_gate_conditions


def replayed(
    source: Circuit, model: Circuit, plan: Version, rules: Rules, budget: Budget
) -> Version | None:
    """`plan` was made from `model` under the same rules. None unless it serves `source` as well."""
    version = Version.of(source)
    for link in plan.links:
        if isinstance(link, Pruning):
            version = without_trivial_gates(version, rules)
        elif isinstance(link, Split):
            version = version.followed_by(Split(one_gate_conditions(version.circuit)))
        elif isinstance(link, Rebuilt):
            blocks = resynthesized_blocks(version.circuit, budget, permute=link.permute)
            version = version.followed_by(Rebuilt(blocks, link.permute))
        elif isinstance(link, Moved) and (moved := _moved(version, model, link, rules)):
            version = moved
        else:
            return None
        model = link.circuit
    keeps_outputs = rules.permute or version.final == plan.final
    return version if keeps_outputs and len(version.cnots) <= len(plan.cnots) else None


def _moved(version: Version, model: Circuit, link: Moved, rules: Rules) -> Version | None:
    model, circuit = expand(model, bodies=True), expand(version.circuit, bodies=True)
    if link == Version.of(model).moved(model).links[0]:
        return version.moved(circuit)
    if link.uses_zeros:
        if list(link.initial) != sorted(link.initial):
            return None
        circuit, model = _prepared_alike(circuit, model, link), link.circuit
        version = version.moved(circuit, final=link.final, uses_zeros=True)
    network = network_of(circuit)
    schedule = refitted(network, network_of(model), link.circuit, link.initial)
    return Posed(version, network).solved_by(schedule, rules) if schedule else None


def _prepared_alike(circuit: Circuit, model: Circuit, link: Moved) -> Circuit:
    """It prepares the model's state as the link does, undoes that as the model would, and starts.

    What is undone cancels in the Pauli frame, if the circuit does begin as the model does.
    """
    prepared = leading_cliffords(link.circuit)[0]
    theirs = network_of(model.with_operations(leading_cliffords(model)[0]))
    undone = (
        cnot(*one) if len(one) == 2 else turn(one[0], one[1], pi_times(-one[2], 2))
        for one in reversed(theirs.cliffords)
    )
    rest = (operation.relabelled(link.final) for operation in (*undone, *circuit.operations))
    phase = circuit.phase + link.circuit.phase - theirs.ending.phase
    return replace(circuit, operations=(*prepared, *rest), phase=phase)
