"""A kept value as a person reads it."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext as _

from survey_platform.foundations.numbers import without_noise
from survey_platform.questionnaires.definition import CHOICES, Item, Text, Type, spelled
from survey_platform.questionnaires.typed import Keyboard

_MOMENT = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d.*)?|\d\d:\d\d(:\d\d)?", re.ASCII)
# What these functions give is in the form that the author chose.
_FORMATS = re.compile(r"\b(format-date(-time)?|concat|join|substr)\s*\(")


def lines(item: Item, value: Any, word: Callable[[Text], str] = str, keyboard: Keyboard | None = None) -> list[str]:
    """One line for a plain answer; one for each choice, place or row of the others."""
    if value is None:
        return []
    if item.type is Type.MATRIX:
        rows = [row for row in item.rows if spelled(row.value) in value]
        return [f"{word(row.label)}: {label(item, value[spelled(row.value)], word)}" for row in rows]
    if item.type is Type.RANKING:
        return [f"{place}. {label(item, chosen, word)}" for place, chosen in enumerate(value, 1)]
    if item.type in CHOICES:
        return [label(item, chosen, word) for chosen in (value if isinstance(value, list) else [value])]
    if item.type is Type.RATING:
        return [_("%(points)s of %(most)s") % {"points": spelled(value), "most": item.max}]
    return [single(item, value, keyboard)]


def label(item: Item, chosen: Any, word: Callable[[Text], str]) -> str:
    option = item.option(chosen)
    return word(option.label) if option else spelled(chosen)


def single(item: Item, value: Any, keyboard: Keyboard | None) -> str:
    """An answer that is not an option. Without a keyboard, numbers and dates are written as they are kept."""
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, int | float):
        number = without_noise(value) if item.type is Type.CALCULATE else value
        return keyboard.show_number(number) if keyboard else spelled(number)
    if keyboard and _is_moment(item, value):
        with suppress(ValueError):
            return keyboard.show_moment(value)
    return str(value.replace("T", " ") if item.type is Type.DATETIME else value)


def _is_moment(item: Item, text: str) -> bool:
    if item.type is Type.CALCULATE:
        return bool(_MOMENT.fullmatch(text)) and not _FORMATS.search(item.calculation or "")
    return item.type in (Type.DATE, Type.TIME, Type.DATETIME)
