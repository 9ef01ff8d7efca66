"""What a coupling graph adds to the cost of a matrix."""

from collections import deque
from collections.abc import Iterator, Sequence

from cnot_core.coupling import Coupling
from cnot_core.gf2 import Matrix, bits, rank
from cnot_core.task import MatrixTask

_SOURCES = 8  # how many groups are measured; each takes a pass over the graph


def is_solvable(task: MatrixTask) -> bool:
    """A wire can carry any parity of the inputs that have a directed path to it, and no other."""
    if task.coupling is None:
        return True
    upstream = _upstream(task.coupling)
    if not task.permute:
        return not any(row & ~inputs for row, inputs in zip(task.rows, upstream, strict=True))
    return all(
        sum(not row & ~inputs for row in task.rows) == inputs.bit_count()
        for inputs in set(upstream)
    )


def idle_wires_crossed(groups: Sequence[int], coupling: Coupling) -> int:
    """At least this many wires that are a group by themselves lie inside another's CNOTs."""
    idle = sum(group for group in groups if group.bit_count() == 1)
    most = 0
    for group in sorted(groups, key=int.bit_count, reverse=True)[:_SOURCES] if idle else ():
        crossed = _distances(coupling, next(bits(group)), counted=idle)
        most = max(most, *(crossed.get(wire, 0) for wire in bits(group)))
    return most


def cut_ranks(rows: Matrix, coupling: Coupling) -> int:
    """The CNOTs across cuts that share no edge: one for each rank of what must pass, each way."""
    first = _distances(coupling, 0)
    distances = _distances(coupling, max(first, key=first.__getitem__))
    near = total = 0
    for ring in range(max(distances.values())):
        near |= sum(1 << wire for wire, distance in distances.items() if distance == ring)
        # The two off-diagonal blocks share no column, so their ranks add.
        total += rank(row & (~near if near >> wire & 1 else near) for wire, row in enumerate(rows))
    return total


def farthest_input(rows: Matrix, coupling: Coupling) -> int:
    """The longest way that an input must go to an output; a layer moves it by one edge."""
    for distance, within in enumerate(neighbourhoods(coupling)):
        if not any(row & ~near for row, near in zip(rows, within, strict=True)):
            return distance
    return 0


def neighbourhoods(coupling: Coupling) -> Iterator[list[int]]:
    """For each wire, those within 0, 1, 2, … edges of it, until that stops growing."""
    previous, within = None, [1 << wire for wire in range(coupling.size)]
    while within != previous:
        yield within
        previous, within = within, list(within)
        for a, b in coupling.arcs:
            within[a] |= previous[b]
            within[b] |= previous[a]


def _upstream(coupling: Coupling) -> list[int]:
    upstream = [1 << wire for wire in range(coupling.size)]
    arcs, previous = sorted(coupling.arcs), None
    while upstream != previous:
        previous = list(upstream)
        for control, target in [*arcs, *reversed(arcs)]:
            upstream[target] |= upstream[control]
    return upstream


def _distances(coupling: Coupling, source: int, counted: int = -1) -> dict[int, int]:
    """The fewest `counted` wires that a path from `source` to each wire must enter."""
    distances, queue = {source: 0}, deque([source])
    while queue:
        wire = queue.popleft()
        for neighbour in coupling.neighbours[wire]:
            if neighbour not in distances:
                step = counted >> neighbour & 1
                distances[neighbour] = distances[wire] + step
                (queue.append if step else queue.appendleft)(neighbour)
    return distances
