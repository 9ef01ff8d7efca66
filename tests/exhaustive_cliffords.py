"""The fewest CNOTs for every Clifford on a few qubits, by a search that shares no code with ours.

Up to one-qubit gates, a Clifford is a plane for each wire: the three Paulis that it maps there.
"""

from functools import cache
from itertools import combinations, permutations, product


def _plane(first, second):
    return tuple(sorted((first, second, first ^ second)))


@cache
def distances(width, edges):
    start = tuple(_plane(1 << wire, 1 << width + wire) for wire in range(width))
    found, queue = {start: 0}, [start]
    for planes in queue:
        for a, b in edges:
            # One-qubit gates choose the control's Z and the target's X.
            for z, x in product(planes[a], planes[b]):
                after = list(planes)
                after[a] = _plane(z, min(set(planes[a]) - {z}) ^ x)
                after[b] = _plane(x, min(set(planes[b]) - {x}) ^ z)
                if (reached := tuple(after)) not in found:
                    found[reached] = found[planes] + 1
                    queue.append(reached)
    return found


def fewest_cnots(clifford, edges=None, permute=False):
    """Of a Qiskit Clifford."""
    width, tableau = clifford.num_qubits, clifford.adjoint().symplectic_matrix
    rows = [sum(int(bit) << at for at, bit in enumerate(row)) for row in tableau]
    planes = tuple(map(_plane, rows[:width], rows[width:]))
    table = distances(width, tuple(edges or combinations(range(width), 2)))
    return min(table[order] for order in (permutations(planes) if permute else [planes]))
