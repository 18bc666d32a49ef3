"""Rewrites the calls of functions that ODK Collect lacks, or that work differently there."""

import math
import re
from collections.abc import Callable
from functools import reduce

from survey_platform.questionnaires.definition import spelled
from survey_platform.questionnaires.expressions.casts import number, string
from survey_platform.questionnaires.expressions.syntax import Node, parse
from survey_platform.questionnaires.types import Shape
from survey_platform.xlsform import idioms, java_patterns
from survey_platform.xlsform.rewriting import (
    COLUMN_USES,
    Use,
    call,
    is_answer,
    is_call,
    text_in,
    written,
)
from survey_platform.xlsform.sorts import DATES, INSTANTS, Sort
from survey_platform.xlsform.to_odk import IN_UTC, ToOdk, spread

UNKNOWN_TO_JAVA = "ODK reads a pattern by Java's rules, which may not know a name in this one."

_NO_NUMBER = "number('')"
_STRINGS = (Sort.TEXT, Sort.TYPED, Sort.DIGITS, Sort.EMPTY)


class ToOdkWithCalls(ToOdk):
    def cell(self, text: str, column: str) -> str:
        """The expression for a column of the survey sheet. Raises `BadExpression` if it gets too long."""
        tree, changed = parse(text), self.rewritten(text, COLUMN_USES.get(column, Use.VALUE))
        # ODK needs the dot that may be left out here, and the item of `jr:choice-name` in quotes.
        if re.search(r"(string|number)\s*\(\s*\)|jr:choice-name", changed):
            changed = written(parse(changed))
        if column == "default":
            if any(map(is_answer, tree.walk())):
                self.remark("ODK works out a default when the form is opened, before there are any answers.")
            return changed
        if self.sort(tree) is Sort.INSTANT and column == "calculation":
            self.remark(IN_UTC)
        is_kept = column == "calculation" and is_call(tree, "once")
        if any(is_call(node, "once") for node in tree.walk() if not (is_kept and node is tree)):
            self.remark("In ODK, once() works only around a whole calculation.")
        if not is_kept and any(is_call(node, "random", "uuid") for node in tree.walk()):
            if column == "calculation" and not any(map(is_answer, tree.walk())):
                return call("once", changed)
            self.remark("In ODK, random() and uuid() give a new value each time that this is worked out.")
        return changed

    def call(self, node: Node) -> str:
        rewrite = _REWRITES.get(node.value)
        return rewrite(self, node.value, *node.parts) if rewrite else super().call(node)

    def _first_given(self, name: str, *parts: Node) -> str:
        """ODK's `coalesce` takes only two values."""
        if name == "only-numbers":
            self.remark("Outside sum(), min() and max(), ODK gets only the first of these numbers.")
            texts = [call("number", each) for each in self._terms(parts, Use.NUMBER)]
        else:
            texts = [self.code(part, Use.VALUE) for part in parts]
        return reduce(lambda first, second: call("coalesce", first, second), texts)

    def _joined(self, name: str, first: Node, *others: Node) -> str:
        parts = [first, *spread(*others)] if name == "join" else spread(first, *others)
        return call(name, *(self.code(part, Use.TEXT) for part in parts))

    def _count_non_empty(self, name: str, values: Node) -> str:
        texts = (each for part in spread(values) for each in self._rows(part) or [self.code(part, Use.TEXT)])
        return "(" + " + ".join(f"number(string({each}) != '')" for each in texts) + ")"

    def _boolean_from_string(self, name: str, part: Node) -> str:
        """ODK's ignores letter case."""
        text = self.code(part, Use.TEXT)
        is_any_text = self.sort(part) in (Sort.TEXT, Sort.TYPED, Sort.MIXED)
        return f"(string({text}) = 'true' or string({text}) = '1')" if is_any_text else call(name, text)

    def _number(self, name: str, part: Node) -> str:
        text = self.code(part, self.number_use(part))
        return text if self.sort(part) is Sort.DATETIME else call("number", text)

    def _decimal_time(self, name: str, part: Node) -> str:
        return self.share_of_day(self._moment(part), part)

    def _whole_number(self, name: str, part: Node) -> str:
        text = self.code(part, Use.NUMBER)
        text = f"round({text}, 10)" if self.has_noise(part) else text
        if name == "int":
            return call("int", text)
        return (
            f"(int({text}) - ({text} < int({text})))" if name == "floor" else f"(int({text}) + ({text} > int({text})))"
        )

    def _aggregate(self, name: str, *parts: Node) -> str:
        """ODK's `sum` takes only a repeat. Its `min` and `max` skip what is empty, and `max` is never below 0."""
        use = self.number_use(*spread(*parts))
        # Each group gives a number if any of its terms does.
        groups = [self._terms(part.parts if is_call(part, "only-numbers") else (part,), use) for part in spread(*parts)]
        terms = [term for group in groups for term in group]
        if name == "sum":
            return "(" + " + ".join(map(_sum, groups)) + ")" if len(terms) > 1 else call("number", terms[0])
        if name == "min" or any(self.sort(part) in DATES | INSTANTS or part.kind == "literal" for part in parts):
            result = call(name, *terms)
        else:
            result = "(-" + call("min", *(f"(-{term})" for term in terms)) + ")"
        needed = [call("min", *group) if len(group) > 1 else group[0] for group in groups]
        needed = [each for each in needed if math.isnan(number(each))]
        if len(groups) == 1 or not needed:
            return result
        return f"if(string({' + '.join([*needed, '0'])}) = 'NaN', {_NO_NUMBER}, {result})"

    def _terms(self, parts: tuple[Node, ...], use: Use) -> list[str]:
        """With a matrix as its rows, and a multiple choice as those of its values that are chosen."""
        terms = []
        for part in spread(*parts):
            item = self.item_in(part)
            if idioms.declared_type(item).shape in (Shape.LIST, Shape.ORDER):
                values = [spelled(option["value"]) for option in item["options"]]
                terms += [
                    f"if(selected({self.plain_answer(part)}, '{value}'), {string(number(value))}, '')"
                    for value in values
                    if math.isfinite(number(value))
                ] or [_NO_NUMBER]
            else:
                terms += self._rows(part) or [self.code(part, use)]
        return terms

    def _rows(self, node: Node) -> list[str]:
        return self.references.rows_of(self.name_in(node))

    def _selection(self, name: str, chosen: Node, *others: Node) -> str:
        """ODK stops with an error if these are given a number in place of text."""
        needs_no_values = name == "count-selected" or (name == "selected" and others[0].kind == "literal")
        text = (
            self.plain_answer(chosen) if needs_no_values and "options" in self.item_in(chosen) else self._string(chosen)
        )
        if name != "selected":
            return call(name, text, *(self.code(each, Use.NUMBER) for each in others))
        if text_in(others[0]) == "":
            return "false()"
        if others[0].kind == "literal":
            return call(name, text, self.choice(Node("literal", 0, string(others[0].value)), chosen))
        # In ODK, an empty answer has the empty text selected.
        return f"({text} != '' and selected({text}, {self._string(others[0])}))"

    def _string(self, node: Node) -> str:
        text = self.code(node, Use.TEXT)
        return text if self.sort(node) in _STRINGS else call("string", text)

    def _choice_name(self, name: str, first: Node, second: Node) -> str:
        for value, item in ((first, second), (second, first)):
            if item.kind == "reference" and "options" in self.item_in(item) and not self._rows(item):
                if "options" in self.item_in(value):
                    text = self.plain_answer(value)
                else:
                    text = self.choice(value, item) if text_in(value) else self._string(value)
                return call(name, text, f"'{self.plain_answer(item)}'")
        for value, item in ((first, second), (second, first)):
            if rows := self._rows(item):
                return call(name, self._string(value), f"'{rows[0]}'")
        return "''"

    def _regex(self, name: str, text: Node, pattern: Node) -> str:
        return call(name, self.code(text, Use.TEXT), self._pattern(pattern))

    def _pattern(self, node: Node) -> str:
        if (pattern := text_in(node)) is None:
            self.remark("This pattern is calculated, and ODK will read it by Java's rules.")
            return rf"concat('[\s\S]*(?:', {self.code(node, Use.TEXT)}, ')[\s\S]*')"
        if java_patterns.may_differ_in_java(pattern):
            self.remark(UNKNOWN_TO_JAVA)
        return idioms.literal(idioms.whole_match(java_patterns.to_java(pattern)))

    def _moment(self, node: Node) -> str:
        if self.sort(node) in (Sort.TYPED, Sort.TEXT, Sort.MIXED):
            self.remark("ODK stops with an error if the text that it is to read as a date is no date.")
        return self.code(node, Use.VALUE)

    def _date_call(self, name: str, when: Node, *pattern: Node) -> str:
        text, sort = self._moment(when), self.sort(when)
        # ODK reads a number as a local day in `date()`, and as a moment in UTC in the other three.
        if name == "date" and (sort is Sort.INSTANT or (sort is Sort.DATETIME and when.kind == "literal")):
            text = call("date-time", text)
        elif name != "date" and (sort in (Sort.DAYS, Sort.WHOLE) or (name, sort) == ("format-date", Sort.DECIMAL)):
            text = call("date", text)
            if name != "format-date" and any(self.sort(each) is Sort.DECIMAL for each in when.parts):
                self.remark("In ODK, a part of a day that is added to a date is lost.")
        elif name != "date" and sort is Sort.DECIMAL:
            self.remark(IN_UTC)
        codes = set(re.findall("%(.?)", text_in(pattern[0]) or "")) if pattern else set()
        if unknown := sorted(codes - set("YymnbWdeaHhMS3%")):
            self.remark(f"ODK stops with an error at %{unknown[0]} in a date's format. Write %% for a per cent sign.")
        if "W" in codes:
            self.remark("In ODK, %W depends on the device's country.")
        return call(name, text, *(self.code(each, Use.TEXT) for each in pattern))


_REWRITES: dict[str, Callable[..., str]] = {
    **dict.fromkeys(["coalesce", "only-numbers"], ToOdkWithCalls._first_given),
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
    """Of those that are numbers. It is no number if none is."""
    if len(terms) == 1:
        return terms[0]
    total = " + ".join(f"coalesce(number({term}), 0)" for term in terms)
    return f"if(string({call('min', *terms)}) = 'NaN', {_NO_NUMBER}, {total})"
