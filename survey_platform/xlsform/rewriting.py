"""What the two translations of expressions share: a walk that knows how each value is used, and writes it again."""

import math
from collections.abc import Iterable
from enum import Enum, auto

from survey_platform.questionnaires.expressions.casts import string
from survey_platform.questionnaires.expressions.syntax import BadExpression, Node, parse
from survey_platform.xlsform.idioms import literal
from survey_platform.xlsform.sorts import MATHEMATICS, Sort, Sorts


class Use(Enum):
    """What a value is converted to where it stands."""

    VALUE = auto()
    TRUTH = auto()
    NUMBER = auto()
    # A number beside a date and time.
    INSTANT = auto()
    TEXT = auto()


# By an XLSForm's column.
COLUMN_USES = dict.fromkeys(["relevant", "required", "constraint", "choice_filter"], Use.TRUTH)
ORDERS = ("<", "<=", ">", ">=")

_OF_NUMBERS = ("number", "int", "round", "abs", "floor", "ceiling", "min", "max", "sum", "only-numbers", "uuid")
# The use of each argument. The last one goes for all that follow, and any other function takes text.
_ARGUMENTS = {
    **dict.fromkeys([*_OF_NUMBERS, *MATHEMATICS], (Use.NUMBER,)),
    **dict.fromkeys(["not", "boolean"], (Use.TRUTH,)),
    **dict.fromkeys(["substr", "selected-at"], (Use.TEXT, Use.NUMBER)),
    **dict.fromkeys(["format-date", "format-date-time"], (Use.VALUE, Use.TEXT)),
    **dict.fromkeys(["date", "date-time", "decimal-date-time", "decimal-time", "coalesce", "once"], (Use.VALUE,)),
}
_LEVELS = (("or",), ("and",), ("=", "!="), ORDERS, ("+", "-"), ("*", "div", "mod"), (), ("|",))
_NEGATIVE_LEVEL = _LEVELS.index(())
# A translation may write an argument several times, so nested calls could grow without end.
_LONGEST_PART = 20_000


class Rewriter:
    """Each method gives text that can stand beside any operator. Needless brackets are removed at the end."""

    def __init__(self, sorts: Sorts) -> None:
        self.sort = sorts.of
        # What the author should know, because it could not be translated.
        self.remarks: list[str] = []

    def rewritten(self, text: str, use: Use) -> str:
        """The very same text if nothing needs to change. Raises `BadExpression` if the result is too long."""
        tree = parse(text)
        try:
            changed = written(parse(self.whole(tree, use)))
        except RecursionError:
            raise BadExpression("It is nested too deeply to translate.", 1) from None
        return text if changed == written(tree) else changed

    def remark(self, message: str) -> None:
        if message not in self.remarks:
            self.remarks.append(message)

    def whole(self, tree: Node, use: Use) -> str:
        return self.code(tree, use)

    def code(self, node: Node, use: Use) -> str:
        if is_call(node, "if") and len(node.parts) == 3:
            condition, *branches = node.parts
            text = call("if", self.code(condition, Use.TRUTH), *(self.code(each, use) for each in branches))
        else:
            text = self.converted(self._unconverted(node, use), node, self.sort(node), use)
        if len(text) > _LONGEST_PART:
            raise BadExpression("It is too long to translate.", node.column)
        return text

    def _unconverted(self, node: Node, use: Use) -> str:
        match node.kind:
            case "reference" | "dot":
                return self.answer(node, use)
            case "negative":
                return f"(-{self.code(node.parts[0], Use.NUMBER)})"
            case "call":
                return self.call(node)
            case "chain" if node.value[0] in ("and", "or"):
                return chain(node, (self.code(part, Use.TRUTH) for part in node.parts))
            case "chain" if node.value[0] == "|":
                return self.union(node, use)
            case "chain" if node.value[0] in ("=", "!=", *ORDERS):
                if len(node.parts) == 2:
                    return self.comparison(node.parts[0], node.value[0], node.parts[1])
                return chain(node, (self.code(part, Use.VALUE) for part in node.parts))
            case "chain":
                return self.arithmetic(node)
        return written(node)

    def converted(self, text: str, node: Node, sort: Sort, use: Use) -> str:
        """`text` is the node's translation. This adds whatever makes it convert as it did."""
        raise NotImplementedError

    def comparison(self, left: Node, sign: str, right: Node) -> str:
        raise NotImplementedError

    def answer(self, node: Node, use: Use) -> str:
        return written(node)

    def union(self, node: Node, use: Use) -> str:
        return f"({written(node)})"

    def arithmetic(self, node: Node) -> str:
        return chain(node, (self.code(part, Use.NUMBER) for part in node.parts))

    def call(self, node: Node) -> str:
        if node.value == "jr:choice-name":
            return written(node)
        return call(node.value, *self.arguments(node))

    def arguments(self, node: Node) -> list[str]:
        uses = _ARGUMENTS.get(node.value, (Use.TEXT,))
        return [self.code(part, uses[min(index, len(uses) - 1)]) for index, part in enumerate(node.parts)]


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
    """The text, if the node is text in quotes."""
    return node.value if node.kind == "literal" and isinstance(node.value, str) else None


def written(node: Node) -> str:
    """A tree as text, with only the brackets that it needs."""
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
            return chain(node, (_bracketed(part, _level(node)) for part in node.parts))[1:-1]
        case "call" if node.value == "jr:choice-name" and node.parts and node.parts[-1].kind == "reference":
            return call(node.value, *map(written, node.parts[:-1]), f"'{written(node.parts[-1])}'")
        case "call":
            return call(node.value, *map(written, node.parts))
    return str(node.value)


def _level(node: Node) -> int:
    if node.kind == "chain":
        return next(level for level, signs in enumerate(_LEVELS) if node.value[0] in signs)
    return _NEGATIVE_LEVEL if node.kind == "negative" else len(_LEVELS)


def _bracketed(node: Node, outer_level: int) -> str:
    return written(node) if _level(node) > outer_level else f"({written(node)})"
