"""Actions that cost nothing are taken between the steps, so that a horizon counts only the rest."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from domains.logic import FALSE, TRUE, Expression, all_of, any_of, negation, substituted
from domains.model import Action, Atom, Binding, Domain
from domains.steps import Step
from sat_bridge.legend import Decision
from sat_bridge.unrolling import Unrolling


class FreeActionUnrolling(Unrolling):
    """Before the first step and after each, it offers every one of `hints.free` in turn."""

    def _beginning(self) -> tuple[Domain, dict[Hashable, int]]:
        assert self.hints.free
        domain, self.state = super()._beginning()
        actions = {action.name: action for action in domain.actions}
        self._free = [actions.pop(name) for name in self.hints.free.actions]
        self._position = 0  # in the plan, which the legend sorts by
        self._offer_free_actions()
        return replace(domain, actions=tuple(actions.values())), self.state

    def extend(self, *, may_idle: bool = False) -> None:
        decisions, known = self.legend.decisions, len(self.legend.decisions)
        super().extend(may_idle=may_idle)
        decisions[known:] = [one._replace(step=self._position) for one in decisions[known:]]
        self._position += 1
        self._offer_free_actions()

    def cost_of(self, plan: Sequence[Step]) -> int:
        free = {action.name for action in self._free}
        return sum(step.action not in free for step in plan)

    def _offer_free_actions(self) -> None:
        for action in self._free:
            self._apply(action, self._choose(action))
            self._position += 1

    def _choose(self, action: Action) -> dict[int, Binding]:
        """A variable for each instance that may apply now, of which at most one is true."""
        instances: dict[int, Binding] = {}
        for binding in action.bindings(set(range(len(action.ranges)))):
            if (condition := self._now(action.precondition, binding)) != FALSE:
                instances[taken := self.cnf.variable()] = binding
                self.cnf.require(condition, [taken])
                objects = tuple(binding.values())
                self.legend.decisions.append(Decision(taken, self._position, action.name, objects))
        self.cnf.at_most_one(list(instances))
        return instances

    def _apply(self, action: Action, instances: dict[int, Binding]) -> None:
        causes: dict[Atom, dict[bool, list[int]]] = defaultdict(lambda: {False: [], True: []})
        for taken, binding in instances.items():
            for effect in action.effects:
                causes[effect.atom.bound(binding)][effect.value].append(taken)
        for atom, by in causes.items():
            kept = all_of([self.state[atom], negation(any_of(by[False]))])
            self.state[atom] = self.cnf.defined(any_of([*by[True], kept]))

    def _now(self, condition: Expression, binding: Binding) -> Expression:
        def literal(atom: Atom) -> int:
            return self.state.get(atom) or (TRUE if atom in self.model.domain.facts else FALSE)

        return substituted(condition, lambda atom: literal(atom.bound(binding)))
