"""A kept value as a person reads it."""

from collections.abc import Callable
from typing import Any

from survey_platform.questionnaires.definition import CHOICES, Item, Text, Type, spelled


def lines(item: Item, value: Any, word: Callable[[Text], str] = str) -> list[str]:
    """One line for a plain answer; one for each choice, place or row of the others."""

    def label(chosen: Any) -> str:
        option = item.option(chosen)
        return word(option.label) if option else spelled(chosen)

    if value is None:
        return []
    if item.type is Type.MATRIX:
        rows = [row for row in item.rows if spelled(row.value) in value]
        return [f"{word(row.label)}: {label(value[spelled(row.value)])}" for row in rows]
    if item.type is Type.RANKING:
        return [f"{place}. {label(each)}" for place, each in enumerate(value, 1)]
    if item.type in CHOICES:
        return [label(each) for each in (value if isinstance(value, list) else [value])]
    if item.type is Type.DATETIME:
        return [value.replace("T", " ")]
    if isinstance(value, bool):
        return ["Yes" if value else "No"]
    return [f"{spelled(value)} of {item.max}" if item.type is Type.RATING else spelled(value)]
