"""Rewrites an XLSForm's expression so that it gives here what it gives in ODK Collect."""

import math

from survey_platform.questionnaires.expressions.casts import number, string
from survey_platform.questionnaires.expressions.syntax import Node
from survey_platform.xlsform import java_patterns
from survey_platform.xlsform.idioms import literal
from survey_platform.xlsform.rewriting import (
    ORDERS,
    Rewriter,
    Use,
    call,
    is_answer,
    is_call,
    text_in,
    written,
)
from survey_platform.xlsform.sorts import DATES, NUMERIC, Sort, Sorts

_TIME_COUNTS = "ODK Collect uses only the day of a time, or of a date and time. Here the time of day counts."


def stored_sort(row_sort: Sort | None, result: Sort) -> Sort:
    """ODK cuts a calculated number to a whole one in an `integer` row, and a time to its day in a `date` row."""
    if row_sort is Sort.WHOLE and result in NUMERIC:
        return Sort.WHOLE
    return Sort.DATE if row_sort is Sort.DATE and result is Sort.DATETIME else result


class FromOdk(Rewriter):
    def __init__(self, sorts: Sorts, row_sort: Sort | None = None) -> None:
        """`row_sort` is given for a calculation or a default, whose result becomes the row's value."""
        super().__init__(sorts)
        self.row_sort = row_sort

    def whole(self, tree: Node, use: Use) -> str:
        text, result = self.code(tree, use), self.sort(tree)
        if stored_sort(self.row_sort, result) is not result:
            return call("int" if self.row_sort is Sort.WHOLE else "date", text)
        if self.row_sort and result is Sort.INSTANT:
            self.remark("ODK counts these days since 1970 in UTC. Here they are counted on the local clock.")
        return text

    def converted(self, text: str, node: Node, sort: Sort, use: Use) -> str:
        may_be_text = is_answer(node) or is_call(node, "coalesce", "once")
        match use:
            case Use.TRUTH if sort in NUMERIC and may_be_text:
                return call("number", text)
            case Use.TRUTH if sort is Sort.CALCULATED_BOOLEAN:
                return call("boolean-from-string", text)
            case Use.TRUTH if sort is Sort.MIXED:
                self.remark("A calculated 0 or false is false in ODK. Here this one is true, as it may also be text.")
            case Use.NUMBER if sort is Sort.CALCULATED_BOOLEAN:
                return f"if(string({text}) = '', '', boolean-from-string({text}))"
            case Use.NUMBER if sort is Sort.TYPED:
                return f"translate({text}, ',', '.')"
            case Use.NUMBER if sort is Sort.DATE_TEXT or (sort is Sort.TIME and node.kind == "literal"):
                self.remark("ODK Collect does not read text in quotes as a date or a time. Here it is read as one.")
            case Use.NUMBER | Use.TEXT if sort in (Sort.DATETIME, Sort.TIME) and node.kind != "literal":
                self.remark(_TIME_COUNTS)
        return text

    def comparison(self, left: Node, sign: str, right: Node) -> str:
        return f"({self._operand(left, sign, right)} {sign} {self._operand(right, sign, left)})"

    def _operand(self, node: Node, sign: str, other: Node) -> str:
        sort, other_sort = self.sort(node), self.sort(other)
        if sort is Sort.DATETIME and other_sort in DATES and not is_call(other, "decimal-date-time"):
            return call("date", self.code(node, Use.VALUE))
        if sign in ORDERS:
            return self.code(node, Use.NUMBER)
        if sort is Sort.BOOLEAN and is_answer(node) and text_in(other) == "false":
            # A boolean item of an export, which is a choice of `true` and `false` in the form.
            return call("string", written(node))
        if other_sort is Sort.BOOLEAN:
            return self.code(node, Use.TRUTH)
        if sort is Sort.CALCULATED_BOOLEAN and text_in(other) in ("false", ""):
            self.remark("ODK Collect takes any text as true, and '' as false. Here the boolean is compared as text.")
        elif sort is Sort.CALCULATED_BOOLEAN and text_in(other) != "true" and other_sort is not sort:
            return self.code(node, Use.NUMBER)
        elif other_sort in NUMERIC:
            text = text_in(node) or ""
            is_spelled_otherwise = math.isfinite(number(text)) and string(number(text)) != text
            return call("number", literal(text)) if is_spelled_otherwise else self.code(node, Use.NUMBER)
        elif sort in (Sort.DATETIME, Sort.TIME) and other_sort is sort:
            self.remark(_TIME_COUNTS)
        return self.code(node, Use.VALUE)

    def call(self, node: Node) -> str:
        match node.value, node.parts:
            case "regex", (text, pattern):
                return call("regex", self.code(text, Use.TEXT), self._pattern(pattern))
            case "min" | "max", (_, _, *_) if any(part.kind != "literal" for part in node.parts):
                return call(node.value, call("only-numbers", *self.arguments(node)))
            case "sum", (part,):
                return f"coalesce(sum(only-numbers({self.code(part, Use.NUMBER)})), 0)"
            case "selected", (chosen, value) if text_in(value) == "":
                return f"({self.code(chosen, Use.VALUE)} = '')"
            case "boolean-from-string", (text,) if self.sort(text) in (Sort.TEXT, Sort.TYPED, Sort.MIXED):
                return f"boolean-from-string(translate({self.code(text, Use.TEXT)}, 'TRUE', 'true'))"
            case "format-date" | "format-date-time", (when, pattern):
                codes = text_in(pattern) or ""
                if "%W" in codes:
                    self.remark(
                        "In ODK, %W depends on the device's country. "
                        "Here a week begins on Sunday, and the first is the one with 1 January."
                    )
                if self.sort(when) in NUMERIC and any(f"%{letter}" in codes for letter in "HhMS3"):
                    return call("format-date-time", *self.arguments(node))
        return super().call(node)

    def _pattern(self, node: Node) -> str:
        if (pattern := text_in(node)) is None:
            self.remark("This pattern is calculated, so it is read as JavaScript's, where ODK reads it as Java's.")
            return f"concat('^(?:', {self.code(node, Use.TEXT)}, ')$')"
        if java_patterns.gives_nothing_back(pattern):
            self.remark("A possessive repeat or an atomic group is read as an ordinary one, which may accept more.")
        return literal(java_patterns.from_java(pattern))
