"""Rewrites the calls of functions that ODK Collect lacks, or that work differently there."""

import math
import re
from collections.abc import Callable
from functools import reduce

from survey_platform.questionnaires.definition import spelled
from survey_platform.questionnaires.expressions.casts import number, string
from survey_platform.questionnaires.expressions.syntax import Node, parse
from survey_platform.questionnaires.types import Shape
from survey_platform.xlsform import conventions, java_patterns
from survey_platform.xlsform.data_types import DATES, FREE_TEXT, INSTANTS, DataType
from survey_platform.xlsform.rewriting import COLUMN_USES, Use, call, is_answer, is_call, text_in, unparse
from survey_platform.xlsform.to_odk import IN_UTC, ToOdk, expand_unions

UNKNOWN_TO_JAVA = "ODK reads a pattern by Java's rules, which may not know a name in this one."

_NAN = "number('')"
_STRINGS = (DataType.TEXT, DataType.TYPED, DataType.DIGITS, DataType.EMPTY)


class ToOdkWithCalls(ToOdk):
    def rewrite_cell(self, text: str, column: str) -> str:
        """Translate an expression for a column of the survey sheet. Raises `BadExpression` if it gets too long."""
        tree, changed = parse(text), self.rewrite(text, COLUMN_USES.get(column, Use.VALUE))
        # ODK needs the dot that may be left out here, and the item of `jr:choice-name` in quotes.
        if re.search(r"(string|number)\s*\(\s*\)|jr:choice-name", changed):
            changed = unparse(parse(changed))
        if column == "default":
            if any(map(is_answer, tree.walk())):
                self.remark("ODK works out a default when the form is opened, before there are any answers.")
            return changed
        if self.type_of(tree) is DataType.INSTANT and column == "calculation":
            self.remark(IN_UTC)
        is_once = column == "calculation" and is_call(tree, "once")
        if any(is_call(node, "once") for node in tree.walk() if not (is_once and node is tree)):
            self.remark("In ODK, once() works only around a whole calculation.")
        if not is_once and any(is_call(node, "random", "uuid") for node in tree.walk()):
            if column == "calculation" and not any(map(is_answer, tree.walk())):
                return call("once", changed)
            self.remark("In ODK, random() and uuid() give a new value each time that this is worked out.")
        return changed

    def call(self, node: Node) -> str:
        rewrite = _REWRITES.get(node.value)
        return rewrite(self, node.value, *node.parts) if rewrite else super().call(node)

    def _coalesce(self, name: str, *parts: Node) -> str:
        """Translate to nested `coalesce` calls, because ODK's takes only two values."""
        if name == "only-numbers":
            self.remark("Outside sum(), min() and max(), ODK gets only the first of these numbers.")
            texts = [call("number", term) for term in self._terms(parts, Use.NUMBER)]
        else:
            texts = [self.emit(part, Use.VALUE) for part in parts]
        return reduce(lambda first, second: call("coalesce", first, second), texts)

    def _joined(self, name: str, first: Node, *others: Node) -> str:
        parts = [first, *expand_unions(*others)] if name == "join" else expand_unions(first, *others)
        return call(name, *(self.emit(part, Use.TEXT) for part in parts))

    def _count_non_empty(self, name: str, values: Node) -> str:
        texts = (term for part in expand_unions(values) for term in self._rows(part) or [self.emit(part, Use.TEXT)])
        return "(" + " + ".join(f"number(string({term}) != '')" for term in texts) + ")"

    def _boolean_from_string(self, name: str, part: Node) -> str:
        """Compare free text explicitly, because ODK's `boolean-from-string` ignores letter case."""
        text = self.emit(part, Use.TEXT)
        is_any_text = self.type_of(part) in FREE_TEXT
        return f"(string({text}) = 'true' or string({text}) = '1')" if is_any_text else call(name, text)

    def _number(self, name: str, part: Node) -> str:
        text = self.emit(part, self.number_use(part))
        return text if self.type_of(part) is DataType.DATETIME else call("number", text)

    def _decimal_time(self, name: str, part: Node) -> str:
        return self.day_fraction(self._date_argument(part), part)

    def _whole_number(self, name: str, part: Node) -> str:
        text = self.emit(part, Use.NUMBER)
        text = f"round({text}, 10)" if self.is_inexact(part) else text
        if name == "int":
            return call("int", text)
        sign, comparison = ("-", "<") if name == "floor" else ("+", ">")
        return f"(int({text}) {sign} ({text} {comparison} int({text})))"

    def _aggregate(self, name: str, *parts: Node) -> str:
        """Work around ODK: `sum` takes only a repeat, `min` and `max` skip empty values, and `max` is never below 0."""
        arguments = expand_unions(*parts)
        use = self.number_use(*arguments)
        # Each group gives a number if any of its terms does.
        groups = [self._terms(part.parts if is_call(part, "only-numbers") else (part,), use) for part in arguments]
        terms = [term for group in groups for term in group]
        if name == "sum":
            return "(" + " + ".join(map(_sum, groups)) + ")" if len(terms) > 1 else call("number", terms[0])
        if name == "min" or any(self.type_of(part) in DATES | INSTANTS or part.kind == "literal" for part in parts):
            result = call(name, *terms)
        else:
            result = "(-" + call("min", *(f"(-{term})" for term in terms)) + ")"
        needed = [call("min", *group) if len(group) > 1 else group[0] for group in groups]
        needed = [term for term in needed if math.isnan(number(term))]
        if len(groups) == 1 or not needed:
            return result
        return f"if(string({' + '.join([*needed, '0'])}) = 'NaN', {_NAN}, {result})"

    def _terms(self, parts: tuple[Node, ...], use: Use) -> list[str]:
        """List the values to aggregate. A matrix gives its rows, and a multiple choice its selected values."""
        terms = []
        for part in expand_unions(*parts):
            item = self.item_in(part)
            if conventions.declared_type(item).shape in (Shape.LIST, Shape.ORDER):
                values = [spelled(option["value"]) for option in item["options"]]
                terms += [
                    f"if(selected({self.reference(part)}, '{value}'), {string(number(value))}, '')"
                    for value in values
                    if math.isfinite(number(value))
                ] or [_NAN]
            else:
                terms += self._rows(part) or [self.emit(part, use)]
        return terms

    def _rows(self, node: Node) -> list[str]:
        return self.references.rows_of(self.name_in(node))

    def _selection(self, name: str, chosen: Node, *others: Node) -> str:
        """Translate `selected` and its relatives, which fail in ODK if they are given a number in place of text."""
        needs_no_values = name == "count-selected" or (name == "selected" and others[0].kind == "literal")
        is_choice = "options" in self.item_in(chosen)
        text = self.reference(chosen) if needs_no_values and is_choice else self._string(chosen)
        if name != "selected":
            return call(name, text, *(self.emit(other, Use.NUMBER) for other in others))
        if text_in(others[0]) == "":
            return "false()"
        if others[0].kind == "literal":
            return call(name, text, self.choice(Node("literal", 0, string(others[0].value)), chosen))
        # In ODK, an empty answer has the empty text selected.
        return f"({text} != '' and selected({text}, {self._string(others[0])}))"

    def _string(self, node: Node) -> str:
        text = self.emit(node, Use.TEXT)
        return text if self.type_of(node) in _STRINGS else call("string", text)

    def _choice_name(self, name: str, first: Node, second: Node) -> str:
        for value, item in ((first, second), (second, first)):
            if item.kind == "reference" and "options" in self.item_in(item) and not self._rows(item):
                if "options" in self.item_in(value):
                    text = self.reference(value)
                else:
                    text = self.choice(value, item) if text_in(value) else self._string(value)
                return call(name, text, f"'{self.reference(item)}'")
        for value, item in ((first, second), (second, first)):
            if rows := self._rows(item):
                return call(name, self._string(value), f"'{rows[0]}'")
        return "''"

    def _regex(self, name: str, text: Node, pattern: Node) -> str:
        return call(name, self.emit(text, Use.TEXT), self._pattern(pattern))

    def _pattern(self, node: Node) -> str:
        if (pattern := text_in(node)) is None:
            self.remark("This pattern is calculated, and ODK will read it by Java's rules.")
            return rf"concat('[\s\S]*(?:', {self.emit(node, Use.TEXT)}, ')[\s\S]*')"
        if java_patterns.may_differ_in_java(pattern):
            self.remark(UNKNOWN_TO_JAVA)
        return conventions.literal(conventions.whole_match(java_patterns.to_java(pattern)))

    def _date_argument(self, node: Node) -> str:
        if self.type_of(node) in FREE_TEXT:
            self.remark("ODK stops with an error if the text that it is to read as a date is no date.")
        return self.emit(node, Use.VALUE)

    def _date_call(self, name: str, when: Node, *pattern: Node) -> str:
        text, data_type = self._date_argument(when), self.type_of(when)
        # ODK reads a number as a local day in `date()`, and as a moment in UTC in the other three.
        has_time = data_type is DataType.INSTANT or (data_type is DataType.DATETIME and when.kind == "literal")
        is_day = data_type in (DataType.DAYS, DataType.WHOLE) or (name, data_type) == ("format-date", DataType.DECIMAL)
        if name == "date" and has_time:
            text = call("date-time", text)
        elif name != "date" and is_day:
            text = call("date", text)
            if name != "format-date" and any(self.type_of(part) is DataType.DECIMAL for part in when.parts):
                self.remark("In ODK, a part of a day that is added to a date is lost.")
        elif name != "date" and data_type is DataType.DECIMAL:
            self.remark(IN_UTC)
        codes = set(re.findall("%(.?)", text_in(pattern[0]) or "")) if pattern else set()
        if unknown := sorted(codes - set("YymnbWdeaHhMS3%")):
            self.remark(f"ODK stops with an error at %{unknown[0]} in a date's format. Write %% for a per cent sign.")
        if "W" in codes:
            self.remark("In ODK, %W depends on the device's country.")
        return call(name, text, *(self.emit(part, Use.TEXT) for part in pattern))


