"""A kept value as a person reads it."""

from typing import Any

from survey_platform.questionnaires.definition import CHOICES, Item, Type, spelled


def lines(item: Item, value: Any) -> list[str]:
    """One line for a plain answer; one for each choice, place or row of the others."""
    if value is None:
        return []
    if item.type is Type.MATRIX:
        rows = [row for row in item.rows if spelled(row.value) in value]
        return [f"{row.label}: {_label(item, value[spelled(row.value)])}" for row in rows]
    if item.type is Type.RANKING:
        return [f"{place}. {_label(item, each)}" for place, each in enumerate(value, 1)]
    if item.type in CHOICES:
        return [_label(item, each) for each in (value if isinstance(value, list) else [value])]
    if isinstance(value, bool):
        return ["Yes" if value else "No"]
    return [f"{spelled(value)} of {item.max}" if item.type is Type.RATING else spelled(value)]


def _label(item: Item, value: Any) -> str:
    option = item.option(value)
    return str(option.label) if option else spelled(value)
