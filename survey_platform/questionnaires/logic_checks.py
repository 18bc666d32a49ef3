"""Validates a definition's expressions and the `${name}` references in its texts, reporting a path and a column."""

import inspect
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from graphlib import CycleError

from survey_platform.questionnaires import patterns
from survey_platform.questionnaires.definition import Document, load, placed_items
from survey_platform.questionnaires.expressions.evaluation import SPECIAL_FORMS
from survey_platform.questionnaires.expressions.functions import FUNCTIONS
from survey_platform.questionnaires.expressions.syntax import REFERENCE, BadExpression, Node, parse
from survey_platform.questionnaires.logic import Logic
from survey_platform.questionnaires.problems import Problems, did_you_mean, quoted

# A filter runs once for each option, so its length times the number of options is limited.
MOST_FILTERING = 1_000_000

_ALL_FUNCTIONS = FUNCTIONS | SPECIAL_FORMS


@dataclass
class LogicChecker:
    """Collects names, expressions and texts, and checks them last, since a name may be used before it is defined."""

    problems: Problems
    names: set[str] = field(default_factory=set)
    # Each is its JSON path, its key, its text, and the page or item that has it.
    expressions: list[tuple[str, str, str, Document]] = field(default_factory=list)
    texts: list[tuple[str, str]] = field(default_factory=list)

    def check(self, document: Document) -> None:
        for path, key, text, owner in self.expressions:
            try:
                self._check_expression(key, text, owner)
            except BadExpression as error:
                self.problems.add(path, str(error))
        for path, text in self.texts:
            for match in REFERENCE.finditer(text):
                if match[1] not in self.names:
                    self.problems.add(path, str(BadExpression(self._unknown_name(match[1]), match.start() + 1)))
        if not self.problems:
            self._check_cycles(document)

    def _check_expression(self, key: str, text: str, owner: Document) -> None:
        options = owner.get("options") if key == "option_filter" else None
        variants = list(_with_alternatives(options))
        if len(variants) * len(text) > MOST_FILTERING:
            raise BadExpression(f"It is too long to run for each of {len(variants)} options.", 1)
        words = {"name", "value", *_attributes_of(variants)} if key == "option_filter" else set()
        for node in parse(text).walk():
            if problem := self._problem_with(node, key, words):
                raise BadExpression(problem, node.column)

    def _problem_with(self, node: Node, key: str, words: Collection[str]) -> str | None:
        if node.kind == "reference" and node.value not in self.names:
            return self._unknown_name(node.value)
        if node.kind == "dot" and key not in ("constraint", "option_filter"):
            return (
                "A dot stands for the answer in a constraint, and for the option in a filter, and means nothing here."
            )
        if node.kind == "word" and node.value not in words:
            candidates = [*words, *(f"${{{name}}}" for name in self.names if name == node.value), "true()", "false()"]
            hint = did_you_mean(node.value, candidates) or " Put text in quotes, and a name in ${}."
            return f"Unknown word {quoted(node.value)}.{hint}"
        is_union = node.kind == "chain" and node.value[0] == "|"
        if is_union and any(part.kind not in ("reference", "dot") for part in node.parts):
            return "Only answers can be joined by |. For a choice between conditions, write 'or'."
        return _problem_with_call(node) if node.kind == "call" else None

    def _unknown_name(self, name: str) -> str:
        return f"Unknown name {quoted(name)}.{did_you_mean(name, self.names)}"

    def _check_cycles(self, document: Document) -> None:
        try:
            Logic(load(document)).order  # noqa: B018
        except CycleError as error:
            cycle = error.args[1][::-1]
            path = next(path for path, item in placed_items(document) if item["name"] in cycle)
            self.problems.add(f"definition.{path}", f"A cycle: {' depends on '.join(cycle)}.")


def _with_alternatives(options: object) -> Iterator[Document]:
    for option in options if isinstance(options, list) else []:
        if isinstance(option, dict):
            yield option
            yield from _with_alternatives(option.get("alternatives"))


def _attributes_of(options: list[Document]) -> Iterator[str]:
    for option in options:
        if isinstance(option.get("attributes"), dict):
            yield from option["attributes"]


@cache
def _accepts_argument_count(name: str, count: int) -> bool:
    with suppress(TypeError):
        inspect.signature(_ALL_FUNCTIONS[name]).bind(*range(count + (2 if name in SPECIAL_FORMS else 0)))
        return True
    return False


def _problem_with_call(call: Node) -> str | None:
    if call.value not in _ALL_FUNCTIONS:
        return f"Unknown function {quoted(call.value)}.{did_you_mean(call.value, _ALL_FUNCTIONS)}"
    if not _accepts_argument_count(call.value, min(len(call.parts), 9)):
        counts = [str(count) for count in range(5) if _accepts_argument_count(call.value, count)]
        wanted = f"{counts[0]} or more" if "4" in counts else " or ".join(counts)
        return f"{call.value}() takes {wanted} arguments, not {len(call.parts)}."
    if call.value == "jr:choice-name" and not any(part.kind == "reference" for part in call.parts):
        return "jr:choice-name() takes a value and an item, like jr:choice-name(${colour}, '${colour}')."
    if call.value == "regex" and call.parts[1].kind == "literal":
        try:
            patterns.compile_pattern(str(call.parts[1].value))
        except patterns.BadPattern as error:
            return f"Not a usable pattern: {error}."
    return None
