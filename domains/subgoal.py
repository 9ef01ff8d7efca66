"""A SubgoalTask as a planning problem: that of `domains.matrix`, from another initial state."""

from unified_planning.model import Problem, Variable

from cnot_core.gf2 import bits
from cnot_core.task import SubgoalTask
from domains.strips import StripsModel
from domains.wires import WireModel


def subgoal_problem(task: SubgoalTask) -> Problem:
    model = WireModel("cnot-subgoal", task)
    kind = model.type("input")
    inputs = model.objects(kind, (f"i{r}" for r in range(task.inputs)))
    m = model.fluent("m", r=kind, c=model.qubit)
    cnot, row = model.add_cnot(), Variable("r", kind)
    model.add_flip(cnot, m(row, cnot.t), m(row, cnot.c), row)
    targets = {target for _, target in task.arcs()}
    for w, (wire, start, goal) in enumerate(zip(model.qubits, task.start, task.rows, strict=True)):
        model.hold(m(inputs[r], wire) for r in bits(start))
        if w in targets or start != goal:
            atoms = (m(source, wire) for source in inputs)
            model.aim(atom if goal >> r & 1 else ~atom for r, atom in enumerate(atoms))
    return model.finished()


def strips_subgoal_problem(task: SubgoalTask) -> Problem:
    model = StripsModel("cnot-strips-subgoal", task, task.inputs)
    model.add_cnot()
    model.hold(model.entries(task.start))
    model.aim([*model.entries(task.rows), model.ready])
    return model.finished()
