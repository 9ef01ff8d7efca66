"""Depth, and lessening it by reordering CNOTs that commute."""

import numpy as np

from planning.kernels import kernel
from planning.kernels.arrays import Int64Array

_MEMORY = 62  # how many layers back a wire remembers where it is idle


def depth_of(gates: Int64Array, size: int) -> int:
    return _depth(gates, np.zeros(size, np.int64))


def rescheduled(gates: Int64Array, size: int, passes: int = 2) -> Int64Array:
    """The same gates, no deeper. Passes pack them toward the end and the start in turn."""
    layers = np.empty(len(gates), np.int64)
    for _ in range(2 * passes):
        gates = gates[::-1].copy()
        _pack(gates, layers, np.zeros((4, size), np.int64))
        gates = gates[np.argsort(layers, kind="stable")]
    return gates


@kernel
def _depth(gates: Int64Array, level: Int64Array) -> int:
    depth = 0
    for i in range(len(gates)):
        control, target = gates[i, 0], gates[i, 1]
        level[control] = level[target] = max(level[control], level[target]) + 1
        depth = max(depth, level[target])
    return depth


@kernel
def _pack(gates: Int64Array, layers: Int64Array, wires: Int64Array) -> None:
    """Put each gate in the first idle layer after all that it does not commute with.

    wires[0] and wires[1] are each wire's last layer as a control and as a target, and wires[2] the
    later of them. Bit k of wires[3] says that it is busy k layers before that.
    """
    last, busy = wires[2], wires[3]
    for i in range(len(gates)):
        control, target = gates[i, 0], gates[i, 1]
        forgotten = max(last[control], last[target]) - _MEMORY
        layer = max(max(wires[1, control], wires[0, target]), forgotten) + 1
        while (layer <= last[control] and busy[control] >> last[control] - layer & 1) or (
            layer <= last[target] and busy[target] >> last[target] - layer & 1
        ):
            layer += 1
        layers[i] = layer
        for role in range(2):
            wire = gates[i, role]
            wires[role, wire] = max(wires[role, wire], layer)
            if layer > last[wire]:
                busy[wire] <<= min(layer - last[wire], 63)
                last[wire] = layer
            busy[wire] |= 1 << last[wire] - layer
