"""The stages of `compile`, and their shares."""

from cnot_core.budget import Budget
from cnot_core.circuit.operations import Kind
from cnot_core.preset import Preset, Stage
from plan_cnot.compiler.compilation import Compilation
from plan_cnot.compiler.posing import with_loss
from plan_cnot.compiler.rewrites import leading_cliffords
from plan_cnot.compiler.version import Version

_HURRIED = 0.3  # below this effort, only what nearly always pays is tried

Strategy = Preset[Compilation, Compilation]


def compiled(given: Compilation, budget: Budget) -> Version:
    rules = given.rules = with_loss(given.rules, given.current.circuit)
    preset = _QUICK if budget.effort < _HURRIED else _COMPILE
    if rules.zero and not rules.any_order:
        _, rest = leading_cliffords(given.current.circuit)
        if any(len(op.qubits) > 1 and op.kind is not Kind.BARRIER for op in rest):
            preset = _from_zeros(0.0625, preset, 0.875)
        elif rules.places:
            preset = _from_zeros(0.25, preset, 0.375, tries_a_region=True)
        else:  # it only prepares a stabiliser state
            preset = _from_zeros(0.875, preset, 0.125)
    return preset.run(given, budget).current


_COMPILE = Strategy(
    "compile",
    (
        Stage("merge rotations", Compilation.merged, 0.04),
        Stage("first annealing", Compilation.probed, 0.04),
        Stage(
            "CNOT engines", Compilation.by_cnot_engines, 0.05, when=Compilation.suits_cnot_engines
        ),
        Stage(
            "CNOT engines again",
            Compilation.by_cnot_engines_again,
            0.4,
            work=1,
            when=Compilation.cnot_engines_lead,
        ),
        Stage("Pauli frame", Compilation.in_the_pauli_frame, 0.45, work=1, reports_progress=True),
        Stage("blocks", Compilation.finished, 0.02, work=0.05),
    ),
)
_QUICK = Strategy(
    "compile quickly",
    (
        Stage("merge rotations", Compilation.merged, 0.1),
        Stage("first annealing", Compilation.probed, 0.1, work=0.03),
        Stage(
            "CNOT engines",
            Compilation.by_cnot_engines,
            0.4,
            work=1,
            when=Compilation.has_only_cnots,
        ),
        Stage(
            "Pauli frame", Compilation.in_the_pauli_frame, 0.35, work=0.15, reports_progress=True
        ),
        Stage("blocks", Compilation.rewritten, 0.05),
    ),
)


def _from_zeros(
    preparing: float, search: Strategy, searching: float, *, tries_a_region: bool = False
) -> Strategy:
    stages = [
        Stage("prepare the state", Compilation.with_state_prepared, preparing),
        Stage("compile", search.run, searching, reports_progress=True),
    ]
    if tries_a_region:
        stages.insert(1, Stage("choose a region", Compilation.on_a_compact_region, 0.0))
    if preparing + searching < 1:
        rest = 1 - preparing - searching
        again = Compilation.prepared_on_the_device
        stages.append(Stage("prepare it on the device", again, rest, work=4 * rest))
    return Preset("known states", tuple(stages))
