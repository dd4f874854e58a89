"""Parse an expression against a whitelist. Nothing here, or anywhere, runs a user's text as code."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ...lifedata.errors import InputError, unknown

MAX_LENGTH = 2000  # characters
MAX_DEPTH = 60  # brackets, calls and operators inside one another

# function: the numbers of arguments that it takes
FUNCTIONS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(["exp", "log", "ln", "sqrt", "abs", "gamma", "loggamma", "digamma"], (1,)),
    **dict.fromkeys(["factorial", "erf", "erfc", "erfinv"], (1,)),
    **dict.fromkeys(["beta", "binomial", "pcfd", "besselk"], (2,)),
    **dict.fromkeys(["min", "max"], (1, 2, 3, 4)),
    **dict.fromkeys(["sum", "prod"], (1, 4)),
    **dict.fromkeys(["hyp2f1", "integral"], (4,)),
}
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NAME = r"[A-Za-zΑ-Ωα-ωϑϕϵµ][A-Za-z0-9_Α-Ωα-ωϑϕϵµ]*"
_TOKEN = re.compile(rf"(?P<number>{NUMBER})|(?P<name>{NAME})|(?P<sign>\*\*|[-+*/^(),−×·])|(?P<space>\s+)|(?P<bad>.)")
_SPELLINGS = {"**": "^", "−": "-", "×": "*", "·": "*"}
BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 3, "^": 4}
_HINTS = {"[": "Use round brackets.", "{": "Use round brackets.", "²": "Write ^2.", "³": "Write ^3."}
_HINTS |= {"!": "Write factorial(n).", "|": "Write abs(x).", "=": "Write the right-hand side alone."}


@dataclass(frozen=True)
class Source:
    """An expression's text, and where the user wrote it."""

    text: str
    place: str

    def error(self, start: int, end: int, cause: str) -> InputError:
        left = max(0, start - 60)
        shown = "".join(c if c.isprintable() else " " for c in self.text[left : start + 70])
        return InputError(
            f"{self.place}: {cause}\n    {shown}\n    {' ' * (start - left)}{'^' * min(max(end - start, 1), 70)}"
        )


@dataclass(frozen=True)
class Node:
    """A `number`, a `name`, an `operator` (+ - * / ^ neg) or a `call`. Nodes are equal if they read the same."""

    kind: str
    value: str
    parts: tuple["Node", ...]
    source: Source = field(compare=False, repr=False)
    start: int = field(compare=False, repr=False)  # of its text, with any brackets around it
    end: int = field(compare=False, repr=False)
    at: tuple[int, int] = field(compare=False, repr=False)  # of its own token
    depth: int = field(compare=False, repr=False)

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def over_data(self) -> bool:
        """Whether it is a sum, product, minimum or maximum over the records."""
        return self.kind == "call" and self.value in ("sum", "prod", "min", "max") and len(self.parts) == 1

    @property
    def index(self) -> str | None:
        """The variable that a sum, product or integral runs over, if it has one."""
        runs = self.kind == "call" and self.value in ("sum", "prod", "integral") and len(self.parts) == 4
        return self.parts[1].value if runs else None

    def error(self, cause: str) -> InputError:
        return self.source.error(self.start, self.end, cause)

    def walk(self, parent: "Node | None" = None) -> Iterator[tuple["Node", "Node | None"]]:
        """Every node, with its parent."""
        yield self, parent
        for part in self.parts:
            yield from part.walk(self)


def parse(text: str, place: str) -> Node:
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"{place}: the expression has {len(text):,} characters, and the limit is {MAX_LENGTH:,}. "
            "Move parts of it into abbreviations under [let]."
        )
    return _Parser(Source(text, place)).whole()


@dataclass(frozen=True)
class _Token:
    kind: str
    value: str
    start: int
    end: int


