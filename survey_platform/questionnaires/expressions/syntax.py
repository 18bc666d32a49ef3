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
    """A node of an expression's syntax tree. A chain is a run of binary operators, which are its `value`."""

    kind: str  # literal, reference, dot, word, call, negative or chain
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


class _TreeBuilder(Transformer[Token, Node]):
    def number(self, children: list[Token]) -> Node:
        return Node("literal", _column(children[0]), float(children[0]))

    def text(self, children: list[Token]) -> Node:
        return Node("literal", _column(children[0]), children[0][1:-1])

    def reference(self, children: list[Token]) -> Node | None:
        return _reference(children[0], _column(children[0]))

    def dot(self, children: list[Token]) -> Node:
        return Node("dot", _column(children[0]))

    def word(self, children: list[Token]) -> Node:
        # XLSForm authors write null for nothing. In XPath it is a path that finds no node.
        if children[0] == "null":
            return Node("literal", _column(children[0]), "")
        return Node("word", _column(children[0]), str(children[0]))

    def negative(self, children: list[Any]) -> Node:
        return Node("negative", _column(children[0]), parts=(children[1],))

    def call(self, children: list[Any]) -> Node:
        name, *arguments = children
        if name in ("string", "number", "normalize-space", "string-length") and not arguments:
            arguments = [Node("dot", _column(name))]
        if name == "jr:choice-name":
            # Its item is written in quotes: jr:choice-name(${colour}, '${colour}').
            arguments = [
                (part.kind == "literal" and _reference(str(part.value), part.column)) or part for part in arguments
            ]
        return Node("call", _column(name), str(name), tuple(arguments))

    def chain(self, children: list[Any]) -> Node:
        return Node("chain", children[0].column, tuple(map(str, children[1::2])), tuple(children[::2]))

    any = all = equality = order = sum = product = union = chain


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="any", parser="lalr", transformer=_TreeBuilder())


@lru_cache(maxsize=4096)
def parse(text: str) -> Node:
    if len(text) > LONGEST:
        raise BadExpression(f"It is longer than {LONGEST} characters.", LONGEST + 1)
    try:
        return _parser().parse(text)  # type: ignore[return-value]
    except UnexpectedInput as error:
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            raise BadExpression("It ends too soon.", len(text) + 1) from None
        index = error.pos_in_stream or 0
        raise BadExpression(f"Unexpected '{text[index : index + 12].strip()}'.", index + 1) from None
