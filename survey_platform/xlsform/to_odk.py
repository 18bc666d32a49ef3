"""Rewrites one of our expressions so that it gives in ODK Collect what it gives here: answers and operators."""

import math
import re

from survey_platform.questionnaires.definition import Document, spelled
from survey_platform.questionnaires.expressions.casts import number, string
from survey_platform.questionnaires.expressions.syntax import Node
from survey_platform.questionnaires.types import Family, Shape
from survey_platform.xlsform import idioms
from survey_platform.xlsform.references import References
from survey_platform.xlsform.rewriting import (
    ORDERS,
    Rewriter,
    Use,
    call,
    chain,
    is_answer,
    is_call,
    text_in,
    written,
)
from survey_platform.xlsform.sorts import DATES, INSTANTS, NUMERIC, Sort, Sorts

CHANGED_BY_PYXFORM = re.compile(r"[‘’“”]|\s\s|\$\{")
PYXFORM_CHANGES = "On the way to ODK, pyxform changes any curly quotes, repeated spaces or ${name} in this text."
IN_UTC = "ODK counts a date and time's days since 1970 in UTC, and not on the local clock."


class ToOdk(Rewriter):
    """`ToOdkWithCalls` adds the functions."""

    def __init__(self, references: References, own_name: str = "") -> None:
        """`own_name` is the item that a dot stands for."""
        super().__init__(Sorts(references.sorts, references.sorts.get(own_name, Sort.TEXT)))
        self.references, self.own_name = references, own_name

    def name_in(self, node: Node) -> str:
        return node.value if node.kind == "reference" else self.own_name if node.kind == "dot" else ""

    def item_in(self, node: Node) -> Document:
        """Empty if the node is no answer."""
        return self.references.items.get(self.name_in(node), {})

    def plain_answer(self, node: Node) -> str:
        return "." if node.kind == "dot" else self.references.in_xlsform(node.value)

    def answer(self, node: Node, use: Use) -> str:
        text, item = self.plain_answer(node), self.item_in(node)
        if idioms.declared_type(item).value_type is bool and use is not Use.TEXT:
            return f"({text} = 'true')" if use is Use.TRUTH else f"if({text} = '', '', {text} = 'true')"
        if use in (Use.TEXT, Use.VALUE) and idioms.renames_choices(item):
            values = [spelled(option["value"]) for option in item["options"]]
            if idioms.declared_type(item).shape is Shape.CHOICE and all(
                idioms.choice_name(each).replace("_", " ") == each for each in values
            ):
                return f"translate({text}, '_', ' ')"
            self.remark(f"In ODK, the values of '{item['name']}' have _ in place of each space.")
        return text

    def converted(self, text: str, node: Node, sort: Sort, use: Use) -> str:
        if node.kind == "literal":
            text = self._literal(text, node, sort, use)
        if sort is Sort.CALCULATED_BOOLEAN and use is not Use.TEXT and is_answer(node):
            return call("string", text)
        match use:
            case Use.TRUTH if sort in NUMERIC and is_answer(node):
                return f"(string({text}) != '')"
            case Use.TRUTH if sort is Sort.MIXED or (sort in NUMERIC and is_call(node, "coalesce", "once")):
                self.remark("An answer of 0 counts as true here, and as false in ODK.")
            case Use.NUMBER | Use.INSTANT:
                return self._as_number(text, node, sort, use)
            case Use.TEXT if sort in (Sort.DATETIME, Sort.TIME) and node.kind != "literal":
                if idioms.declared_type(self.item_in(node)).family is not Family.TEMPORAL:
                    self.remark("ODK writes a date and time without its seconds and its offset here.")
                return call("format-date-time", text, "'%H:%M'" if sort is Sort.TIME else "'%Y-%m-%dT%H:%M'")
        return text

    def _literal(self, text: str, node: Node, sort: Sort, use: Use) -> str:
        if sort is Sort.DATETIME and use is not Use.TEXT:
            return text.replace(" ", "T")
        if CHANGED_BY_PYXFORM.search(text):
            self.remark(PYXFORM_CHANGES)
        return text

    def _as_number(self, text: str, node: Node, sort: Sort, use: Use) -> str:
        """ODK counts only the whole days of a date or a time, and none of one in quotes."""
        if sort is Sort.TIME:
            return self.share_of_day(text, node)
        if sort is Sort.DATETIME and use is Use.NUMBER:
            return f"(number(date({text})) + {self.share_of_day(text, node)})"
        if sort is Sort.TYPED:
            self.remark("Where typed text is used as a number, ODK reads 1,5 as 1.5, and reads no date or time.")
        if sort is Sort.INSTANT and use is Use.NUMBER:
            self.remark(IN_UTC)
        if sort is Sort.DATETIME or (sort in DATES and use is Use.INSTANT):
            return call("decimal-date-time", call("date", text) if sort is Sort.DAYS else text)
        return call("date", text) if sort is Sort.DATE_TEXT else text

    def share_of_day(self, text: str, node: Node) -> str:
        if self.sort(node) is Sort.TIME and node.kind == "literal":
            return f"({round(number(node.value) * 86_400)} div 86400)"
        if self.sort(node) in INSTANTS:
            # ODK's `decimal-time` is an hour off for a day on the other side of a change of clocks.
            hours, minutes, seconds = (call("format-date-time", text, f"'%{code}'") for code in "HMS")
            return f"(({hours} * 3600 + {minutes} * 60 + {seconds}) div 86400)"
        return f"(round(decimal-time({text}) * 86400) div 86400)"

    def number_use(self, *nodes: Node) -> Use:
        return Use.INSTANT if any(self.sort(node) in INSTANTS for node in nodes) else Use.NUMBER

    def arithmetic(self, node: Node) -> str:
        if node.value[0] not in ("+", "-"):
            pairs = zip(node.value, node.parts[1:], strict=True)
            if any(sign == "mod" and self.sort(part) is Sort.DECIMAL for sign, part in pairs):
                self.remark("In ODK, rounding errors can change the remainder of a division by a decimal number.")
            return super().arithmetic(node)
        sorts = set(map(self.sort, node.parts))
        is_on_the_clock = sorts & DATES and Sort.INSTANT not in {*sorts, self.sort(node)}
        use = Use.NUMBER if is_on_the_clock else self.number_use(*node.parts)
        text = chain(node, (self.code(part, use) for part in node.parts))
        is_duration = sorts & INSTANTS and self.sort(node) is not Sort.INSTANT
        return f"(round({text} * 86400000) div 86400000)" if is_duration else text

    def has_noise(self, node: Node) -> bool:
        """Whether ODK's binary arithmetic can leave an error in the last digits."""
        is_calculated = node.kind == "chain" or "calculation" in self.item_in(node)
        is_passed_on = node.kind in ("call", "negative") and any(map(self.has_noise, node.parts))
        return self.sort(node) is Sort.DECIMAL and (is_calculated or is_passed_on or is_call(node, "sum", "pow"))

    def union(self, node: Node, use: Use) -> str:
        """ODK has no `|`. Where one value is needed, it is the first."""
        if use is Use.TRUTH:
            return "(" + " or ".join(self.code(part, use) for part in spread(node)) + ")"
        return self.plain_answer(node.parts[0])

    def comparison(self, left: Node, sign: str, right: Node) -> str:
        pairs = [self._compared(each, sign, other) for each in spread(left) for other in spread(right)]
        return f"({' or '.join(pairs)})"

    def _compared(self, left: Node, sign: str, right: Node) -> str:
        sorts = {self.sort(left), self.sort(right)}
        is_numeric = any(self.sort(each) in NUMERIC and not is_answer(each) for each in (left, right))
        are_moments = sorts == {Sort.TIME} or (Sort.DATETIME in sorts and sorts <= DATES | INSTANTS)
        if sign not in ORDERS and (Sort.BOOLEAN in sorts or not (is_numeric or are_moments)):
            return f"{self._operand(left, right)} {sign} {self._operand(right, left)}"
        use, is_noisy = self.number_use(left, right), self.has_noise(left) or self.has_noise(right)
        first, second = (
            f"round({self.code(each, use)}, 10)" if is_noisy and self._may_be_long(each) else self.code(each, use)
            for each in (left, right)
        )
        if sign not in ORDERS and is_answer(left) and is_answer(right):
            # Two empty answers are equal as text, but not as numbers.
            both = f"concat({self.plain_answer(left)}, {self.plain_answer(right)}) {sign} ''"
            return f"({first} {sign} {second} {'or' if sign == '=' else 'and'} {both})"
        return f"{first} {sign} {second}"

    def _may_be_long(self, node: Node) -> bool:
        return self.sort(node) is Sort.TIME or (self.sort(node) is Sort.DECIMAL and node.kind != "literal")

    def _operand(self, node: Node, other: Node) -> str:
        """One side of an equality that is not between numbers."""
        if self.sort(other) is Sort.BOOLEAN and self.sort(node) is not Sort.BOOLEAN:
            return self.code(node, Use.TRUTH)
        if (text := text_in(other)) is None:
            return self.choice(node, other)
        if self.sort(node) in NUMERIC and math.isfinite(number(text)) and string(number(text)) != text:
            return call("string", self.code(node, Use.VALUE))
        return self.plain_answer(node) if "options" in self.item_in(node) else self.code(node, Use.VALUE)

    def choice(self, node: Node, answer: Node) -> str:
        """A value that is looked for in an answer. A choice's name in XLSForm has no spaces."""
        values = [spelled(option["value"]) for option in self.item_in(answer).get("options") or ()]
        if text_in(node) in values:
            return idioms.literal(idioms.choice_name(node.value))
        return self.code(node, Use.VALUE)


def spread(*nodes: Node) -> list[Node]:
    """With each `a | b` as its different answers."""
    found: list[Node] = []
    for node in nodes:
        is_union = node.kind == "chain" and node.value[0] == "|"
        found += {written(part): part for part in node.parts}.values() if is_union else [node]
    return found
