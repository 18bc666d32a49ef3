"""Conditions as an author reads them before publishing, with labels in place of names and values."""

import re
from dataclasses import replace
from typing import TypeVar

from survey_platform.questionnaires.definition import Definition, Item, Page, spelled
from survey_platform.questionnaires.expressions.syntax import REFERENCE

T = TypeVar("T", Page, Item)

# The clauses that the builder's menus write, in their words. Q is the question and V the value.
_WORDS = {
    "not(selected(Q, V))": "does not include",
    "selected(Q, V)": "includes",
    "not(contains(Q, V))": "does not contain",
    "contains(Q, V)": "contains",
    "selected-at(Q, 0) = V": "has in first place",
    "string(Q) != ''": "is answered",
    "string(Q) = ''": "is not answered",
    "string(Q) = 'false'": "is no",
    "not(Q)": "is no or not answered",
    "Q = V": "is",
    "Q != V": "is not",
    "Q": "",
}
_QUOTED = "'[^']*'|\"[^\"]*\""
_PATTERNS = {
    re.escape(form).replace("V", f"({_QUOTED})").replace("Q", REFERENCE.pattern): words
    for form, words in _WORDS.items()
}
_CLAUSE = re.compile("|".join([*_PATTERNS, _QUOTED]))


def with_plain_conditions(definition: Definition) -> dict[str, list[Page]]:
    """Its `pages` and `endings`, only to be read: their conditions are no longer expressions."""
    questions: dict[str, tuple[str, Item]] = {}
    for item in definition.items:
        questions[item.name] = str(item.label), item
        questions |= {f"{item.name}.{spelled(row.value)}": (f"{item.label} — {row.label}", item) for row in item.rows}

    def clause(found: re.Match[str]) -> str:
        for pattern, words in _PATTERNS.items():
            if (parts := re.fullmatch(pattern, found[0])) and parts[1] in questions:
                label, item = questions[parts[1]]
                labels = {spelled(each.value): each.label for each in item.options}
                answers = [f"“{labels.get(value[1:-1], value[1:-1])}”" for value in parts.groups()[1:]]
                return " ".join([f"“{label}”", words, *answers]).strip()
        return found[0]

    def worded(holder: T) -> T:
        return replace(holder, relevant=_CLAUSE.sub(clause, holder.relevant)) if holder.relevant else holder

    return {
        section: [replace(worded(page), items=tuple(map(worded, page.items))) for page in pages]
        for section, pages in [("pages", definition.pages), ("endings", definition.endings)]
    }
