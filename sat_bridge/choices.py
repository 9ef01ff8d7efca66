"""The variables that say which actions a step takes."""

from collections import defaultdict
from collections.abc import Callable

from domains.model import Action, Binding
from sat_bridge.cnf import Cnf


class SplitChoice:
    """At most one instance of an action: a one-hot group of variables for each parameter."""

    def __init__(self, cnf: Cnf, action: Action) -> None:
        self.action = action
        self.arguments = [{name: cnf.variable() for name in names} for names in action.ranges]
        self.taken = cnf.variable()
        for group in self.arguments:
            cnf.at_most_one(list(group.values()))
            cnf.add(-self.taken, *group.values())
            for variable in group.values():
                cnf.add(-variable, self.taken)

    def given(self, binding: Binding) -> list[int]:
        """Literals that are all true just when an instance with these objects is taken."""
        return [self.arguments[i][name] for i, name in binding.items()] or [self.taken]

    def telling_apart(self, parameters: set[int]) -> set[int]:
        """The parameters whose objects, beside these, single out one of a step's instances."""
        return set()

    def meanings(self) -> list[tuple[int, Binding]]:
        pairs = [
            (v, {i: name}) for i, group in enumerate(self.arguments) for name, v in group.items()
        ]
        return list(pairs) or [(self.taken, {})]


class ParallelChoice:
    """Any instances that share no object in the exclusive parameters: a variable for each."""

    def __init__(
        self,
        cnf: Cnf,
        action: Action,
        exclusive: tuple[int, ...],
        is_possible: Callable[[Binding], bool],
    ) -> None:
        self.action, self._cnf, self.exclusive = action, cnf, set(exclusive)
        self._parameters = set(range(len(action.ranges)))
        bindings = filter(is_possible, action.bindings(self._parameters))
        self.instances: dict[int, Binding] = {cnf.variable(): binding for binding in bindings}
        self._given: dict[frozenset, int] = {}
        self._matching: dict[tuple[int, str], list[int]] = defaultdict(list)
        users = defaultdict(list)
        for variable, binding in self.instances.items():
            for item in binding.items():
                self._matching[item].append(variable)
            for name in dict.fromkeys(binding[i] for i in exclusive):
                users[name].append(variable)
        for variables in users.values():
            cnf.at_most_one(variables)
        self.busy = {name: cnf.either(variables) for name, variables in users.items()}
        self.taken = cnf.either(list(self.busy.values()))
        first = exclusive[0]
        # As many of these are true as there are instances in the step.
        self.tally = [self.given({first: name})[0] for name in action.ranges[first]]

    def given(self, binding: Binding) -> list[int]:
        if not binding:
            return [self.taken]
        items = frozenset(binding.items())
        if items not in self._given:
            candidates = self._matching[min(items)]
            matching = [v for v in candidates if items <= self.instances[v].items()]
            self._given[items] = self._cnf.either(matching)
        return [self._given[items]]

    def telling_apart(self, parameters: set[int]) -> set[int]:
        return parameters & self.exclusive or self._parameters

    def meanings(self) -> list[tuple[int, Binding]]:
        return list(self.instances.items())


Choice = SplitChoice | ParallelChoice
