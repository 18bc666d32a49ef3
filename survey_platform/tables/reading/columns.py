"""Parses a column's cells into values, using the same format for the whole column."""

from collections import Counter
from collections.abc import Callable
from datetime import date
from functools import lru_cache, partial
from itertools import chain
from typing import Any

from django.utils.translation import gettext as _

from survey_platform.questionnaires.definition import NUMBERS, Item, spelled
from survey_platform.questionnaires.problems import quoted
from survey_platform.questionnaires.types import type_of
from survey_platform.questionnaires.wording import BadValue
from survey_platform.tables.cells import Cell, FormattedNumber, as_text
from survey_platform.tables.reading import spellings
from survey_platform.tables.reading.names import Names
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.reading.tools.layout import Layout


class ColumnReader:
    """Parses one column. Pass every non-empty cell to `watch` first, and then to `read`, which may raise `BadValue`."""

    def __init__(self, *, keeps_spaces: bool = False) -> None:
        self.keeps_spaces = keeps_spaces

    def watch(self, cell: Cell) -> None:
        pass

    def doubt(self) -> str:
        """Return why the column is ambiguous, or an empty string if it can be read."""
        return ""

    def read(self, cell: Cell) -> Any:
        return as_text(cell) if self.keeps_spaces else as_text(cell).strip()


class _TwoFormatReader(ColumnReader):
    """Chooses the one of two formats that parses more cells. A tie is an error only if they give different values."""

    option: str
    reason: str

    def __init__(
        self, parse: Callable[[Cell, str], Any], ways: tuple[str, str], chosen: str, likelier: str = ""
    ) -> None:
        self.parse: Callable[[Cell, str], Any] = lru_cache(maxsize=4096, typed=True)(parse)
        self.ways = (chosen,) if chosen else ways
        self.likelier = likelier
        self.misses: Counter[str] = Counter()
        self.example: Cell = None

    def watch(self, cell: Cell) -> None:
        readings = [self.parse(cell, way) for way in self.ways]
        self.misses.update(way for way, reading in zip(self.ways, readings, strict=True) if reading is None)
        if self.example is None and None not in readings and readings[0] != readings[-1]:
            self.example = cell

    def doubt(self) -> str:
        if self.example is None or self.likelier or self.misses[self.ways[0]] != self.misses[self.ways[-1]]:
            return ""
        words = {"example": quoted(self.example), "option": self.option, "first": self.ways[0], "second": self.ways[-1]}
        message = _("%(example)s can be read in two ways. Set the option '%(option)s' to '%(first)s' or '%(second)s'.")
        return message % words

    def read(self, cell: Cell) -> Any:
        value = self.parse(cell, min(self.ways, key=lambda way: (self.misses[way], way != self.likelier)))
        if value is not None:
            return value
        if any(self.parse(cell, way) is not None for way in self.ways):
            raise BadValue(self.reason, _("Is written in another way than the rest of its column."))
        raise BadValue(self.reason)


class NumberReader(_TwoFormatReader):
    option, reason = "decimalMark", "not_a_number"

    def __init__(self, options: ReadingOptions, likelier: str = "") -> None:
        super().__init__(spellings.parse_number, ("point", "comma"), options.decimalMark, likelier)


class MomentReader(_TwoFormatReader):
    option, reason = "dateOrder", "not_a_date"

    def __init__(self, options: ReadingOptions, likelier: str = "") -> None:
        parse = partial(spellings.parse_datetime, takes_any_zone=bool(options.timeZone))
        super().__init__(parse, ("dmy", "mdy"), options.dateOrder, likelier)


class _DateReader(MomentReader):
    def read(self, cell: Cell) -> Any:
        return super().read(cell).date().isoformat()


class _BooleanReader(ColumnReader):
    def read(self, cell: Cell) -> Any:
        if (value := spellings.parse_boolean(float(cell) if isinstance(cell, FormattedNumber) else cell)) is None:
            raise BadValue("not_a_boolean", _("Must be yes or no."))
        return value


class _OptionReader(_TwoFormatReader):
    """Finds options by value or by label. If one option's label is another's value, the whole column must use one."""

    option, reason = "optionsAs", "not_an_option"

    def __init__(self, item: Item, chosen: str) -> None:
        self.item = item
        self.values = Names((spelled(option.value), option.value) for option in item.options)
        self.labels = Names((str(option.label), option.value) for option in item.options)
        is_clear = all(self._find(str(option.label), "values") in (None, option.value) for option in item.options)
        super().__init__(self._find, ("values", "labels"), "either" if is_clear else chosen)
        # Two equal numbers can be shown differently, so nothing is cached.
        self.parse = self._find

    def _find(self, cell: Cell, way: str) -> Any:
        # The option "007" comes before the option 7 for a cell that shows 007.
        readings = [as_text(cell) if isinstance(cell, FormattedNumber) else cell]
        for reading in chain(readings, (spellings.parse_number(cell, mark) for mark in ("point", "comma"))):
            if way != "labels" and (option := self.item.option(reading)):
                return option.value
            for names in {"values": [self.values], "labels": [self.labels]}.get(way, [self.values, self.labels]):
                if reading is not None and (value := names.find(as_text(reading), is_loose=False)) is not None:
                    return value
        return None


def reader_for(
    item: Item, options: ReadingOptions, *, is_our_export: bool, delimiter: str, layout: Layout | None = None
) -> ColumnReader:
    """Return the reader for an item's column. In our own exports, numbers have decimal points and spaces are kept."""
    if item.type in NUMBERS:
        likelier = layout.decimal_mark if layout else "point" if is_our_export and delimiter == "," else ""
        return NumberReader(options, likelier)
    if type_of(item).value_type is date:
        return _DateReader(options)
    if type_of(item).value_type is bool:
        return _BooleanReader()
    if item.options:
        return _OptionReader(item, options.optionsAs or ("labels" if layout and layout.writes_labels else ""))
    return ColumnReader(keeps_spaces=is_our_export)
