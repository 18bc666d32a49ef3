"""Parses an expression into a tree, or says at which column it goes wrong."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput, UnexpectedToken

LONGEST = 10_000
DEEPEST = 100
REFERENCE = re.compile(r"\$\{\s*([^\s${}]{1,250})\s*\}")

# Each level is one flat chain, so that a sum of 500 items is not 500 levels deep.
_GRAMMAR = r"""
    ?any: all (OR all)*
    ?all: equality (AND equality)*
    ?equality: order (EQUALS order)*
    ?order: sum (COMPARES sum)*
    ?sum: product ((PLUS | MINUS) product)*
    ?product: signed ((TIMES | DIVIDES) signed)*
    ?signed: union | MINUS signed -> negative
    ?union: atom (PIPE atom)*
    ?atom: "(" any ")"
         | NUMBER -> number
         | STRING -> text
         | REFERENCE -> reference
         | DOT -> dot
         | NAME -> word
         | NAME "(" (any ("," any)*)? ")" -> call

    OR: /or(?![^\W\d])/
    AND: /and(?![^\W\d])/
    DIVIDES: /(div|mod)(?![^\W\d])/
    EQUALS: "=" | "!="
    COMPARES: "<=" | ">=" | "<" | ">"
    PLUS: "+"
    MINUS: "-"
    TIMES: "*"
    PIPE: "|"
    DOT: "."
    NUMBER.2: /[0-9]+(\.[0-9]*)?|\.[0-9]+/
    STRING: /'[^']*'|"[^"]*"/
    REFERENCE: /\$\{\s*[^\s${}]{1,250}\s*\}/
    NAME: /(jr:)?[^\W\d][\w.-]*/
    %ignore /\s+/
"""


class BadExpression(ValueError):
    def __init__(self, message: str, column: int) -> None:
        super().__init__(f"Column {column}: {message}")


@dataclass(frozen=True)
class Node:
    """`kind` is literal, reference, dot, word, call, negative or chain. A chain's `value` is its operators."""

    kind: str
    column: int
    value: Any = None
    parts: tuple["Node", ...] = ()
    depth: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth", 1 + max((part.depth for part in self.parts), default=0))
        if self.depth > DEEPEST:
            raise BadExpression(f"It is nested more than {DEEPEST} levels deep.", self.column)

    def walk(self) -> Iterator["Node"]:
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting.extend(reversed(node.parts))


def _column(token: Token) -> int:
    return (token.start_pos or 0) + 1


def _reference(text: str, column: int) -> Node | None:
    match = REFERENCE.fullmatch(text.strip())
    return Node("reference", column, match[1]) if match else None


class _Builder(Transformer[Token, Node]):
    def number(self, found: list[Token]) -> Node:
        return Node("literal", _column(found[0]), float(found[0]))

    def text(self, found: list[Token]) -> Node:
        return Node("literal", _column(found[0]), found[0][1:-1])

    def reference(self, found: list[Token]) -> Node | None:
        return _reference(found[0], _column(found[0]))

    def dot(self, found: list[Token]) -> Node:
        return Node("dot", _column(found[0]))

    def word(self, found: list[Token]) -> Node:
        # XLSForm authors write null for nothing. In XPath it is a path that finds no node.
        return (
            Node("literal", _column(found[0]), "")
            if found[0] == "null"
            else Node("word", _column(found[0]), str(found[0]))
        )

    def negative(self, found: list[Any]) -> Node:
        return Node("negative", _column(found[0]), parts=(found[1],))

    def call(self, found: list[Any]) -> Node:
        name, *arguments = found
        if name in ("string", "number", "normalize-space", "string-length") and not arguments:
            arguments = [Node("dot", _column(name))]
        if name == "jr:choice-name":
            # Its item is written in quotes: jr:choice-name(${colour}, '${colour}').
            arguments = [
                (each.kind == "literal" and _reference(str(each.value), each.column)) or each for each in arguments
            ]
        return Node("call", _column(name), str(name), tuple(arguments))

    def chain(self, found: list[Any]) -> Node:
        return Node("chain", found[0].column, tuple(map(str, found[1::2])), tuple(found[::2]))

    any = all = equality = order = sum = product = union = chain


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="any", parser="lalr", transformer=_Builder())


@lru_cache(maxsize=4096)
def parse(text: str) -> Node:
    if len(text) > LONGEST:
        raise BadExpression(f"It is longer than {LONGEST} characters.", LONGEST + 1)
    try:
        return _parser().parse(text)  # type: ignore[return-value]
    except UnexpectedInput as error:
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            raise BadExpression("It ends too soon.", len(text) + 1) from None
        place = error.pos_in_stream or 0
        raise BadExpression(f"Unexpected '{text[place : place + 12].strip()}'.", place + 1) from None
