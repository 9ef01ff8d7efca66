"""Words, brackets and statements of OpenQASM text."""

import hashlib
import re

from cnot_core.errors import InputError

NAME = r"[^\W\d]\w*+"
_TOKEN = re.compile(
    r'"[^"\n]*"|\$\d+|(?:\d[\d_]*+\.?[\d_]*+|\.\d+)(?:[eE][-+]?\d+)?\w*|\w+'
    r"|\*\*=?|\+\+|->|<<=?|>>=?|[-=!<>+*/&|^%]=|&&|\|\||\S"
)
_COMMENT_OR_STRING = re.compile(r'//[^\n]*|/\*.*?(?:\*/|\Z)|"[^"\n]*"', re.DOTALL)
_BRACKET = re.compile(r"[()\[\]{}]")
_PARTNER = {"(": ")", "[": "]", "{": "}"}
_FIRST_WORD = re.compile(r"\s*+(\w+|\S|)")


def tokens(text: str) -> list[str]:
    return _TOKEN.findall(text)


def quoted(text: str) -> str:
    """For a message: short, and on one line."""
    short = " ".join(text[:200].split())
    return repr(short if len(short) <= 50 else short[:47] + "...")


def digest(facts: list) -> str:
    """Stands for a definition, so that what refers to it stays small however deep it nests."""
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def closing(text: str, start: int) -> int:
    """The position of the bracket that closes the one at `start`."""
    expected = []
    for bracket in _BRACKET.finditer(text, start):
        if bracket[0] in _PARTNER:
            expected.append(_PARTNER[bracket[0]])
        elif bracket[0] != expected.pop():
            break
        elif not expected:
            return bracket.start()
    raise InputError(f"the {text[start]!r} of {quoted(text[start : start + 200])} is never closed")


def split(text: str, separator: str = ",") -> list[str]:
    """The stripped parts between the separators that are outside all brackets."""
    parts: list[str] = []
    pending: list[str] = []
    depth = 0
    for piece in text.split(separator):
        pending.append(piece)
        for bracket in _BRACKET.findall(piece):
            depth += 1 if bracket in _PARTNER else -1
        if not depth:
            parts.append(separator.join(pending).strip())
            pending = []
    if pending:
        raise InputError(f"the brackets of {quoted(text)} do not match")
    return parts


def listed(text: str) -> list[str]:
    """The items of a comma-separated list, which may be empty or end in a comma."""
    items = split(text)
    return items if items[-1] else items[:-1]


def fresh_name(wanted: str, taken: set[str]) -> str:
    """`wanted`, with underscores added until it is free; it is then taken."""
    while wanted in taken:
        wanted += "_"
    taken.add(wanted)
    return wanted


def _blanked(match: re.Match[str]) -> str:
    found = match[0]
    if found[0] == '"':
        return found
    blank = "\n".join(" " * len(line) for line in found.split("\n"))
    unclosed = found[1] == "*" and not found[2:].endswith("*/")
    return "/*" + blank[2:] if unclosed else blank


class Cursor:
    """A place in a text. `code` is the text with blanks for its comments."""

    def __init__(self, text: str, name: str, line: int = 1) -> None:
        self.text, self.name = text, name
        self.code = _COMMENT_OR_STRING.sub(_blanked, text)
        self.position = 0
        self.line = line  # of the statement being read
        self._counted = 0

    def peek(self) -> str:
        """Moves to the next word or sign and returns it; "" at the end."""
        match = _FIRST_WORD.match(self.code, self.position)
        assert match
        self.position = match.start(1)
        return match[1]

    def start_statement(self) -> str:
        word = self.peek()
        self.line += self.code.count("\n", self._counted, self.position)
        self._counted = self.position
        return word

    def accept(self, word: str) -> bool:
        found = self.peek() == word
        self.position += found * len(word)
        return found

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise InputError(f"expected {word!r} {self._where()}")

    def until(self, sign: str) -> str:
        """The code before the next `sign`, at which the cursor stops."""
        end = self.code.find(sign, self.position)
        if end < 0:
            raise InputError(f"no {sign!r} follows {quoted(self.code[self.position :][:200])}")
        found, self.position = self.code[self.position : end], end
        return found

    def rest_of_line(self) -> str:
        if self.code.find("\n", self.position) >= 0:
            return self.until("\n")
        found, self.position = self.code[self.position :], len(self.code)
        return found

    def simple_statement(self) -> str:
        statement = self.until(";")
        self.position += 1
        return statement

    def bracketed(self, opening: str) -> str:
        """What stands inside the brackets that come next."""
        self.expect(opening)
        start, end = self.position, closing(self.code, self.position - 1)
        self.position = end + 1
        return self.code[start:end]

    def _where(self) -> str:
        rest = self.code[self.position : self.position + 200]
        return f"before {quoted(rest)}" if rest else "before the end of the file"
