"""An answer as a text quotes it, in a definition that has `quote_labels`."""

from collections.abc import Callable
from typing import Any

from survey_platform.questionnaires import display
from survey_platform.questionnaires.definition import Item, Text


def as_written(item: Item, value: Any, row: str | None, word: Callable[[Text], str], typing: str) -> str:
    """`value` is the item's whole answer, and `row` names one row of a matrix. `word` words an option's label."""
    if row is not None:
        value = {row: value[row]} if value and row in value else None
    return ", ".join(display.lines(item, value, word))
