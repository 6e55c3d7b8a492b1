"""From the text of a formula to a tree. Every fault is a ValueError that is fit to show."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import lru_cache

Value = Fraction | bool | str | date

TODAY = "today"  # the date of the form or checklist
_KEYWORDS = ("and", "or", "not", "in", "true", "false")
RESERVED = (*_KEYWORDS, TODAY)
_COMPARISONS = ("==", "!=", "<=", ">=", "<", ">")
_MOST_TOKENS = 250
_DEEPEST = 20
_TOKEN = re.compile(
    r"""\s*(?:([0-9]{1,15}(?:\.[0-9]{1,15})?|\.[0-9]{1,15}|[A-Za-z_]\w*|'[^']*'|"[^"]*"|[=!<>]=|[-+*/<>()\[\],])|(\S))"""
)
_INSTEAD = {"=": "==", "≥": ">=", "≤": "<=", "≠": "!=", "×": "*", "÷": "/", "−": "-", "&": "and", "|": "or", "!": "not"}


@dataclass(frozen=True)
class Constant:
    value: Value
    written: str


@dataclass(frozen=True)
class Reference:
    name: str


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Operation:
    """`and`, `or`, `not`, arithmetic, or `in`, whose first operand is looked for among the others."""

    operator: str
    operands: tuple["Node", ...]


@dataclass(frozen=True)
class Comparison:
    """A chain such as `8.5 <= calcium <= 10.5`."""

    operators: tuple[str, ...]
    operands: tuple["Node", ...]


Node = Constant | Reference | Call | Operation | Comparison


@lru_cache(maxsize=2048)
def parse(formula: str) -> Node:
    return _Parser(list(_tokens(formula))).formula()


def names_in(node: Node) -> Iterator[str]:
    if isinstance(node, Reference):
        yield node.name
    elif not isinstance(node, Constant):
        for child in node.arguments if isinstance(node, Call) else node.operands:
            yield from names_in(child)


def _tokens(formula: str) -> Iterator[str]:
    for token, stray in _TOKEN.findall(formula):
        if stray in ("'", '"'):
            raise ValueError("A quotation mark in the formula is not closed.")
        if stray:
            instead = f" Write {_INSTEAD[stray]} instead." if stray in _INSTEAD else ""
            raise ValueError(f"A formula cannot hold '{stray}'.{instead}")
        yield token


class _Parser:
    """Recursive descent, with one method for each level of precedence, the loosest first."""

    def __init__(self, tokens: list[str]) -> None:
        if len(tokens) > _MOST_TOKENS:
            raise ValueError("The formula is too long. Move a part of it into a computed field.")
        self.rest, self.depth = tokens[::-1], 0

    def formula(self) -> Node:
        node = self._either()
        if self.rest:
            raise self._needs("an operator")
        return node

    def _take(self, *wanted: str) -> str | None:
        return self.rest.pop() if self.rest and self.rest[-1] in wanted else None

    def _expect(self, token: str) -> None:
        if not self._take(token):
            raise self._needs(f"'{token}'")

    def _needs(self, what: str) -> ValueError:
        found = self.rest[-1].strip("'\"") if self.rest else None
        return ValueError(f"The formula needs {what} " + ("at its end." if found is None else f"before '{found}'."))

    def _nested(self, rule: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise ValueError(f"The formula is nested more than {_DEEPEST} levels deep.")
        node = rule()
        self.depth -= 1
        return node

    def _joined(self, rule: Callable[[], Node], *operators: str) -> Node:
        node = rule()
        while operator := self._take(*operators):
            node = Operation(operator, (node, rule()))
        return node

    def _list(self, closer: str) -> tuple[Node, ...]:
        items = [self._nested(self._either)]
        while self._take(","):
            items.append(self._nested(self._either))
        self._expect(closer)
        return tuple(items)

    def _either(self) -> Node:
        return self._joined(self._both, "or")

    def _both(self) -> Node:
        return self._joined(self._negation, "and")

    def _negation(self) -> Node:
        return Operation("not", (self._nested(self._negation),)) if self._take("not") else self._comparison()

    def _comparison(self) -> Node:
        operands, operators = [self._sum()], []
        if word := self._take("in", "not"):
            if word == "not":
                self._expect("in")
            self._expect("[")
            among = Operation("in", (operands[0], *self._list("]")))
            return among if word == "in" else Operation("not", (among,))
        while operator := self._take(*_COMPARISONS):
            operators.append(operator)
            operands.append(self._sum())
        return Comparison(tuple(operators), tuple(operands)) if operators else operands[0]

    def _sum(self) -> Node:
        return self._joined(self._product, "+", "-")

    def _product(self) -> Node:
        return self._joined(self._atom, "*", "/")

    def _atom(self) -> Node:
        if self._take("-"):
            return Operation("-", (Constant(Fraction(0), ""), self._nested(self._atom)))
        if self._take("("):
            node = self._nested(self._either)
            self._expect(")")
            return node
        if truth := self._take("true", "false"):
            return Constant(truth == "true", truth)
        if not self.rest or self.rest[-1] in _KEYWORDS or not re.match(r"""[\w.'"]""", self.rest[-1]):
            raise self._needs("a value")
        token = self.rest.pop()
        if token[0] in "'\"":
            return Constant(token[1:-1], token[1:-1])
        if token[0] in ".0123456789":
            return Constant(Fraction(token), token)
        return Call(token, self._list(")")) if self._take("(") else Reference(token)
