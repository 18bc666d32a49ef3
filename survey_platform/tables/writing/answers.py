"""Builds the export columns for a questionnaire's answers, across all its versions."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from survey_platform.foundations.numbers import result_without_noise, without_noise
from survey_platform.questionnaires.definition import Definition, Item, Option, spelled
from survey_platform.questionnaires.merging import merged_items
from survey_platform.questionnaires.types import Shape, type_of
from survey_platform.tables.cells import Cell, DateTimeText
from survey_platform.tables.writing.formats import Column, with_unique_names

_CELL_IS_AN_OPTION = (Shape.CHOICE, Shape.MAP)
_LONG_DECIMAL = re.compile(r"(?<![\d.])\d+\.\d{9,}(?:e-\d+)?(?!\.?\d)", re.ASCII)


@dataclass(frozen=True)
class _Part:
    column: Column
    item: Item
    # The option or row that the column is for, if the item has several columns.
    option: Option | None


class AnswerColumns:
    def __init__(self, definitions: Mapping[int, Definition], *, labels: bool) -> None:
        self._labels = labels
        self._items = {
            number: {item.name: item for page in (*definition.pages, *definition.endings) for item in page.items}
            for number, definition in definitions.items()
        }
        # A form's field that has changed its type still has one column.
        items = list({item.name: item for item in merged_items(definitions.values())}.values())
        self._parts = [part for item in items for part in self._parts_of(item)]
        self.columns = with_unique_names([part.column for part in self._parts], [])
        self._writers = {
            number: [(part.item.name, self._writer(part, own.get(part.item.name, part.item))) for part in self._parts]
            for number, own in self._items.items()
        }

    def cells(self, version: int, values: Mapping[str, Any]) -> list[Cell]:
        return [write(values[name]) if name in values else None for name, write in self._writers[version]]

    def _parts_of(self, item: Item) -> Iterator[_Part]:
        versions = ", ".join(str(number) for number, items in self._items.items() if item.name in items)
        kind = type_of(item)
        codes = kind.export_codes(item)
        for option in kind.export_parts(item):
            name = f"{item.name}.{spelled(option.value)}" if option else item.name
            label = f"{item.label} – {option.label}" if option else str(item.label)
            yield _Part(Column(name, label, item.type, codes, versions), item, option)

    def _writer(self, part: _Part, own_item: Item) -> Callable[[Any], Cell]:
        """Return the function from an answer to this cell. `own_item` is the item in the response's own version."""
        kind = type_of(own_item)
        plain_cell = partial(kind.export_cell, own_item, part.option)
        if kind.shape in (Shape.LIST, Shape.ORDER):
            return plain_cell
        if kind.value_type is datetime:
            return lambda answer: DateTimeText(plain_cell(answer))
        may_have_noise = own_item.calculation or own_item.default_expression
        shows_label = self._labels and kind.shape in _CELL_IS_AN_OPTION

        def write(answer: Any) -> Cell:
            value: Cell = plain_cell(answer)
            if may_have_noise:
                value = _without_noise(value, may_be_typed=not own_item.calculation)
            if shows_label and (option := part.item.option(value) or own_item.option(value)):
                return str(option.label)
            if self._labels and isinstance(value, bool):
                return "Yes" if value else "No"
            return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value

        return write


def _without_noise(value: Any, *, may_be_typed: bool) -> Any:
    """Remove floating-point noise from a calculated value, and from numbers that were joined into a text."""
    if isinstance(value, float):
        return without_noise(value) if may_be_typed else result_without_noise(value)
    if isinstance(value, str) and not may_be_typed:
        return _LONG_DECIMAL.sub(_decimal_without_noise, value)
    return value


def _decimal_without_noise(match: re.Match[str]) -> str:
    number = float(match[0])
    # Digits that a float would not be written with were typed by someone.
    return spelled(without_noise(number)) if repr(number) == match[0] else match[0]
