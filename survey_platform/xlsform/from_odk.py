"""Rewrites an imported expression so that it gives the same result here as in ODK Collect."""

import math

from survey_platform.questionnaires.expressions.casts import number, string
from survey_platform.questionnaires.expressions.syntax import Node
from survey_platform.xlsform import java_patterns
from survey_platform.xlsform.conventions import literal
from survey_platform.xlsform.data_types import DATES, FREE_TEXT, NUMERIC, DataType, TypeInference
from survey_platform.xlsform.rewriting import ORDERS, Rewriter, Use, call, is_answer, is_call, text_in, unparse

_TIME_REMARK = "ODK Collect uses only the day of a time, or of a date and time. Here the time of day counts."


def stored_type(row_type: DataType | None, result: DataType) -> DataType:
    """Return the type that ODK stores: an `integer` row drops the fraction, and a `date` row drops the time."""
    if row_type is DataType.WHOLE and result in NUMERIC:
        return DataType.WHOLE
    return DataType.DATE if row_type is DataType.DATE and result is DataType.DATETIME else result


class FromOdk(Rewriter):
    def __init__(self, types: TypeInference, row_type: DataType | None = None) -> None:
        """Pass `row_type` for a calculation or a default, whose result becomes the row's value."""
        super().__init__(types)
        self.row_type = row_type

    def rewrite_root(self, tree: Node, use: Use) -> str:
        text, result = self.emit(tree, use), self.type_of(tree)
        if stored_type(self.row_type, result) is not result:
            return call("int" if self.row_type is DataType.WHOLE else "date", text)
        if self.row_type and result is DataType.INSTANT:
            self.remark("ODK counts these days since 1970 in UTC. Here they are counted on the local clock.")
        return text

    def convert(self, text: str, node: Node, data_type: DataType, use: Use) -> str:
        may_be_text = is_answer(node) or is_call(node, "coalesce", "once")
        is_quoted_time = data_type is DataType.TIME and node.kind == "literal"
        match use:
            case Use.TRUTH if data_type in NUMERIC and may_be_text:
                return call("number", text)
            case Use.TRUTH if data_type is DataType.CALCULATED_BOOLEAN:
                return call("boolean-from-string", text)
            case Use.TRUTH if data_type is DataType.MIXED:
                self.remark("A calculated 0 or false is false in ODK. Here this one is true, as it may also be text.")
            case Use.NUMBER if data_type is DataType.CALCULATED_BOOLEAN:
                return f"if(string({text}) = '', '', boolean-from-string({text}))"
            case Use.NUMBER if data_type is DataType.TYPED:
                return f"translate({text}, ',', '.')"
            case Use.NUMBER if data_type is DataType.DATE_TEXT or is_quoted_time:
                self.remark("ODK Collect does not read text in quotes as a date or a time. Here it is read as one.")
            case Use.NUMBER | Use.TEXT if data_type in (DataType.DATETIME, DataType.TIME) and node.kind != "literal":
                self.remark(_TIME_REMARK)
        return text

    def comparison(self, left: Node, sign: str, right: Node) -> str:
        return f"({self._operand(left, sign, right)} {sign} {self._operand(right, sign, left)})"

    def _operand(self, node: Node, sign: str, other: Node) -> str:
        data_type, other_type = self.type_of(node), self.type_of(other)
        if data_type is DataType.DATETIME and other_type in DATES and not is_call(other, "decimal-date-time"):
            return call("date", self.emit(node, Use.VALUE))
        if sign in ORDERS:
            return self.emit(node, Use.NUMBER)
        if data_type is DataType.BOOLEAN and is_answer(node) and text_in(other) == "false":
            # This is an exported boolean item, which the form has as a choice of `true` and `false`.
            return call("string", unparse(node))
        if other_type is DataType.BOOLEAN:
            return self.emit(node, Use.TRUTH)
        if data_type is DataType.CALCULATED_BOOLEAN and text_in(other) in ("false", ""):
            self.remark("ODK Collect takes any text as true, and '' as false. Here the boolean is compared as text.")
        elif data_type is DataType.CALCULATED_BOOLEAN and text_in(other) != "true" and other_type is not data_type:
            return self.emit(node, Use.NUMBER)
        elif other_type in NUMERIC:
            text = text_in(node) or ""
            is_spelled_otherwise = math.isfinite(number(text)) and string(number(text)) != text
            return call("number", literal(text)) if is_spelled_otherwise else self.emit(node, Use.NUMBER)
        elif data_type in (DataType.DATETIME, DataType.TIME) and other_type is data_type:
            self.remark(_TIME_REMARK)
        return self.emit(node, Use.VALUE)

    def call(self, node: Node) -> str:
        match node.value, node.parts:
            case "regex", (text, pattern):
                return call("regex", self.emit(text, Use.TEXT), self._pattern(pattern))
            case "min" | "max", (_, _, *_) if any(part.kind != "literal" for part in node.parts):
                return call(node.value, call("only-numbers", *self.arguments(node)))
            case "sum", (part,):
                return f"coalesce(sum(only-numbers({self.emit(part, Use.NUMBER)})), 0)"
            case "selected", (chosen, value) if text_in(value) == "":
                return f"({self.emit(chosen, Use.VALUE)} = '')"
            case "boolean-from-string", (text,) if self.type_of(text) in FREE_TEXT:
                return f"boolean-from-string(translate({self.emit(text, Use.TEXT)}, 'TRUE', 'true'))"
            case "format-date" | "format-date-time", (when, pattern):
                codes = text_in(pattern) or ""
                if "%W" in codes:
                    self.remark(
                        "In ODK, %W depends on the device's country. "
                        "Here a week begins on Sunday, and the first is the one with 1 January."
                    )
                if self.type_of(when) in NUMERIC and any(f"%{letter}" in codes for letter in "HhMS3"):
                    return call("format-date-time", *self.arguments(node))
        return super().call(node)

    def _pattern(self, node: Node) -> str:
        if (pattern := text_in(node)) is None:
            self.remark("This pattern is calculated, so it is read as JavaScript's, where ODK reads it as Java's.")
            return f"concat('^(?:', {self.emit(node, Use.TEXT)}, ')$')"
        if java_patterns.has_atomic_part(pattern):
            self.remark("A possessive repeat or an atomic group is read as an ordinary one, which may accept more.")
        return literal(java_patterns.from_java(pattern))
