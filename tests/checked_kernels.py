"""Runs a family of kernels with its signed arithmetic checked, and prints where that overflowed.

    python -m tests.checked_kernels FAMILY

Numba marks each signed +, - and * with LLVM's `nsw`, a promise that it does not overflow. Here each
such instruction also sets a flag for its function if it does. Nothing is read from or kept in the
cache. A family with no workload below runs its warm-up.
"""

import sys
from collections import defaultdict
from importlib import import_module
from random import Random

import numba
import numpy as np
from llvmlite import ir

from cnot_core.budget import Budget
from cnot_core.gf2 import matrix_of
from cnot_core.task import CircuitTask, MatrixTask
from planning import kernel_cache
from tests.exhaustive import graphs, random_task

FLAGS = defaultdict(lambda: np.zeros(1, np.uint8))


def flag_if(builder, condition):
    byte = ir.IntType(8)
    address = ir.IntType(64)(FLAGS[builder.function.name].ctypes.data)
    flag = builder.inttoptr(address, byte.as_pointer())
    builder.store(builder.or_(builder.load(flag), builder.zext(condition, byte)), flag)


def within_bounds(address_of):
    def checked(context, builder, types, values, vector):
        size = context.make_array(types[0])(context, builder, values[0]).nitems
        first = context.cast(builder, values[1], types[1], numba.int64)
        last = builder.add(first, first.type(vector.count - 1))
        for index in (first, last):
            flag_if(builder, builder.icmp_unsigned(">=", index, size))
        return address_of(context, builder, types, values, vector)

    return checked


def checking(name):
    plain = getattr(ir.IRBuilder, name)

    def build(builder, a, b, *args, **keywords):
        if "nsw" in keywords.get("flags", ()):
            overflowed = builder.extract_value(getattr(builder, f"s{name}_with_overflow")(a, b), 1)
            flag_if(builder, overflowed)
        return plain(builder, a, b, *args, **keywords)

    return build


def overflowed():
    return [name for name, flag in FLAGS.items() if flag[0]]


def check_the_check():
    numba.njit(lambda a: a * a - a + a)(1 << 31)
    assert not overflowed()
    numba.njit(lambda a: a * a)(1 << 32)
    assert overflowed(), "signed overflow is no longer noticed"
    FLAGS.clear()


def exact():
    from planning.exact.engine import ExactSearch
    from planning.exact.perimeter import Perimeter
    from planning.exact.symmetry import SYMMETRY_OF

    for coupling in (None, graphs(4)["line"]):
        for permute in (False, True):
            task = random_task(Random(0), 4, 20, coupling=coupling, permute=permute)
            ExactSearch().solve(task, Budget())
            perimeter = Perimeter(4, task.arcs(), task.metric, SYMMETRY_OF[task.variant])
            perimeter.reach(3, Budget(), 1 << 24)


def matrix():
    """On 64 wires and more, where sets of wires reach the sign bit."""
    from planning.matrix.beam import Scoring, beam_search
    from planning.matrix.decoding import decode
    from planning.matrix.descent import descend
    from planning.matrix.problem import Problem
    from planning.matrix.rewriting import anneal

    for size in (64, 70):
        problem = Problem(random_task(Random(size), size, 100))
        draft = decode(problem.task.rows, False, 2, 1 << 59, Budget()).rescheduled()
        descend(problem, Scoring(), 0.8, 0, Budget())
        if size == 64:
            beam_search(problem, 2, Scoring(), 30, (1 << 60) - 1, Budget())
            anneal(problem, draft, 2000, 0.1, (1 << 60) - 1, Budget())
    on_a_line = MatrixTask(matrix_of([(63, 60), (5, 9)], 64), coupling=graphs(64)["line"])
    descend(Problem(on_a_line), Scoring(), 0.5, 0, Budget())


def pauli():
    """Past 32 and 64 wires. Every index is checked too, and both ends of each vector."""
    from cnot_core.cost import Metric
    from planning.pauli import lanes
    from planning.pauli.engine import PauliSearch
    from tests.schedules import random_task as pauli_task

    numba.config.BOUNDSCHECK = 1
    lanes._address = within_bounds(lanes._address)
    import_module("planning.pauli.warm_up").warm_up()
    for kind, width, count, graph, rules in (
        ("dynamic", 18, 300, "line", {"permute": True}),
        ("Clifford+T", 16, 300, None, {"metric": Metric.DEPTH}),
        ("Clifford", 65, 400, None, {}),
        ("terms", 34, 40, None, {"any_order": True}),
        ("terms", 9, 150, "line", {}),
    ):
        task = pauli_task(Random(0), kind, width, count, graph and graphs(width)[graph], **rules)
        PauliSearch().solve(task, Budget(work=0.002))


def routing():
    numba.config.BOUNDSCHECK = 1
    import_module("planning.routing.warm_up").warm_up()


def whole():
    from plan_cnot.formats.qasm import parse_qasm
    from planning.whole.engine import WholeSearch
    from tests.random_circuits import random_qasm

    for coupling in (None, graphs(5)["line"]):
        text = random_qasm(Random(0), 5, 200, arcs=coupling and coupling.arcs)
        task = CircuitTask(parse_qasm(text, "random"), coupling=coupling, permute=True)
        WholeSearch(0.003).solve(task, Budget())


if __name__ == "__main__":
    kernel_cache.kernel_folder = lambda family, name: None
    for operation in ("add", "sub", "mul"):
        setattr(ir.IRBuilder, operation, checking(operation))
    check_the_check()
    family = sys.argv[1]
    (globals().get(family) or import_module(f"planning.{family}.warm_up").warm_up)()
    assert FLAGS, "no kernel was compiled"
    print(*overflowed(), sep="\n", end="")
