"""The state that is annealed: each qubit's wire in each step, and a step for each block.

In a step, a qubit has at most one block and then at most one swap. A block whose qubits are apart
pays for the way between them, so every state is a circuit.
"""

from typing import Annotated, NamedTuple

import numpy as np

from planning.kernels.arrays import Int16Array, Int32Array, Int64Array, Record
from planning.routing.worldlines.blocks import Blocks

NOTHING = -1
SWAP = 3  # entanglers
_THERE_AND_BACK = 4, 2 * SWAP  # by one edge: for one letter, and for a whole qubit


class Job(Record):
    """A block."""

    qubits: Annotated[Int32Array, 2]
    runs: Annotated[Int32Array, 2]
    step: np.int32
    earliest: np.int32  # between its fences
    latest: np.int32
    plain: np.float32
    merged: np.float32  # with a swap, less that swap's own price
    apart: np.float32  # for each edge too many


class Lines(NamedTuple):
    """There is a line for each wire. The first `used` are the qubits that have blocks."""

    wire_of: Int16Array  # [line, step], and after the last step
    line_on: Int16Array  # [step, wire]
    job_at: Int32Array  # [line, step], or NOTHING
    jobs: np.ndarray  # of Job
    used: int


def jobs_of(blocks: Blocks) -> np.ndarray:
    """With no steps yet."""
    jobs, ways = np.zeros(len(blocks.blocks), Job.dtype), [one.ways for one in blocks.blocks]
    jobs["qubits"] = np.searchsorted(blocks.qubits, [one.qubits for one in blocks.blocks])
    jobs["runs"] = [one.runs for one in blocks.blocks]
    jobs["plain"] = [one.plain.entanglers for one in ways]
    jobs["merged"] = [one.mirrored.entanglers - SWAP for one in ways]
    jobs["apart"] = [_THERE_AND_BACK[not any(one.letters)] for one in ways]
    return jobs


def straight_lines(blocks: Blocks, jobs: np.ndarray, wires: Int64Array, steps: int) -> Lines:
    """Each stays on its wire. There must be a step for each level of the blocks."""
    jobs, levels = jobs.copy(), np.array(blocks.levels)
    jobs["step"] = (2 * levels + 1) * steps // (2 * levels.max() + 2)
    _, heads, eras = np.unique(
        [block.era for block in blocks.blocks], return_index=True, return_inverse=True
    )
    bounds = np.array([0, *np.minimum.reduceat(jobs["step"], heads)[1:], steps])
    jobs["earliest"], jobs["latest"] = bounds[eras], bounds[eras + 1] - 1
    job_at = np.full((len(wires), steps), NOTHING, np.int32)
    job_at[jobs["qubits"].T, jobs["step"]] = np.arange(len(jobs))
    wire_of = np.repeat(wires.astype(np.int16)[:, None], steps + 1, axis=1)
    line_on = np.tile(np.argsort(wires).astype(np.int16), (steps + 1, 1))
    return Lines(wire_of, line_on, job_at, jobs, len(blocks.qubits))
