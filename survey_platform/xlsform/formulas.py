"""Imports a form's expressions: translates them to this site's dialect, and finds those that must be left out."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from contextlib import suppress

from survey_platform.questionnaires import patterns
from survey_platform.questionnaires.expressions.evaluation import SPECIAL_FORMS
from survey_platform.questionnaires.expressions.functions import FUNCTIONS
from survey_platform.questionnaires.expressions.syntax import REFERENCE, BadExpression, parse
from survey_platform.questionnaires.types import type_named
from survey_platform.xlsform import conventions, java_patterns, row_types
from survey_platform.xlsform.data_types import BY_PYTHON_TYPE, DataType, TypeInference, infer_calculation_types
from survey_platform.xlsform.from_odk import FromOdk, stored_type
from survey_platform.xlsform.lookups import INSTANCE, LOOKUP, Lookups
from survey_platform.xlsform.outline import Node, Outline
from survey_platform.xlsform.report import Location, Report
from survey_platform.xlsform.rewriting import COLUMN_USES, Use, is_call, text_in
from survey_platform.xlsform.workbook import FLAGS, Row

_STRAIGHT_QUOTES = str.maketrans("‘’‚“”„", "'''\"\"\"")
_LITERAL = re.compile(r"""('[^']*'|"[^"]*")""")
_PATH = re.compile(r"(?<![\w)\]}./])(?:current\(\)/)?(?:(?:\.\./)+|/[\w.-]+/)(?:[\w.-]+/)*([\w.-]+)")
_CHOICE_PATH = re.compile(r"""(jr:choice-name\([^,]{1,300},\s*['"])\s*([./][\w./-]+)""")
_EXTERNAL = re.compile(r"\b(instance|pulldata)\s*\(|\$\{last-saved#")
_XPATH = re.compile(r"[\[@]|::|\.\.|(?<![\d$ ])/")
_EFFECT_OF_OMITTING = {
    "relevant": "Without it, this is always shown.",
    "constraint": "Without it, any answer is accepted.",
    "required": "Without it, an answer is optional.",
    "choice_filter": "Without it, every choice is offered.",
}


class Formulas:
    def __init__(self, outline: Outline, lookups: Lookups, report: Report) -> None:
        self.report, self.lookups, self.ambiguous = report, lookups, outline.ambiguous
        self.names = {node.name for node in outline.questions}
        self.left_out = set(outline.left_out)
        self._leave_out_calculations([node for node in outline.questions if node.is_computed])
        self._row_types = {node.row: _data_type_of(node) for node in outline.questions}
        self._answer_types = self._infer_answer_types(outline.questions)

    def take(self, row: Row, column: str, words: Collection[str] = ()) -> str | None:
        """Return the translation, or `None` if it is empty or unsupported. A filter may name the columns in `words`."""
        row.take(column)
        text = self.normalised(row, column)
        if reason := self.why_unsupported(row, column, words):
            self.report.unsupported(row.at(column), f"{reason} {_EFFECT_OF_OMITTING.get(column, '')}".strip())
            return None
        self._check_unambiguous(row.at(column), text)
        return self.translate(row, column) or None

    def translate(self, row: Row, column: str) -> str:
        """Translate a cell, keeping its meaning in ODK. An invalid one is left for the definition's checks."""
        text = self.normalised(row, column)
        if column in row.originals or column == "trigger" or not _parses(text):
            return text
        row_type = self._row_types.get(row, DataType.TEXT)
        translation = FromOdk(TypeInference(self._answer_types, row_type), None if column in COLUMN_USES else row_type)
        try:
            text = translation.rewrite(text, COLUMN_USES.get(column, Use.VALUE))
        except BadExpression:
            translation.remark("This is too long to be checked against ODK, where it may give another result.")
        for remark in translation.remarks:
            self.report.remark(row.at(column), remark)
        return text

    def normalised(self, row: Row, column: str) -> str:
        """Return a cell's expression with straight quotes, `${name}` for paths, and look-ups expanded."""
        text = row.peek(column)
        if text.lower() in FLAGS:
            return "true()" if FLAGS[text.lower()] else "false()"
        # A curly quote inside a valid string literal is an apostrophe, so it is kept.
        if re.search("[‘’‚“”„]", _LITERAL.sub("", text)) or not _parses(text):
            text = text.translate(_STRAIGHT_QUOTES)
        text = _CHOICE_PATH.sub(lambda found: found[1] + _PATH.sub(self._reference, found[2]), text)
        return self.lookups.expand(outside_literals(text, lambda code: _PATH.sub(self._reference, code)))

    def why_unsupported(self, row: Row, column: str, words: Collection[str] = ()) -> str | None:
        """Return why an expression is unsupported, if it is. Syntax errors are left to the definition's checks."""
        text = self.normalised(row, column)
        if missing := self._describe_missing(text):
            return f"Depends on {missing}."
        code = REFERENCE.sub("$", _LITERAL.sub("''", text))
        if any(name in self.lookups.lists for name in INSTANCE.findall(text)):
            return "The choices sheet can be searched only by [name = ${answer}], in a list that is not very long."
        if _EXTERNAL.search(_LITERAL.sub("''", text)):
            return "External data is not supported."
        if not _parses(text):
            return "Paths and predicates are not supported." if _XPATH.search(code) else None
        for node in parse(text).walk():
            if node.kind == "call" and node.value not in FUNCTIONS and node.value not in SPECIAL_FORMS:
                return f"The function {node.value}() is not supported."
            if node.kind == "word" and node.value not in words:
                return f"The bare word '{node.value}' is a path, which is not supported. Text needs quotes."
            if node.kind == "dot" and column not in ("constraint", "choice_filter"):
                return "A dot is supported only in a constraint or a filter."
        return None if column in row.originals else _unusable_pattern(text)

    def clean_references(self, location: Location, text: str) -> str:
        """Return a label with an ellipsis in place of each look-up, and of each reference to a left-out question."""
        self._check_unambiguous(location, text)
        text, lookups = LOOKUP.subn("…", text)
        if lookups:
            advice = "Put it in a calculate row, and quote that. An ellipsis stands in its place."
            self.report.unsupported(location, f"A look-up in a text is not supported. {advice}")
        if missing := self._describe_missing(text):
            self.report.unsupported(location, f"Quotes {missing}. An ellipsis stands in its place.")
        return REFERENCE.sub(lambda found: "…" if found[1] in self.left_out else found[0], text)

    def _describe_missing(self, text: str) -> str:
        names = [f"${{{name}}}" for name in dict.fromkeys(REFERENCE.findall(text)) if name in self.left_out]
        return f"{', '.join(names)}, which {'are' if len(names) > 1 else 'is'} left out" if names else ""

    def _check_unambiguous(self, location: Location, text: str) -> None:
        for name in self.ambiguous.intersection(REFERENCE.findall(text)):
            self.report.error(location, f"Several questions are called '{name}'.")

    def _reference(self, path: re.Match[str]) -> str:
        return f"${{{path[1]}}}" if path[1] in self.names or path[1] in self.left_out else path[0]

    def _leave_out_calculations(self, nodes: list[Node]) -> None:
        """Leave out every unsupported calculation, and then every calculation that depends on one."""
        dependents: defaultdict[str, list[str]] = defaultdict(list)
        pending = []
        for node in nodes:
            column = formula_column(node)
            if _is_calculated(node):
                for name in REFERENCE.findall(self.normalised(node.row, column)):
                    dependents[name].append(node.name)
                pending += [node.name] if self.why_unsupported(node.row, column) else []
        while pending:
            self.left_out.add(name := pending.pop())
            pending += dependents.pop(name, [])

    def _infer_answer_types(self, nodes: list[Node]) -> dict[str, DataType]:
        answers = {node.name: self._row_types[node.row] for node in nodes}
        calculated = (node for node in nodes if node.is_computed and _is_calculated(node))
        texts = {node.name: self.normalised(node.row, formula_column(node)) for node in calculated}
        calculations = {name: parse(text) for name, text in texts.items() if _parses(text)}
        return infer_calculation_types(answers, calculations, lambda name, result: stored_type(answers[name], result))


