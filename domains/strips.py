"""A MatrixTask in plain STRIPS: no conditional effects, no negation, no quantifiers.

`(one r c)` and `(zero r c)` are the entries of `domains.matrix`. What a `forall` does there, a
walk of free actions over q0, q1, … `end` does here, so the two problems have the same optimum.
"""

from itertools import pairwise

from unified_planning.model import FNode, InstantaneousAction, Object, Problem

from domains.steps import Step, matrix_steps, number, qubit
from domains.wires import WireModel
from problem_gen.gf2 import identity
from problem_gen.plan import Plan
from problem_gen.task import MatrixTask, Metric


def strips_problem(task: MatrixTask, *, can_match: bool = False) -> Problem:
    """Takes the options of `matrix_problem`. `matrix_plan` reads its plans too."""
    can_match |= task.permute
    model = _StripsModel(f"cnot-strips-{task.metric}{'-permuted' * can_match}", task)
    cnot = model.add_cnot()
    if task.metric is Metric.DEPTH:
        model.add_waking(cnot)
    if can_match:
        model.add_match(cnot)
    fluent = model.problem.fluent
    if task.permute:
        model.hold([*model.entries(task.rows, "wanted-"), fluent("turn")(model.first)])
        model.aim([fluent("turn")(model.end)])
    else:
        model.aim([*model.entries(task.rows), model.ready])
    return model.finished()


class _StripsModel(WireModel):
    def __init__(self, name: str, task: MatrixTask) -> None:
        super().__init__(name, task)
        self.first: Object = self.qubits[0]
        (self.end,) = self.objects(self.qubit, ["end"])
        self.one, self.zero = (self.fluent(b, r=self.qubit, c=self.qubit) for b in ("one", "zero"))
        self.next = self.fluent("next", r=self.qubit, s=self.qubit)
        self.ready = self.fluent("ready")()  # no walk is under way
        self.hold(self.next(*pair) for pair in pairwise([*self.qubits, self.end]))
        self.hold([*self.entries(identity(task.size)), self.ready])

    def entries(self, rows: tuple[int, ...], prefix: str = "") -> list[FNode]:
        values = [self.problem.fluent(prefix + bit) for bit in ("zero", "one")]
        return [
            values[parity >> r & 1](source, wire)
            for parity, wire in zip(rows, self.qubits, strict=True)
            for r, source in enumerate(self.qubits)
        ]

    def on_qubits(self, name: str, parameters: str, cost: int = 0) -> InstantaneousAction:
        return self.action(name, cost, **dict.fromkeys(parameters, self.qubit))

    def trade(self, action: InstantaneousAction, old: FNode, new: FNode) -> None:
        action.add_precondition(old)
        self.change(action, add=[new], delete=[old])

    def stride(self, name: str, walk: str, parameters: str) -> InstantaneousAction:
        """An action that moves the last argument of the fluent `walk` from r to the next, s."""
        action = self.on_qubits(name, parameters + "rs")
        *fixed, r, s = action.parameters
        place = self.problem.fluent(walk)
        action.add_precondition(self.next(r, s))
        self.trade(action, place(*fixed, r), place(*fixed, s))
        return action

    def add_cnot(self) -> InstantaneousAction:
        adding = self.fluent("adding", c=self.qubit, t=self.qubit, r=self.qubit)
        cnot = self.on_qubits("cnot", "ct", cost=1)
        cnot.add_precondition(self.connected(cnot.c, cnot.t))
        self.trade(cnot, self.ready, adding(cnot.c, cnot.t, self.first))
        keep = self.stride("keep", "adding", "ct")
        keep.add_precondition(self.zero(keep.r, keep.c))
        for name, old, new in (("set", self.zero, self.one), ("clear", self.one, self.zero)):
            flip = self.stride(name, "adding", "ct")
            flip.add_precondition(self.one(flip.r, flip.c))
            self.trade(flip, old(flip.r, flip.t), new(flip.r, flip.t))
        close = self.on_qubits("end-cnot", "ct")
        self.trade(close, adding(close.c, close.t, self.end), self.ready)
        return cnot

    def add_waking(self, cnot: InstantaneousAction) -> None:
        next_layer, idle = self.add_layers(cnot)
        waking = self.fluent("waking", r=self.qubit)
        self.trade(next_layer, self.ready, waking(self.first))
        wake = self.stride("wake", "waking", "")
        wake.add_effect(idle(wake.r), True)
        self.trade(self.action("end-next-layer"), waking(self.end), self.ready)

    def add_match(self, cnot: InstantaneousAction) -> None:
        turn = self.fluent("turn", o=self.qubit)
        comparing = self.fluent("comparing", o=self.qubit, w=self.qubit, r=self.qubit)
        unmatched = self.fluent("unmatched")()
        self.hold([unmatched])
        cnot.add_precondition(unmatched)
        match = self.on_qubits("match", "ow")
        match.add_precondition(turn(match.o))
        match.add_effect(unmatched, False)
        self.trade(match, self.ready, comparing(match.o, match.w, self.first))
        for entry in (self.one, self.zero):
            wanted = self.fluent(f"wanted-{entry.name}", r=self.qubit, o=self.qubit)
            both = self.stride(f"both-{entry.name}", "comparing", "ow")
            self.require(both, entry(both.r, both.w), wanted(both.r, both.o))
        close = self.on_qubits("end-match", "ows")
        close.add_precondition(self.next(close.o, close.s))
        self.trade(close, comparing(close.o, close.w, self.end), self.ready)
        self.trade(close, turn(close.o), turn(close.s))


def strips_steps(task: MatrixTask, plan: Plan) -> list[Step]:
    """The plan as steps of `strips_problem(task)`."""
    names = [*map(qubit, range(task.size)), "end"]
    wires = list(identity(task.size))
    steps = []
    for step in matrix_steps(task, plan):
        closing = step.arguments
        walk = ["wake"] * task.size
        if step.action == "cnot":
            control, target = map(number, step.arguments)
            walk = [
                ("set", "clear")[wires[target] >> r & 1] if wires[control] >> r & 1 else "keep"
                for r in range(task.size)
            ]
            wires[target] ^= wires[control]
        elif step.action == "match":
            output, wire = map(number, step.arguments)
            walk = [("both-zero", "both-one")[wires[wire] >> r & 1] for r in range(task.size)]
            closing += (names[output + 1],)
        strides = (Step(name, (*step.arguments, *names[r : r + 2])) for r, name in enumerate(walk))
        steps += [step, *strides, Step(f"end-{step.action}", closing)]
    return steps