_REWRITES: dict[str, Callable[..., str]] = {
    **dict.fromkeys(["coalesce", "only-numbers"], ToOdkWithCalls._coalesce),
    **dict.fromkeys(["concat", "join"], ToOdkWithCalls._joined),
    **dict.fromkeys(["number", "decimal-date-time"], ToOdkWithCalls._number),
    **dict.fromkeys(["floor", "ceiling", "int"], ToOdkWithCalls._whole_number),
    **dict.fromkeys(["sum", "min", "max"], ToOdkWithCalls._aggregate),
    **dict.fromkeys(["selected", "selected-at", "count-selected"], ToOdkWithCalls._selection),
    **dict.fromkeys(["date", "date-time", "format-date", "format-date-time"], ToOdkWithCalls._date_call),
    "count-non-empty": ToOdkWithCalls._count_non_empty,
    "boolean-from-string": ToOdkWithCalls._boolean_from_string,
    "decimal-time": ToOdkWithCalls._decimal_time,
    "jr:choice-name": ToOdkWithCalls._choice_name,
    "regex": ToOdkWithCalls._regex,
}


def _sum(terms: list[str]) -> str:
    """Return an expression that adds those terms that are numbers. It gives NaN if none is."""
    if len(terms) == 1:
        return terms[0]
    total = " + ".join(f"coalesce(number({term}), 0)" for term in terms)
    return f"if(string({call('min', *terms)}) = 'NaN', {_NAN}, {total})"