def _unusable_pattern(text: str) -> str | None:
    for node in parse(text).walk():
        if is_call(node, "regex") and node.parts:
            try:
                patterns.compile_pattern(java_patterns.from_java(text_in(node.parts[-1]) or ""))
            except patterns.BadPattern as error:
                return f"This pattern cannot be used: {error}."
    return None


def _data_type_of(node: Node) -> DataType:
    """Return a row's data type. For a calculation, the column `bind::type` overrides the row's own type."""
    kind = (node.is_computed and row_types.RowType.read(node.row.take("bind::type")).name) or node.kind.name
    if kind in row_types.TIMESTAMPS:
        return DataType.DATE if kind == "today" else DataType.DATETIME
    if conventions.declared_type(node.row.extras).value_type is bool:
        return DataType.BOOLEAN
    if kind == "range":
        return DataType.DECIMAL
    return BY_PYTHON_TYPE[type_named(row_types.item_type_for(kind)).value_type]


def _is_calculated(node: Node) -> bool:
    return "calculation" in node.row or is_dynamic(node.row.peek("default"))


def formula_column(node: Node) -> str:
    return "calculation" if "calculation" in node.row else "default"


def is_dynamic(default: str) -> bool:
    """Return whether a default is an expression. A date, an address or a text with a dash is not one."""
    if re.search(r"\$\{|^[\s(]*[a-z][\w:-]*\(.*\)|^[\d.()\s]+(\+|\*| - | div | mod )\s*[\d(]", default, re.DOTALL):
        return True
    # To pyxform, a dash before a digit is a sign, so 555-1234 is text.
    has_operator = re.search(r"[*+]|-(?![\d.])| div | mod |\w\(", _LITERAL.sub("''", default))
    is_arithmetic = _parses(default) and all(node.kind not in ("word", "dot") for node in parse(default).walk())
    return bool(has_operator) and is_arithmetic


def looks_calculated(default: str) -> bool:
    """Return whether pyxform might mistake a plain default for an expression, or change its spaces."""
    if re.fullmatch(r"-?[\d.]+|\d{4}-\d\d-\d\d(T[\d:+-]+)?", default):
        return False
    return bool(re.search(r"[-+*|(\[$]|\b(div|mod)\b|^\s|\s$", default))


def outside_literals(text: str, change: Callable[[str], str]) -> str:
    return "".join(part if index % 2 else change(part) for index, part in enumerate(_LITERAL.split(text)))


def all_of(*conditions: str | None) -> str | None:
    given = [condition for condition in conditions if condition]
    return " and ".join(f"({condition})" for condition in given) if len(given) > 1 else next(iter(given), None)


def strip_brackets(text: str) -> str:
    """Remove the first and last bracket of a text, unless they do not belong to each other."""
    return text[1:-1] if _parses(text[1:-1]) else text


def _parses(text: str) -> bool:
    with suppress(BadExpression):
        return bool(parse(text))
    return False
