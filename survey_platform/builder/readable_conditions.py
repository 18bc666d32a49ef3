"""Rewrites conditions in plain words for the publish page, with labels in place of names and values."""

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
    """Return the `pages` and `endings` with their conditions in words, which can be shown but not evaluated."""
    questions: dict[str, tuple[str, Item]] = {}
    for item in definition.items:
        questions[item.name] = str(item.label), item
        questions |= {f"{item.name}.{spelled(row.value)}": (f"{item.label} — {row.label}", item) for row in item.rows}

    def describe_clause(found: re.Match[str]) -> str:
        for pattern, words in _PATTERNS.items():
            if (parts := re.fullmatch(pattern, found[0])) and parts[1] in questions:
                label, item = questions[parts[1]]
                labels = {spelled(option.value): option.label for option in item.options}
                answers = [f"“{labels.get(value[1:-1], value[1:-1])}”" for value in parts.groups()[1:]]
                return " ".join([f"“{label}”", words, *answers]).strip()
        return found[0]

    def with_words(owner: T) -> T:
        return replace(owner, relevant=_CLAUSE.sub(describe_clause, owner.relevant)) if owner.relevant else owner

    return {
        section: [replace(with_words(page), items=tuple(map(with_words, page.items))) for page in pages]
        for section, pages in [("pages", definition.pages), ("endings", definition.endings)]
    }
