"""Clauses that lose no best plan, and spare a solver the many plans that are just as good."""

from dataclasses import replace
from functools import lru_cache

from domains.hints import Commutation, Hints, ParallelSteps
from domains.logic import FALSE
from domains.model import Domain
from sat_bridge.choices import ParallelChoice, SplitChoice
from sat_bridge.cnf import Cnf
from sat_bridge.template import StepTemplate


def question_of(hints: Hints) -> Hints:
    """What is asked, less each fact that a sceptic would have to take on trust. The independent
    argument stays, since only a QBF uses it and none can do without."""
    permutation = hints.permutation and replace(hints.permutation, symmetric=False)
    return replace(hints, permutation=permutation, commutation=None, landmarks=())


@lru_cache(maxsize=64)
def pruned_template(
    domain: Domain, parallel: ParallelSteps | None, commutation: Commutation | None
) -> StepTemplate:
    template = StepTemplate(domain, parallel)
    _idle_last(template)
    for name, choice in template.choices.items():
        hint = commutation if commutation and commutation.action == name else None
        if isinstance(choice, ParallelChoice):
            _act_early(template, choice)
            if hint and hint.self_inverse:
                _never_undo(template, choice)
        elif hint and len(choice.arguments) == 2:
            _order_commuting(template, choice, hint)
    return template


def _idle_last(template: StepTemplate) -> None:
    was_idle, is_idle = template.remember("idle")
    template.cnf.add(-was_idle, -template.busy)
    template.cnf.add(template.busy, is_idle)


def _order_commuting(template: StepTemplate, choice: SplitChoice, hint: Commutation) -> None:
    """Of all plans that differ by commuting, keeps the first in the order of (written, read).

    An instance is barred while it could move back past a greater one, or cancel its equal.
    """
    cnf, reads, writes = template.cnf, choice.arguments[hint.reads], choice.arguments[hint.writes]
    reads_later, writes_later = _later(cnf, reads), _later(cnf, writes)
    for written, writes_it in writes.items():
        for read, reads_it in reads.items():
            was_barred, is_barred = template.remember(("barred", read, written))
            cnf.add(-was_barred, -reads_it, -writes_it)
            clash = writes.get(read, FALSE), reads.get(written, FALSE)
            cnf.add(*clash, -was_barred, -choice.taken, is_barred)
            cnf.add(*clash, -writes_later[written], is_barred)
            cnf.add(*clash, -writes_it, -reads_later[read], is_barred)
            if hint.self_inverse:
                cnf.add(-writes_it, -reads_it, is_barred)


def _later(cnf: Cnf, group: dict[str, int]) -> dict[str, int]:
    """For each object, a literal that says that a later one is chosen."""
    later, rest = {}, list[int]()
    for name, variable in reversed(group.items()):
        later[name] = cnf.either(rest)
        rest = [later[name], variable] if rest else [variable]
    return later


def _act_early(template: StepTemplate, choice: ParallelChoice) -> None:
    """An instance waits only for a step in which one of its objects is busy."""
    was_free = {}
    for name, busy in choice.busy.items():
        was_free[name], is_free = template.remember(("free", name))
        template.cnf.add(busy, is_free)
    for variable, binding in choice.instances.items():
        template.cnf.add(-variable, *(-was_free[binding[i]] for i in choice.exclusive))


def _never_undo(template: StepTemplate, choice: ParallelChoice) -> None:
    for variable in choice.instances:
        was_taken, is_taken = template.remember(("taken", variable))
        template.cnf.add(-was_taken, -variable)
        template.cnf.add(-variable, is_taken)
