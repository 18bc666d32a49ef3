"""The columns of a questionnaire's answers, over all its versions."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time
from functools import partial
from typing import Any

from survey_platform.foundations.numbers import result_without_noise, without_noise
from survey_platform.questionnaires.definition import Definition, Item, Option, Type, identity, spelled
from survey_platform.questionnaires.lineage import merged_items
from survey_platform.tables.cells import Cell, MomentText
from survey_platform.tables.writing.formats import Column, apart_from

_LONG_DECIMAL = re.compile(r"(?<![\d.])\d+\.\d{9,}(?:e-\d+)?(?!\.?\d)", re.ASCII)


@dataclass(frozen=True)
class _Part:
    column: Column
    item: Item
    # Takes the item as the response's own version has it, and its value.
    cell: Callable[[Item, Any], Cell]


class AnswerColumns:
    def __init__(self, definitions: Mapping[int, Definition], *, labels: bool) -> None:
        self._labels = labels
        self._items = {
            number: {item.name: item for page in (*each.pages, *each.endings) for item in page.items}
            for number, each in definitions.items()
        }
        # A form's field that has changed its type still has one column.
        items = list({item.name: item for item in merged_items(definitions.values())}.values())
        self._parts = [part for item in items for part in self._parts_of(item)]
        self.columns = apart_from([part.column for part in self._parts], [])

    def cells(self, version: int, values: Mapping[str, Any]) -> list[Cell]:
        own = self._items[version]
        return [
            part.cell(own[part.item.name], values[part.item.name]) if part.item.name in values else None
            for part in self._parts
        ]

    def _parts_of(self, item: Item) -> Iterator[_Part]:
        versions = ", ".join(str(number) for number, items in self._items.items() if item.name in items)
        codes = [(option.value, str(option.label)) for option in item.options]

        def part(of: Option, meanings: list[Any], cell: Callable[..., Cell]) -> _Part:
            name, label = f"{item.name}.{spelled(of.value)}", f"{item.label} – {of.label}"
            return _Part(Column(name, label, item.type, meanings, versions), item, partial(cell, of))

        if item.type is Type.SELECT_MULTIPLE:
            yield from (part(option, [(1, "Chosen"), (0, "Not chosen")], _tick) for option in item.options)
        elif item.type is Type.RANKING:
            yield from (part(option, [(1, "First place")], _place) for option in item.options)
        elif item.type is Type.MATRIX:
            yield from (part(row, codes, partial(self._in_row, item)) for row in item.rows)
        else:
            yield _Part(
                Column(item.name, str(item.label), item.type, codes, versions), item, partial(self._plain, item)
            )

    def _in_row(self, newest: Item, row: Option, own: Item, value: dict[str, Any]) -> Cell:
        chosen = value.get(spelled(row.value))
        return None if chosen is None else self._plain(newest, own, chosen)

    def _plain(self, newest: Item, own: Item, value: Any) -> Cell:
        if own.type is Type.DATE:
            return date.fromisoformat(value)
        if own.type is Type.TIME:
            return time.fromisoformat(value)
        if own.type is Type.DATETIME:
            return MomentText(value)
        if own.calculation or own.default_expression:
            value = _without_noise(value, may_be_typed=own.type is not Type.CALCULATE)
        if self._labels and own.options and (option := newest.option(value) or own.option(value)):
            return str(option.label)
        if self._labels and isinstance(value, bool):
            return "Yes" if value else "No"
        return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _without_noise(value: Any, *, may_be_typed: bool) -> Any:
    """A stored result can have rounding noise, also inside a text that was joined from numbers."""
    if isinstance(value, float):
        return without_noise(value) if may_be_typed else result_without_noise(value)
    if isinstance(value, str) and not may_be_typed:
        return _LONG_DECIMAL.sub(_decimal_without_noise, value)
    return value


def _decimal_without_noise(match: re.Match[str]) -> str:
    number = float(match[0])
    # Digits that a float would not be written with were typed by someone.
    return spelled(without_noise(number)) if repr(number) == match[0] else match[0]


def _tick(option: Option, own: Item, chosen: list[Any]) -> Cell:
    """Empty where the response's version did not have the option."""
    return int(identity(option.value) in map(identity, chosen)) if own.option(option.value) else None


def _place(option: Option, own: Item, order: list[Any]) -> Cell:
    return next((place for place, each in enumerate(order, 1) if identity(each) == identity(option.value)), None)
