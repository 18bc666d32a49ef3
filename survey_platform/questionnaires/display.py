"""A kept value as a person reads it."""

from collections.abc import Callable
from typing import Any

from survey_platform.questionnaires.definition import Item, Text
from survey_platform.questionnaires.local_formats import LocaleFormatter
from survey_platform.questionnaires.types import type_of


def lines(
    item: Item, value: Any, word: Callable[[Text], str] = str, keyboard: LocaleFormatter | None = None
) -> list[str]:
    """One line for a plain answer; one for each choice, place or row of the others."""
    return [] if value is None else type_of(item).display(item, value, word, keyboard)
