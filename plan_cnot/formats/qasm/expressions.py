"""Arithmetic expressions as trees."""

from cnot_core.errors import InputError
from plan_cnot.formats.qasm.text import quoted, tokens

# A number or a name, or (operator or function, *operands). "neg" negates; "[]" indexes.
Tree = str | tuple

_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "%": 2, "**": 4, "^": 4}
_UNARY_BINDING = 3


def parse_expression(text: str) -> Tree:
    stack = ["", *reversed(tokens(text))]
    try:
        tree = _expression(stack, 0)
        _expect(stack, "")
    except SyntaxError:
        raise InputError(f"cannot read the expression {quoted(text)}") from None
    return tree


def _expect(stack: list[str], token: str) -> None:
    if stack.pop() != token:
        raise SyntaxError


def _expression(stack: list[str], floor: int) -> Tree:
    tree = _operand(stack)
    while (binding := _BINDING.get(stack[-1], 0)) > floor:
        sign = stack.pop()
        # Powers group to the right.
        tree = (sign, tree, _expression(stack, min(binding, _UNARY_BINDING)))
    return tree


def _operand(stack: list[str]) -> Tree:
    token = stack.pop()
    if token in ("-", "+"):
        inner = _expression(stack, _UNARY_BINDING)
        return ("neg", inner) if token == "-" else inner
    if token == "(":
        inner = _expression(stack, 0)
        _expect(stack, ")")
        return inner
    if not (token[:1].isalnum() or token[:1] == "_" or token[:1] == "." != token):
        raise SyntaxError
    tree: Tree = token
    while stack[-1] == "[":
        tree = ("[]", tree, *_arguments(stack, "]"))
    if stack[-1] == "(":
        if isinstance(tree, tuple):  # a cast such as float[64](n)
            if len(tree) != 3 or not all(isinstance(part, str) for part in tree):
                raise SyntaxError
            token = f"{token}[{tree[2]}]"
        return (token + "()", *_arguments(stack, ")"))
    return tree


def _arguments(stack: list[str], end: str) -> list[Tree]:
    found: list[Tree] = []
    while not found or stack[-1] == ",":
        stack.pop()
        found.append(_expression(stack, 0))
    _expect(stack, end)
    return found
