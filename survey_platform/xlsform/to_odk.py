"""Rewrites one of our expressions so that it gives the same result in ODK Collect as here."""

import math
import re

from survey_platform.questionnaires.definition import Document, spelled
from survey_platform.questionnaires.expressions.casts import number, string
from survey_platform.questionnaires.expressions.syntax import Node
from survey_platform.questionnaires.types import Family, Shape
from survey_platform.xlsform import conventions
from survey_platform.xlsform.data_types import DATES, INSTANTS, NUMERIC, DataType, TypeInference
from survey_platform.xlsform.references import References
from survey_platform.xlsform.rewriting import ORDERS, Rewriter, Use, call, chain, is_answer, is_call, text_in, unparse

CHANGED_BY_PYXFORM = re.compile(r"[‘’“”]|\s\s|\$\{")
PYXFORM_CHANGES = "On the way to ODK, pyxform changes any curly quotes, repeated spaces or ${name} in this text."
IN_UTC = "ODK counts a date and time's days since 1970 in UTC, and not on the local clock."


class ToOdk(Rewriter):
    """Translates references and operators. The subclass `ToOdkWithCalls` adds function calls."""

    def __init__(self, references: References, own_name: str = "") -> None:
        """`own_name` is the name of the item that a dot stands for."""
        super().__init__(TypeInference(references.data_types, references.data_types.get(own_name, DataType.TEXT)))
        self.references, self.own_name = references, own_name

    def name_in(self, node: Node) -> str:
        return node.value if node.kind == "reference" else self.own_name if node.kind == "dot" else ""

    def item_in(self, node: Node) -> Document:
        """Return the item that a node refers to, or an empty dictionary if it is not a reference."""
        return self.references.items.get(self.name_in(node), {})

    def reference(self, node: Node) -> str:
        return "." if node.kind == "dot" else self.references.in_xlsform(node.value)

    def answer(self, node: Node, use: Use) -> str:
        text, item = self.reference(node), self.item_in(node)
        if conventions.declared_type(item).value_type is bool and use is not Use.TEXT:
            return f"({text} = 'true')" if use is Use.TRUTH else f"if({text} = '', '', {text} = 'true')"
        if use in (Use.TEXT, Use.VALUE) and conventions.renames_choices(item):
            values = [spelled(option["value"]) for option in item["options"]]
            is_reversible = all(conventions.choice_name(value).replace("_", " ") == value for value in values)
            if conventions.declared_type(item).shape is Shape.CHOICE and is_reversible:
                return f"translate({text}, '_', ' ')"
            self.remark(f"In ODK, the values of '{item['name']}' have _ in place of each space.")
        return text

    def convert(self, text: str, node: Node, data_type: DataType, use: Use) -> str:
        if node.kind == "literal":
            text = self._literal(text, node, data_type, use)
        if data_type is DataType.CALCULATED_BOOLEAN and use is not Use.TEXT and is_answer(node):
            return call("string", text)
        is_passed_number = data_type in NUMERIC and is_call(node, "coalesce", "once")
        match use:
            case Use.TRUTH if data_type in NUMERIC and is_answer(node):
                return f"(string({text}) != '')"
            case Use.TRUTH if data_type is DataType.MIXED or is_passed_number:
                self.remark("An answer of 0 counts as true here, and as false in ODK.")
            case Use.NUMBER | Use.INSTANT:
                return self._as_number(text, node, data_type, use)
            case Use.TEXT if data_type in (DataType.DATETIME, DataType.TIME) and node.kind != "literal":
                if conventions.declared_type(self.item_in(node)).family is not Family.TEMPORAL:
                    self.remark("ODK writes a date and time without its seconds and its offset here.")
                return call("format-date-time", text, "'%H:%M'" if data_type is DataType.TIME else "'%Y-%m-%dT%H:%M'")
        return text

    def _literal(self, text: str, node: Node, data_type: DataType, use: Use) -> str:
        if data_type is DataType.DATETIME and use is not Use.TEXT:
            return text.replace(" ", "T")
        if CHANGED_BY_PYXFORM.search(text):
            self.remark(PYXFORM_CHANGES)
        return text

    def _as_number(self, text: str, node: Node, data_type: DataType, use: Use) -> str:
        """Convert to a number. ODK would drop the time of day, and would not read a quoted date or time at all."""
        if data_type is DataType.TIME:
            return self.day_fraction(text, node)
        if data_type is DataType.DATETIME and use is Use.NUMBER:
            return f"(number(date({text})) + {self.day_fraction(text, node)})"
        if data_type is DataType.TYPED:
            self.remark("Where typed text is used as a number, ODK reads 1,5 as 1.5, and reads no date or time.")
        if data_type is DataType.INSTANT and use is Use.NUMBER:
            self.remark(IN_UTC)
        if data_type is DataType.DATETIME or (data_type in DATES and use is Use.INSTANT):
            return call("decimal-date-time", call("date", text) if data_type is DataType.DAYS else text)
        return call("date", text) if data_type is DataType.DATE_TEXT else text

    def day_fraction(self, text: str, node: Node) -> str:
        if self.type_of(node) is DataType.TIME and node.kind == "literal":
            return f"({round(number(node.value) * 86_400)} div 86400)"
        if self.type_of(node) in INSTANTS:
            # ODK's `decimal-time` is an hour off for a day on the other side of a change of clocks.
            hours, minutes, seconds = (call("format-date-time", text, f"'%{code}'") for code in "HMS")
            return f"(({hours} * 3600 + {minutes} * 60 + {seconds}) div 86400)"
        return f"(round(decimal-time({text}) * 86400) div 86400)"

    def number_use(self, *nodes: Node) -> Use:
        return Use.INSTANT if any(self.type_of(node) in INSTANTS for node in nodes) else Use.NUMBER

    def arithmetic(self, node: Node) -> str:
        if node.value[0] not in ("+", "-"):
            pairs = zip(node.value, node.parts[1:], strict=True)
            if any(sign == "mod" and self.type_of(part) is DataType.DECIMAL for sign, part in pairs):
                self.remark("In ODK, rounding errors can change the remainder of a division by a decimal number.")
            return super().arithmetic(node)
        types = set(map(self.type_of, node.parts))
        is_local_time = types & DATES and DataType.INSTANT not in {*types, self.type_of(node)}
        use = Use.NUMBER if is_local_time else self.number_use(*node.parts)
        text = chain(node, (self.emit(part, use) for part in node.parts))
        is_duration = types & INSTANTS and self.type_of(node) is not DataType.INSTANT
        return f"(round({text} * 86400000) div 86400000)" if is_duration else text

    def is_inexact(self, node: Node) -> bool:
        """Return whether ODK's floating-point arithmetic can leave an error in the last digits."""
        is_calculated = node.kind == "chain" or "calculation" in self.item_in(node)
        is_passed_on = node.kind in ("call", "negative") and any(map(self.is_inexact, node.parts))
        return self.type_of(node) is DataType.DECIMAL and (is_calculated or is_passed_on or is_call(node, "sum", "pow"))

    def union(self, node: Node, use: Use) -> str:
        """Translate `a | b`, which ODK lacks. Where a single value is needed, the first one is used."""
        if use is Use.TRUTH:
            return "(" + " or ".join(self.emit(part, use) for part in expand_unions(node)) + ")"
        return self.reference(node.parts[0])

    def comparison(self, left: Node, sign: str, right: Node) -> str:
        pairs = [self._compare_pair(one, sign, other) for one in expand_unions(left) for other in expand_unions(right)]
        return f"({' or '.join(pairs)})"

    def _compare_pair(self, left: Node, sign: str, right: Node) -> str:
        types = {self.type_of(left), self.type_of(right)}
        is_numeric = any(self.type_of(side) in NUMERIC and not is_answer(side) for side in (left, right))
        are_moments = types == {DataType.TIME} or (DataType.DATETIME in types and types <= DATES | INSTANTS)
        if sign not in ORDERS and (DataType.BOOLEAN in types or not (is_numeric or are_moments)):
            return f"{self._operand(left, right)} {sign} {self._operand(right, left)}"
        use, inexact = self.number_use(left, right), self.is_inexact(left) or self.is_inexact(right)
        first, second = (
            f"round({self.emit(side, use)}, 10)" if inexact and self._needs_rounding(side) else self.emit(side, use)
            for side in (left, right)
        )
        if sign not in ORDERS and is_answer(left) and is_answer(right):
            # Two empty answers are equal as text, but not as numbers.
            both = f"concat({self.reference(left)}, {self.reference(right)}) {sign} ''"
            return f"({first} {sign} {second} {'or' if sign == '=' else 'and'} {both})"
        return f"{first} {sign} {second}"

    def _needs_rounding(self, node: Node) -> bool:
        data_type = self.type_of(node)
        return data_type is DataType.TIME or (data_type is DataType.DECIMAL and node.kind != "literal")

    def _operand(self, node: Node, other: Node) -> str:
        """Translate one side of an equality that is not between numbers."""
        if self.type_of(other) is DataType.BOOLEAN and self.type_of(node) is not DataType.BOOLEAN:
            return self.emit(node, Use.TRUTH)
        if (text := text_in(other)) is None:
            return self.choice(node, other)
        if self.type_of(node) in NUMERIC and math.isfinite(number(text)) and string(number(text)) != text:
            return call("string", self.emit(node, Use.VALUE))
        return self.reference(node) if "options" in self.item_in(node) else self.emit(node, Use.VALUE)

    def choice(self, node: Node, answer: Node) -> str:
        """Translate a value that is looked for in an answer. In XLSForm, a choice's name has no spaces."""
        values = [spelled(option["value"]) for option in self.item_in(answer).get("options") or ()]
        if text_in(node) in values:
            return conventions.literal(conventions.choice_name(node.value))
        return self.emit(node, Use.VALUE)


def expand_unions(*nodes: Node) -> list[Node]:
    """Return the nodes with each `a | b` replaced by its distinct parts."""
    found: list[Node] = []
    for node in nodes:
        is_union = node.kind == "chain" and node.value[0] == "|"
        found += {unparse(part): part for part in node.parts}.values() if is_union else [node]
    return found
