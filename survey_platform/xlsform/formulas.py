"""A form's expressions as ours, and which of them have to be left out."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from contextlib import suppress

from survey_platform.questionnaires import patterns
from survey_platform.questionnaires.expressions.evaluation import SPECIAL_FORMS
from survey_platform.questionnaires.expressions.functions import FUNCTIONS
from survey_platform.questionnaires.expressions.syntax import REFERENCE, BadExpression, parse
from survey_platform.questionnaires.types import type_named
from survey_platform.xlsform import idioms, java_patterns, kinds
from survey_platform.xlsform.from_odk import FromOdk, stored_sort
from survey_platform.xlsform.lookups import INSTANCE, LOOKUP, Lookups
from survey_platform.xlsform.outline import Node, Outline
from survey_platform.xlsform.report import Report, Spot
from survey_platform.xlsform.rewriting import COLUMN_USES, Use, is_call, text_in
from survey_platform.xlsform.sorts import OF_VALUE_TYPES, Sort, Sorts, with_calculations
from survey_platform.xlsform.workbook import FLAGS, Row

_STRAIGHT_QUOTES = str.maketrans("‘’‚“”„", "'''\"\"\"")
_LITERAL = re.compile(r"""('[^']*'|"[^"]*")""")
_PATH = re.compile(r"(?<![\w)\]}./])(?:current\(\)/)?(?:(?:\.\./)+|/[\w.-]+/)(?:[\w.-]+/)*([\w.-]+)")
_CHOICE_PATH = re.compile(r"""(jr:choice-name\([^,]{1,300},\s*['"])\s*([./][\w./-]+)""")
_EXTERNAL = re.compile(r"\b(instance|pulldata)\s*\(|\$\{last-saved#")
_XPATH = re.compile(r"[\[@]|::|\.\.|(?<![\d$ ])/")
_WITHOUT = {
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
        self._row_sorts = {node.row: _sort_of(node) for node in outline.questions}
        self._sorts = self._sorts_of_answers(outline.questions)

    def take(self, row: Row, column: str, words: Collection[str] = ()) -> str | None:
        """`None` if the cell is empty or has to be left out. `words` are the columns that a filter may name."""
        row.take(column)
        text = self.written(row, column)
        if obstacle := self.obstacle(row, column, words):
            self.report.unsupported(row.at(column), f"{obstacle} {_WITHOUT.get(column, '')}".strip())
            return None
        self._check_unambiguous(row.at(column), text)
        return self.translated(row, column) or None

    def translated(self, row: Row, column: str) -> str:
        """With the meaning that it has in ODK. A cell with a mistake is left for the definition's own checks."""
        text = self.written(row, column)
        if column in row.originals or column == "trigger" or not _parses(text):
            return text
        row_sort = self._row_sorts.get(row, Sort.TEXT)
        translation = FromOdk(Sorts(self._sorts, row_sort), None if column in COLUMN_USES else row_sort)
        try:
            text = translation.rewritten(text, COLUMN_USES.get(column, Use.VALUE))
        except BadExpression:
            translation.remark("This is too long to be checked against ODK, where it may give another result.")
        for remark in translation.remarks:
            self.report.remark(row.at(column), remark)
        return text

    def written(self, row: Row, column: str) -> str:
        text = row.peek(column)
        if text.lower() in FLAGS:
            return "true()" if FLAGS[text.lower()] else "false()"
        # A curly quote inside a proper text is an apostrophe, and stays.
        if re.search("[‘’‚“”„]", _LITERAL.sub("", text)) or not _parses(text):
            text = text.translate(_STRAIGHT_QUOTES)
        text = _CHOICE_PATH.sub(lambda found: found[1] + _PATH.sub(self._reference, found[2]), text)
        return self.lookups.spelled_out(outside_literals(text, lambda code: _PATH.sub(self._reference, code)))

    def obstacle(self, row: Row, column: str, words: Collection[str] = ()) -> str | None:
        """Why an expression cannot run here. Plain mistakes are left to the definition's own checks."""
        text = self.written(row, column)
        if missing := self._missing(text):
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

    def quoting(self, spot: Spot, text: str) -> str:
        """A label without the answers that are left out."""
        self._check_unambiguous(spot, text)
        text, lookups = LOOKUP.subn("…", text)
        if lookups:
            advice = "Put it in a calculate row, and quote that. An ellipsis stands in its place."
            self.report.unsupported(spot, f"A look-up in a text is not supported. {advice}")
        if missing := self._missing(text):
            self.report.unsupported(spot, f"Quotes {missing}. An ellipsis stands in its place.")
        return REFERENCE.sub(lambda found: "…" if found[1] in self.left_out else found[0], text)

    def _missing(self, text: str) -> str:
        names = [f"${{{name}}}" for name in dict.fromkeys(REFERENCE.findall(text)) if name in self.left_out]
        return f"{', '.join(names)}, which {'are' if len(names) > 1 else 'is'} left out" if names else ""

    def _check_unambiguous(self, spot: Spot, text: str) -> None:
        for name in self.ambiguous.intersection(REFERENCE.findall(text)):
            self.report.mistake(spot, f"Several questions are called '{name}'.")

    def _reference(self, path: re.Match[str]) -> str:
        return f"${{{path[1]}}}" if path[1] in self.names or path[1] in self.left_out else path[0]

    def _leave_out_calculations(self, nodes: list[Node]) -> None:
        """A calculation that cannot run goes, and so in turn does each one that uses it."""
        users: defaultdict[str, list[str]] = defaultdict(list)
        going = []
        for node in nodes:
            column = source_of(node)
            if _is_calculated(node):
                for name in REFERENCE.findall(self.written(node.row, column)):
                    users[name].append(node.name)
                going += [node.name] if self.obstacle(node.row, column) else []
        while going:
            self.left_out.add(name := going.pop())
            going += users.pop(name, [])

    def _sorts_of_answers(self, nodes: list[Node]) -> dict[str, Sort]:
        answers = {node.name: self._row_sorts[node.row] for node in nodes}
        calculated = (node for node in nodes if node.is_computed and _is_calculated(node))
        texts = {node.name: self.written(node.row, source_of(node)) for node in calculated}
        calculations = {name: parse(text) for name, text in texts.items() if _parses(text)}
        return with_calculations(answers, calculations, lambda name, result: stored_sort(answers[name], result))


def _unusable_pattern(text: str) -> str | None:
    for node in parse(text).walk():
        if is_call(node, "regex") and node.parts:
            try:
                patterns.compile_pattern(java_patterns.from_java(text_in(node.parts[-1]) or ""))
            except patterns.BadPattern as error:
                return f"This pattern cannot be used: {error}."
    return None


def _sort_of(node: Node) -> Sort:
    """By the row's type, or by the one that the column `bind::type` gives a calculation."""
    kind = (node.is_computed and kinds.Kind.read(node.row.take("bind::type")).name) or node.kind.name
    if kind in kinds.MOMENTS:
        return Sort.DATE if kind == "today" else Sort.DATETIME
    if idioms.declared_type(node.row.own).value_type is bool:
        return Sort.BOOLEAN
    if kind == "range":
        return Sort.DECIMAL
    return OF_VALUE_TYPES[type_named(kinds.item_type_for(kind)).value_type]


def _is_calculated(node: Node) -> bool:
    return "calculation" in node.row or is_dynamic(node.row.peek("default"))


def source_of(node: Node) -> str:
    return "calculation" if "calculation" in node.row else "default"


def is_dynamic(default: str) -> bool:
    """Whether a default is an expression. A date, an address or a dash in a text does not make it one."""
    if re.search(r"\$\{|^[\s(]*[a-z][\w:-]*\(.*\)|^[\d.()\s]+(\+|\*| - | div | mod )\s*[\d(]", default, re.DOTALL):
        return True
    # To pyxform, a dash before a digit is a sign, so 555-1234 is text.
    has_operator = re.search(r"[*+]|-(?![\d.])| div | mod |\w\(", _LITERAL.sub("''", default))
    is_arithmetic = _parses(default) and all(node.kind not in ("word", "dot") for node in parse(default).walk())
    return bool(has_operator) and is_arithmetic


def looks_calculated(default: str) -> bool:
    """Whether pyxform might take a plain default for an expression, or change its spaces."""
    if re.fullmatch(r"-?[\d.]+|\d{4}-\d\d-\d\d(T[\d:+-]+)?", default):
        return False
    return bool(re.search(r"[-+*|(\[$]|\b(div|mod)\b|^\s|\s$", default))


def outside_literals(text: str, change: Callable[[str], str]) -> str:
    return "".join(part if index % 2 else change(part) for index, part in enumerate(_LITERAL.split(text)))


def all_of(*conditions: str | None) -> str | None:
    given = [each for each in conditions if each]
    return " and ".join(f"({each})" for each in given) if len(given) > 1 else next(iter(given), None)


def unbracketed(text: str) -> str:
    """For a text that starts and ends with a bracket, which need not be a pair."""
    return text[1:-1] if _parses(text[1:-1]) else text


def _parses(text: str) -> bool:
    with suppress(BadExpression):
        return bool(parse(text))
    return False
