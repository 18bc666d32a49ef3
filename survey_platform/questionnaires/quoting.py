"""An answer as a text quotes it, in a definition that has `quote_labels`."""

from collections.abc import Callable
from typing import Any

from django.conf import settings

from survey_platform.questionnaires import display
from survey_platform.questionnaires.definition import CHOICES, Item, Text, Type
from survey_platform.questionnaires.typed import Keyboard

# An option's label may quote an answer, whose label may quote another.
_DEEPEST = 10


class Quoter:
    """Writes the answers of one flow, each only once. `word` words a label, and may come back here to do so."""

    def __init__(self, word: Callable[[Text], str], typing: str) -> None:
        self._word, self._keyboard = word, Keyboard(typing)
        self._written: dict[tuple[str, str | None], str] = {}
        self._depth = 0

    def answer(self, item: Item, value: Any, row: str | None) -> str:
        """`value` is the item's whole answer, and `row` names one row of a matrix."""
        key = (item.name, row)
        if key not in self._written and self._depth < _DEEPEST:
            # This is what a label gets if it quotes its own question.
            self._written[key] = ""
            self._depth += 1
            try:
                self._written[key] = self._write(item, value, row)[: settings.MAX_TEXT_LENGTH]
            finally:
                self._depth -= 1
        return self._written.get(key, "")

    def _write(self, item: Item, value: Any, row: str | None) -> str:
        if row is not None:
            value = (value or {}).get(row)
        if value is None:
            return ""
        if item.type is Type.MATRIX and row is None:
            return "; ".join(display.lines(item, value, self._word))
        if item.type in CHOICES:
            chosen = value if isinstance(value, list) else [value]
            return ", ".join(display.label(item, option, self._word) for option in chosen)
        return display.single(item, value, self._keyboard)
