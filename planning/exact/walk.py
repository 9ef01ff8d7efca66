"""The forward half of the search: depth first, within a limit on CNOTs and perhaps on layers.

It starts from the inverse of the task's matrix, so CNOTs that reach the identity, or a permutation,
are the plan in circuit order. All its state is in arrays, so it can pause and go on.
"""

from typing import NamedTuple

from planning.bounds.patterns import Patterns
from planning.exact.estimate import cnots_needed
from planning.exact.perimeter import PerimeterTable, may_be_within
from planning.kernels import inner, kernel, popcount
from planning.kernels.arrays import Int64Array

PAUSED, FOUND, EXHAUSTED = range(3)
_ARC_BITS = 10  # a CNOT's stamp is its layer above its index in `arcs`


class Walk(NamedTuple):
    """Arrays marked [d] have an entry for each number of CNOTs placed."""

    arcs: Int64Array  # [index] -> control, target; sorted by their lower wire
    permute: bool
    most_cnots: int
    most_layers: int  # 0 for no limit
    near: Int64Array  # [layers, wire] -> the inputs that so many layers can bring to it
    z: Int64Array  # the rows
    x: Int64Array  # the rows of the inverse's transpose
    tried: Int64Array  # [d] -> how many arcs have been tried; the last is on the path
    # [d, wire] -> with no limit on layers, the targets that this control need not try;
    # with one, the stamp of the last CNOT on this wire.
    marks: Int64Array
    stamps: Int64Array  # [d] -> the stamps that the next CNOT must lie strictly between
    scratch: Int64Array


@kernel
def advance(
    walk: Walk, perimeter: PerimeterTable, patterns: Patterns, placed: int, effort: int
) -> tuple[int, int, int]:
    """Looks at up to `effort` matrices; returns (status, CNOTs placed, matrices looked at)."""
    work = 0
    while work < effort:
        arc = walk.tried[placed]
        if arc == len(walk.arcs):
            if placed == 0:
                return EXHAUSTED, 0, work
            placed -= 1
            _toggle(walk, patterns, walk.tried[placed] - 1)
            continue
        walk.tried[placed] += 1
        if not (_stamp(walk, placed, arc) if walk.most_layers else _wake(walk, placed, arc)):
            continue
        work += 1
        _toggle(walk, patterns, arc)
        needed = _needed_if_feasible(walk, perimeter, patterns, placed + 1)
        if needed < 0:
            _toggle(walk, patterns, arc)
            continue
        placed += 1
        if needed == 0:
            return FOUND, placed, work
        walk.tried[placed] = 0
        if walk.most_layers:
            _allow_next_layer(walk, perimeter, placed)
        else:
            _inherit_sleep(walk, placed, arc)
    return PAUSED, placed, work


@inner
def _toggle(walk: Walk, patterns: Patterns, arc: int) -> None:
    control, target = walk.arcs[arc, 0], walk.arcs[arc, 1]
    walk.z[target] ^= walk.z[control]
    walk.x[control] ^= walk.x[target]
    for i in range(len(patterns.projections)):
        patterns.projections[i] ^= (
            patterns.projections[i] >> control & patterns.low_bits
        ) << target


@inner
def _needed_if_feasible(
    walk: Walk, perimeter: PerimeterTable, patterns: Patterns, placed: int
) -> int:
    """A lower bound on the CNOTs still to come, or -1 if the limits leave no room for them."""
    room = walk.most_cnots - placed
    if walk.most_layers:
        stamp = walk.stamps[placed, 0]
        arc = stamp & (1 << _ARC_BITS) - 1
        passed = min(walk.arcs[arc, 0], walk.arcs[arc, 1])
        room = min(room, _room_in_layers(walk, placed, stamp >> _ARC_BITS, passed))
    if room < 0:
        return -1
    for i in range(len(patterns.projections)):
        if patterns.distances[i, patterns.projections[i]] > room:
            return -1
    needed = cnots_needed(walk.z, walk.x, walk.permute, room, walk.scratch[0])
    if needed > room or not (
        perimeter.by_depth or may_be_within(perimeter, walk.z, room, walk.scratch)
    ):
        return -1
    return needed


# Without layers, CNOTs that commute are tried in one order only: once an arc has been tried, it
# sleeps in all later branches until a CNOT that it does not commute with wakes it.


@inner
def _wake(walk: Walk, placed: int, arc: int) -> bool:
    """Whether the arc is awake; it sleeps from now on."""
    control, target = walk.arcs[arc, 0], walk.arcs[arc, 1]
    asleep = walk.marks[placed, control] >> target & 1
    walk.marks[placed, control] |= 1 << target
    return not asleep


@inner
def _inherit_sleep(walk: Walk, placed: int, arc: int) -> None:
    for wire in range(len(walk.z)):
        walk.marks[placed, wire] = walk.marks[placed - 1, wire] & ~(1 << walk.arcs[arc, 0])
    walk.marks[placed, walk.arcs[arc, 1]] = 0


# With layers, each CNOT goes in the first layer that it can, and stamps must increase.


@inner
def _stamp(walk: Walk, placed: int, arc: int) -> bool:
    """Whether the arc may come next; if so, its stamp is recorded."""
    control, target = walk.arcs[arc, 0], walk.arcs[arc, 1]
    on_control, on_target = walk.marks[placed, control], walk.marks[placed, target]
    stamp = (max(on_control, on_target) >> _ARC_BITS) + 1 << _ARC_BITS | arc
    cancels = 0 < on_control == on_target == stamp - (1 << _ARC_BITS)
    if cancels or not walk.stamps[placed, 0] < stamp < walk.stamps[placed, 1]:
        return False
    for wire in range(len(walk.z)):
        walk.marks[placed + 1, wire] = walk.marks[placed, wire]
    walk.marks[placed + 1, control] = walk.marks[placed + 1, target] = stamp
    walk.stamps[placed + 1, 0] = stamp
    return True


@inner
def _allow_next_layer(walk: Walk, perimeter: PerimeterTable, placed: int) -> None:
    """The current layer may end here only if the layers after it can do the rest."""
    layer = walk.stamps[placed, 0] >> _ARC_BITS
    may_end = _room_in_layers(walk, placed, layer, len(walk.z)) > 0
    if may_end and perimeter.by_depth:
        may_end = may_be_within(perimeter, walk.z, walk.most_layers - layer, walk.scratch)
    walk.stamps[placed, 1] = layer + 1 + may_end << _ARC_BITS


@inner
def _room_in_layers(walk: Walk, placed: int, layer: int, passed: int) -> int:
    """How many more CNOTs fit, when `layer` is closed to the wires below `passed`.

    -1 if some wire has too few layers left: one at most halves its parity, and reaches one edge.
    """
    size, later = len(walk.z), walk.most_layers - layer
    free = 0
    for wire in range(size):
        is_free = (wire >= passed) & (walk.marks[placed, wire] >> _ARC_BITS < layer)
        free += is_free
        z, x, left = walk.z[wire], walk.x[wire], min(later + is_free, len(walk.near) - 1)
        if max(popcount(z), popcount(x)) > 1 << left or (z | x) & ~walk.near[left, wire]:
            return -1
    return free // 2 + later * (size // 2)
