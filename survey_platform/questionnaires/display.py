"""Formats a stored answer for people to read."""

from typing import Any

from survey_platform.questionnaires.definition import Item
from survey_platform.questionnaires.types import type_of
from survey_platform.questionnaires.types.base import LocalFormats, Translate


def lines(item: Item, value: Any, translate: Translate = str, formats: LocalFormats | None = None) -> list[str]:
    """Return an answer as lines of text: one for a single value, or one for each chosen option, rank or row."""
    return [] if value is None else type_of(item).display(item, value, translate, formats)