class _Parser:
    def __init__(self, source: Source) -> None:
        self.source, self.position = source, 0
        self.tokens = [
            _Token(str(match.lastgroup), _SPELLINGS.get(match[0], match[0]), *match.span())
            for match in _TOKEN.finditer(source.text)
            if match.lastgroup != "space"
        ]
        self.tokens.append(_Token("end", "", len(source.text), len(source.text)))
        for token in self.tokens:
            if token.kind == "bad":
                hint = _HINTS.get(token.value, "Use numbers, names, + - * / ^, round brackets and known functions.")
                raise self._error(token, f"{token.value!r} has no meaning here. {hint}")

    def whole(self) -> Node:
        node = self._expression(0, 0)
        token = self._next()
        if token.value == ",":
            raise self._error(token, "a comma belongs between a function's arguments. Write decimals with a point.")
        if token.kind != "end":
            raise self._error(token, "this bracket closes nothing. Remove it, or add the one that opens.")
        return node

    def _expression(self, tighter_than: float, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise self._too_deep(self.tokens[self.position])
        left = self._operand(depth)
        while True:
            token = self.tokens[self.position]
            if token.kind in ("number", "name") or token.value == "(":
                before = self.tokens[self.position - 1]
                cause = f"an operator is missing. For a product, write {before.value}*{token.value}."
                raise self.source.error(before.start, token.end, cause)
            if token.kind != "sign" or BINDING.get(token.value, 0) <= tighter_than:
                return left
            self._next()
            right = self._expression(BINDING["neg"] if token.value == "^" else BINDING[token.value], depth + 1)
            left = self._node("operator", token, (left, right), left.start, right.end)

    def _operand(self, depth: int) -> Node:
        token = self._next()
        if token.kind == "number":
            if len(token.value) > 100 or len(token.value.lower().partition("e")[2].lstrip("+-0")) > 4:
                raise self._error(token, "this number is too long or too large: the limits are 100 digits and 1e9999.")
            return self._node("number", token, (), token.start, token.end)
        if token.kind == "name":
            if self.tokens[self.position].value == "(":
                return self._call(token, depth)
            return self._node("name", token, (), token.start, token.end)
        if token.value in ("-", "+"):
            inner = self._expression(BINDING["neg"], depth + 1)
            if token.value == "+":
                return inner
            return self._node("operator", replace(token, value="neg"), (inner,), token.start, inner.end)
        if token.value == "(":
            inner = self._expression(0, depth + 1)
            return replace(inner, start=token.start, end=self._closing(token).end)
        raise self._error(token, "a number, a name or an opening bracket is missing here.")

    def _call(self, name: _Token, depth: int) -> Node:
        if name.value not in FUNCTIONS:
            cause = unknown("function", name.value, FUNCTIONS)
            raise self._error(name, f"{cause} For a product, write {name.value}*(…).")
        opening, parts = self._next(), [self._expression(0, depth + 1)]
        while self.tokens[self.position].value == ",":
            self._next()
            parts.append(self._expression(0, depth + 1))
        node = self._node("call", name, tuple(parts), name.start, self._closing(opening).end)
        if len(parts) not in FUNCTIONS[name.value]:
            counts = " or ".join(map(str, FUNCTIONS[name.value]))
            raise node.error(f"{name.value} takes {counts} argument{'s' * (counts != '1')}, not {len(parts)}.")
        if node.index and parts[1].kind != "name":
            raise parts[1].error(f"a name belongs here, as in {name.value}(expression, j, low, high).")
        return node

    def _closing(self, opening: _Token) -> _Token:
        token = self._next()
        if token.value != ")":
            raise self._error(opening, "this bracket is not closed. Add the one that closes it.")
        return token

    def _node(self, kind: str, token: _Token, parts: tuple[Node, ...], start: int, end: int) -> Node:
        depth = 1 + max((part.depth for part in parts), default=0)
        if depth > MAX_DEPTH:
            raise self._too_deep(token)
        return Node(kind, token.value, parts, self.source, start, end, (token.start, token.end), depth)

    def _next(self) -> _Token:
        token = self.tokens[self.position]
        self.position += token.kind != "end"
        return token

    def _too_deep(self, token: _Token) -> InputError:
        return self._error(
            token, f"the expression nests deeper than the limit of {MAX_DEPTH}. Split it up under [let]."
        )

    def _error(self, token: _Token, cause: str) -> InputError:
        return self.source.error(token.start, token.end, cause)
