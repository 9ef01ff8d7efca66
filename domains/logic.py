"""Boolean expressions."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

# In a CNF, variable 1 is always true, so that constants are literals like any other.
TRUE, FALSE = 1, -1


class And(NamedTuple):
    """The only connective: negated, it also makes "not" and "or"."""

    parts: tuple["Expression", ...]
    negated: bool = False


Expression = Any  # an And, a literal, or before grounding an Atom


def negation(expression: Expression) -> Expression:
    if isinstance(expression, int):
        return -expression
    if not isinstance(expression, And):
        return And((expression,), True)
    if expression.negated and len(expression.parts) == 1:
        return expression.parts[0]
    return And(expression.parts, not expression.negated)


def conjuncts(expression: Expression) -> tuple[Expression, ...]:
    is_conjunction = isinstance(expression, And) and not expression.negated
    return expression.parts if is_conjunction else (expression,)


def all_of(expressions: Iterable[Expression]) -> Expression:
    parts = tuple(part for whole in expressions for part in conjuncts(whole) if part != TRUE)
    if FALSE in parts:
        return FALSE
    return And(parts) if len(parts) > 1 else parts[0] if parts else TRUE


def any_of(expressions: Iterable[Expression]) -> Expression:
    return negation(all_of(map(negation, expressions)))


def leaves(expression: Expression) -> list[Any]:
    if isinstance(expression, And):
        return [leaf for part in expression.parts for leaf in leaves(part)]
    return [expression]


def substituted(expression: Expression, value: Callable[[Any], Expression]) -> Expression:
    """With `value(atom)` for each atom, and simplified."""
    if not isinstance(expression, And):
        return expression if isinstance(expression, int) else value(expression)
    whole = all_of(substituted(part, value) for part in expression.parts)
    return negation(whole) if expression.negated else whole
