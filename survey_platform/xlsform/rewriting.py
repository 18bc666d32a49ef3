"""The base of both expression translators: it walks a syntax tree, tracks how each value is used, and emits text."""

import math
from collections.abc import Iterable
from enum import Enum, auto

from survey_platform.questionnaires.expressions.casts import string
from survey_platform.questionnaires.expressions.syntax import BadExpression, Node, parse
from survey_platform.xlsform.conventions import literal
from survey_platform.xlsform.data_types import MATHEMATICS, DataType, TypeInference


class Use(Enum):
    """The type that an expression's context converts its value to."""

    VALUE = auto()
    TRUTH = auto()
    NUMBER = auto()
    # A number that is compared with, or added to, a date and time.
    INSTANT = auto()
    TEXT = auto()


# How each XLSForm column uses the result of its expression.
COLUMN_USES = dict.fromkeys(["relevant", "required", "constraint", "choice_filter"], Use.TRUTH)
ORDERS = ("<", "<=", ">", ">=")

_NUMERIC_FUNCTIONS = ("number", "int", "round", "abs", "floor", "ceiling", "min", "max", "sum", "only-numbers", "uuid")
# How functions use their arguments. The last entry covers any further ones. Other functions take text.
_ARGUMENT_USES = {
    **dict.fromkeys([*_NUMERIC_FUNCTIONS, *MATHEMATICS], (Use.NUMBER,)),
    **dict.fromkeys(["not", "boolean"], (Use.TRUTH,)),
    **dict.fromkeys(["substr", "selected-at"], (Use.TEXT, Use.NUMBER)),
    **dict.fromkeys(["format-date", "format-date-time"], (Use.VALUE, Use.TEXT)),
    **dict.fromkeys(["date", "date-time", "decimal-date-time", "decimal-time", "coalesce", "once"], (Use.VALUE,)),
}
_PRECEDENCE = (("or",), ("and",), ("=", "!="), ORDERS, ("+", "-"), ("*", "div", "mod"), (), ("|",))
_NEGATIVE_LEVEL = _PRECEDENCE.index(())
# A translation may write an argument several times, so nested calls could grow without end.
_MAX_TEXT_LENGTH = 20_000


class Rewriter:
    """Each method returns text that is safe beside any operator. Needless brackets are removed at the end."""

    def __init__(self, types: TypeInference) -> None:
        self.type_of = types.of
        # Warnings for the form's author about what could not be translated.
        self.remarks: list[str] = []

    def rewrite(self, text: str, use: Use) -> str:
        """Return the translation, or the same text if nothing changes. Raises `BadExpression` if it is too long."""
        tree = parse(text)
        try:
            changed = unparse(parse(self.rewrite_root(tree, use)))
        except RecursionError:
            raise BadExpression("It is nested too deeply to translate.", 1) from None
        return text if changed == unparse(tree) else changed

    def remark(self, message: str) -> None:
        self.remarks.append(message)

    def rewrite_root(self, tree: Node, use: Use) -> str:
        return self.emit(tree, use)

    def emit(self, node: Node, use: Use) -> str:
        if is_call(node, "if") and len(node.parts) == 3:
            condition, *branches = node.parts
            text = call("if", self.emit(condition, Use.TRUTH), *(self.emit(branch, use) for branch in branches))
        else:
            text = self.convert(self._unconverted(node, use), node, self.type_of(node), use)
        if len(text) > _MAX_TEXT_LENGTH:
            raise BadExpression("It is too long to translate.", node.column)
        return text

    def _unconverted(self, node: Node, use: Use) -> str:
        match node.kind:
            case "reference" | "dot":
                return self.answer(node, use)
            case "negative":
                return f"(-{self.emit(node.parts[0], Use.NUMBER)})"
            case "call":
                return self.call(node)
            case "chain" if node.value[0] in ("and", "or"):
                return chain(node, (self.emit(part, Use.TRUTH) for part in node.parts))
            case "chain" if node.value[0] == "|":
                return self.union(node, use)
            case "chain" if node.value[0] in ("=", "!=", *ORDERS):
                if len(node.parts) == 2:
                    return self.comparison(node.parts[0], node.value[0], node.parts[1])
                return chain(node, (self.emit(part, Use.VALUE) for part in node.parts))
            case "chain":
                return self.arithmetic(node)
        return unparse(node)

    def convert(self, text: str, node: Node, data_type: DataType, use: Use) -> str:
        """Wrap `text`, the node's translation, so that it converts to `use` as it did in the source dialect."""
        raise NotImplementedError

    def comparison(self, left: Node, sign: str, right: Node) -> str:
        raise NotImplementedError

    def answer(self, node: Node, use: Use) -> str:
        return unparse(node)

    def union(self, node: Node, use: Use) -> str:
        return f"({unparse(node)})"

    def arithmetic(self, node: Node) -> str:
        return chain(node, (self.emit(part, Use.NUMBER) for part in node.parts))

    def call(self, node: Node) -> str:
        if node.value == "jr:choice-name":
            return unparse(node)
        return call(node.value, *self.arguments(node))

    def arguments(self, node: Node) -> list[str]:
        uses = _ARGUMENT_USES.get(node.value, (Use.TEXT,))
        return [self.emit(part, uses[min(index, len(uses) - 1)]) for index, part in enumerate(node.parts)]


def call(name: str, *arguments: str) -> str:
    return f"{name}({', '.join(arguments)})"


def chain(node: Node, parts: Iterable[str]) -> str:
    first, *others = parts
    return "(" + first + "".join(f" {sign} {part}" for sign, part in zip(node.value, others, strict=True)) + ")"


def is_call(node: Node, *names: str) -> bool:
    return node.kind == "call" and node.value in names


def is_answer(node: Node) -> bool:
    return node.kind in ("reference", "dot")


def text_in(node: Node) -> str | None:
    """Return the value of a string literal, or `None` for any other node."""
    return node.value if node.kind == "literal" and isinstance(node.value, str) else None


def unparse(node: Node) -> str:
    """Turn a syntax tree back into text, with only the brackets that it needs."""
    match node.kind:
        case "literal" if isinstance(node.value, str):
            return literal(node.value)
        case "literal":
            return string(node.value) if math.isfinite(node.value) else "(1 div 0)"
        case "reference":
            return f"${{{node.value}}}"
        case "dot":
            return "."
        case "negative":
            return f"-{_bracketed(node.parts[0], _NEGATIVE_LEVEL)}"
        case "chain":
            return chain(node, (_bracketed(part, _precedence(node)) for part in node.parts))[1:-1]
        case "call" if node.value == "jr:choice-name" and node.parts and node.parts[-1].kind == "reference":
            return call(node.value, *map(unparse, node.parts[:-1]), f"'{unparse(node.parts[-1])}'")
        case "call":
            return call(node.value, *map(unparse, node.parts))
    return str(node.value)


def _precedence(node: Node) -> int:
    if node.kind == "chain":
        return next(level for level, signs in enumerate(_PRECEDENCE) if node.value[0] in signs)
    return _NEGATIVE_LEVEL if node.kind == "negative" else len(_PRECEDENCE)


def _bracketed(node: Node, outer_level: int) -> str:
    return unparse(node) if _precedence(node) > outer_level else f"({unparse(node)})"
