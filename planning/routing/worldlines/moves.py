"""The moves of the annealing. Each scans a stretch of steps and draws from all that it could do."""

from typing import Annotated

import numpy as np

from planning.kernels import inlined, kernel, random_below
from planning.kernels.arrays import Int64Array, Record, Records
from planning.routing.worldlines.board import NOISES, Board
from planning.routing.worldlines.lines import NOTHING, SWAP, Job, Lines

_RETIMES, _LONG_SCANS = 6, 3  # of 16 moves, and of 16 exchanges
_REACH = 24  # steps that any other scan takes each way
_NEAR = 2  # steps from a block, within which most exchanges begin
_HOPELESS = 8.0  # a loss at which a scan ends


class Climate(Record):
    random: Annotated[Int64Array, 1]
    heat: float
    strictness: float  # the part of its true price that a block pays for being apart
    work: int  # that is left


@kernel
def anneal(climates: Records[Climate], board: Board, lines: Lines) -> None:
    climate, jobs, steps = climates[0], lines.jobs, lines.job_at.shape[1]
    random, wire_of = climate.random, lines.wire_of
    while climate.work > 0:
        number, bits = random_below(random, len(jobs)), random_below(random, 1 << 31)
        climate.work -= 6
        if bits & 15 < _RETIMES:
            _retime(climate, board, lines, number, bits >> 19)
            continue
        if bits >> 4 & 1:
            p = jobs[number].qubits[bits >> 6 & 1]
            step = jobs[number].step + ((bits >> 12 & 127) * (2 * _NEAR + 1) >> 7) - _NEAR
            if not 0 <= step < steps:
                continue
        else:
            p, step = random_below(random, lines.used), random_below(random, steps)
            if bits >> 5 & 1 or bits >> 6 & 1:  # on to its next swap, since they may be rare
                last = min(steps - 1, step + _REACH)
                while step < last and wire_of[p, step] == wire_of[p, step + 1]:
                    step += 1
                climate.work -= 2
        wire, other = wire_of[p, step], wire_of[p, step + 1]
        if other == wire:
            other = board.neighbours[wire, random_below(random, board.degrees[wire])]
            if wire_of[lines.line_on[step, other], step + 1] != other:
                continue
        reach = steps + 1 if bits >> 8 & 15 < _LONG_SCANS else _REACH
        q, way = lines.line_on[step, other], 1 if bits >> 7 & 1 else -1
        _exchange(climate, board, lines, p, q, step, way, reach, bits >> 19)
    _straighten(lines)


@inlined
def _retime(climate: Climate, board: Board, lines: Lines, number: int, noise: int) -> None:
    """Gives a block any free step nearby that the order allows."""
    job, wire_of, job_at = lines.jobs[number], lines.wire_of, lines.job_at
    p, q, old = job.qubits[0], job.qubits[1], job.step
    job_at[p, old] = job_at[q, old] = NOTHING
    best, least = old, np.inf
    for way in (1, -1):
        step = old if way > 0 else old - 1
        end = min(job.latest, old + _REACH) if way > 0 else max(job.earliest, old - _REACH)
        while (end - step) * way >= 0:
            first, second = job_at[p, step], job_at[q, step]
            if first & second == NOTHING:
                cost = _price(climate, board, lines, job, p, wire_of[q, step], step)
                cost -= climate.heat * board.noise[noise + step & NOISES - 1]
                if cost < least:
                    best, least = step, cost
            elif _bars(lines, first, job.runs[0]) or _bars(lines, second, job.runs[1]):
                break
            step += way
        climate.work -= abs(step - old)
    job.step = best
    job_at[p, best] = job_at[q, best] = number


