"""The clauses of Boolean expressions."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations, product

from domains.logic import FALSE, TRUE, Expression, conjuncts, leaves, negation

_MOST_TABULATED_INPUTS = 4
_MOST_PAIRWISE = 16

Clause = list[int]


class Cnf:
    """Clauses under construction. The `inner` variables follow from the others, which a solver
    chooses; in a QBF they are quantified last."""

    def __init__(self) -> None:
        self.size = TRUE
        self.clauses: list[Clause] = [[TRUE]]
        self.inner: set[int] = set()

    def variable(self, *, inner: bool = False) -> int:
        self.size += 1
        if inner:
            self.inner.add(self.size)
        return self.size

    def add(self, *literals: int) -> None:
        if TRUE not in literals:
            self.clauses.append([literal for literal in literals if literal != FALSE] or [FALSE])

    def at_most_one(self, literals: Sequence[int]) -> None:
        if len(literals) <= _MOST_PAIRWISE:
            for first, second in combinations(literals, 2):
                self.add(-first, -second)
        else:
            rest = self.variable()
            self.at_most_one([*literals[:3], rest])
            self.at_most_one([*literals[3:], -rest])

    def either(self, literals: Sequence[int], *, inner: bool = False) -> int:
        """A literal that is true just when one of these is."""
        if len(literals) < 2:
            return literals[0] if literals else FALSE
        whole = self.variable(inner=inner)
        self.add(-whole, *literals)
        for literal in literals:
            self.add(-literal, whole)
        return whole

    def require(self, expression: Expression, given: Iterable[int] = ()) -> None:
        """The expression holds if all the `given` literals do."""
        unless = [-literal for literal in given]
        for part in conjuncts(expression):
            self.add(*unless, *(-self._named(case) for case in conjuncts(negation(part))))

    def defined(self, expression: Expression) -> int:
        """A literal that equals the expression; with few inputs, by its prime implicates."""
        inputs = list(dict.fromkeys(map(abs, leaves(expression))))
        if isinstance(expression, int) or len(inputs) > _MOST_TABULATED_INPUTS:
            return self._named(expression)
        rows = product((False, True), repeat=len(inputs))
        table = tuple(_value(expression, dict(zip(inputs, row, strict=True))) for row in rows)
        variables = [*inputs, self.variable(inner=True)]
        for signs in _prime_implicates(table, len(inputs)):
            self.add(*(sign * v for sign, v in zip(signs, variables, strict=True) if sign))
        return variables[-1]

    def _named(self, expression: Expression) -> int:
        """Tseitin's encoding."""
        if isinstance(expression, int):
            return expression
        fails = self.either([-self._named(part) for part in expression.parts], inner=True)
        return fails if expression.negated else -fails


def _value(expression: Expression, values: dict[int, bool]) -> bool:
    if isinstance(expression, int):
        return values[abs(expression)] == (expression > 0)
    return all(_value(part, values) for part in expression.parts) != expression.negated


@cache
def _prime_implicates(table: tuple[bool, ...], inputs: int) -> list[tuple[int, ...]]:
    """Of "output = table[inputs]": a sign for each input and the output, 0 where it is absent."""
    rows = product((-1, 1), repeat=inputs)
    models = [(*row, 1 if output else -1) for row, output in zip(rows, table, strict=True)]
    implied = [
        signs
        for signs in product((0, 1, -1), repeat=inputs + 1)
        if all(any(a == b for a, b in zip(signs, model, strict=True)) for model in models)
    ]
    return [
        signs
        for signs in implied
        if not any(
            sign and (*signs[:i], 0, *signs[i + 1 :]) in implied for i, sign in enumerate(signs)
        )
    ]
