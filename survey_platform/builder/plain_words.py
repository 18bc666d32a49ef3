"""Conditions as an author reads them before publishing, with labels in place of names and values."""

import re
from dataclasses import replace
from typing import TypeVar

from survey_platform.questionnaires.definition import Definition, Item, Page, spelled
from survey_platform.questionnaires.expressions.syntax import REFERENCE

T = TypeVar("T", Page, Item)

_CLAUSE = re.compile(
    rf"selected\({REFERENCE.pattern}, '([^']*)'\)|{REFERENCE.pattern}(?: (!?=) '([^']*)')?|'[^']*'|\"[^\"]*\""
)


def with_plain_conditions(definition: Definition) -> dict[str, list[Page]]:
    """Its `pages` and `endings`, only to be read: their conditions are no longer expressions."""
    questions: dict[str, tuple[str, Item]] = {}
    for item in definition.items:
        questions[item.name] = str(item.label), item
        questions |= {f"{item.name}.{spelled(row.value)}": (f"{item.label} — {row.label}", item) for row in item.rows}

    def clause(found: re.Match[str]) -> str:
        if (name := found[1] or found[3]) not in questions:
            return found[0]
        label, item = questions[name]
        verb, value = ("includes", found[2]) if found[1] else ("is" if found[4] == "=" else "is not", found[5])
        if value is None:
            return f"“{label}”"
        answer = next((each.label for each in item.options if spelled(each.value) == value), value)
        return f"“{label}” {verb} “{answer}”"

    def worded(holder: T) -> T:
        return replace(holder, relevant=_CLAUSE.sub(clause, holder.relevant)) if holder.relevant else holder

    return {
        section: [replace(worded(page), items=tuple(map(worded, page.items))) for page in pages]
        for section, pages in [("pages", definition.pages), ("endings", definition.endings)]
    }