@inlined
def _exchange(
    climate: Climate,
    board: Board,
    lines: Lines,
    p: int,
    q: int,
    start: int,
    way: int,
    reach: int,
    noise: int,
) -> None:
    """Two neighbours take each other's lines for a while: at each end a swap comes or goes.

    It takes none where the stretch runs to the first step or past the last.
    """
    wire_of, steps = lines.wire_of, lines.job_at.shape[1]
    change = _flip(board, lines, p, q, start)
    step, best, least = start, start, -climate.heat * board.noise[noise]
    while 0 <= step < steps and abs(step - start) < reach:
        column = step + (way > 0)
        step += way
        if column < steps:
            change += _strain(climate, board, lines, p, q, column)
            change += _strain(climate, board, lines, q, p, column)
        if change > _HOPELESS:
            break
        cost = change - climate.heat * board.noise[noise + step - start & NOISES - 1]
        if 0 <= step < steps:
            cost += _flip(board, lines, p, q, step)
            if q >= lines.used:
                change += _lone(board, lines, q, p, step) - _lone(board, lines, p, q, step)
        elif way > 0 and q >= lines.used:
            cost += board.tolls[wire_of[q, steps]] - board.tolls[wire_of[p, steps]]
        if cost < least:
            best, least = step, cost
    climate.work -= 2 * abs(step - start)
    for step in range(min(start, best) + 1, max(start, best) + 1):
        u, v = wire_of[p, step], wire_of[q, step]
        wire_of[p, step], wire_of[q, step] = v, u
        lines.line_on[step, u], lines.line_on[step, v] = q, p


@inlined
def _price(
    climate: Climate, board: Board, lines: Lines, job: Job, line: int, other: int, step: int
) -> float:
    """Of a block between a line and the wire `other`."""
    wire = lines.wire_of[line, step]
    own = job.merged if lines.wire_of[line, step + 1] == other else job.plain
    apart = climate.strictness * job.apart
    return own * board.ways[wire, other, 0] + apart * board.ways[wire, other, 1]


@inlined
def _bars(lines: Lines, number: int, run: int) -> bool:
    return number >= 0 and lines.jobs[number].runs[0] != run and lines.jobs[number].runs[1] != run


@inlined
def _flip(board: Board, lines: Lines, p: int, q: int, step: int) -> float:
    """What it costs to add a swap of two lines, or to take theirs away, if that can be done."""
    u, v = lines.wire_of[p, step], lines.wire_of[q, step]
    next_u, next_v = lines.wire_of[p, step + 1], lines.wire_of[q, step + 1]
    if next_u != v and (next_u != u or next_v != v or board.ways[u, v, 1] > 0):
        return np.inf
    price, number = np.float32(SWAP), lines.job_at[p, step]
    if number >= 0 and number == lines.job_at[q, step]:
        price += lines.jobs[number].merged - lines.jobs[number].plain
    return (-price if next_u == v else price) * board.ways[u, v, 0]


@inlined
def _strain(climate: Climate, board: Board, lines: Lines, p: int, q: int, step: int) -> float:
    """How much more p's block in that step would cost on q's line."""
    number = lines.job_at[p, step]
    if number < 0:
        return 0.0
    job = lines.jobs[number]
    mate = job.qubits[0] + job.qubits[1] - p
    if mate == q:
        return 0.0
    other = lines.wire_of[mate, step]
    new = _price(climate, board, lines, job, q, other, step)
    return new - _price(climate, board, lines, job, p, other, step)


@inlined
def _lone(board: Board, lines: Lines, p: int, q: int, step: int) -> float:
    """The price of p's swap with a spare line other than q. Two spare lines need not swap."""
    u, v = lines.wire_of[p, step], lines.wire_of[p, step + 1]
    if u == v or lines.line_on[step, v] < lines.used or lines.line_on[step, v] == q:
        return 0.0
    return SWAP * board.ways[u, v, 0]


@inlined
def _straighten(lines: Lines) -> None:
    """Lets each spare line stay where it is, unless a qubit swaps with it."""
    wire_of, line_on = lines.wire_of, lines.line_on
    for step in range(1, len(line_on)):
        for line in range(lines.used, len(wire_of)):
            wire = wire_of[line, step - 1]
            if line_on[step, wire] < lines.used:
                wire = wire_of[line_on[step, wire], step - 1]
            wire_of[line, step], line_on[step, wire] = wire, line
