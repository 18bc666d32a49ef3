"""Turns a column's cells into values, in one way for the whole column."""

from collections import Counter
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from django.utils.translation import gettext as _

from survey_platform.questionnaires.definition import NUMBERS, Item, Type, spelled
from survey_platform.questionnaires.problems import quoted
from survey_platform.questionnaires.wording import BadValue
from survey_platform.tables.cells import Cell, FormattedNumber, as_text
from survey_platform.tables.reading import spellings
from survey_platform.tables.reading.names import Names
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.reading.tools.layout import Layout


class ColumnReader:
    """It is shown every cell that is not empty, and then asked to `read` them. Raises `BadValue`."""

    def __init__(self, *, keeps_spaces: bool = False) -> None:
        self.keeps_spaces = keeps_spaces

    def watch(self, cell: Cell) -> None:
        pass

    def doubt(self) -> str:
        """Why the column cannot be read, if it cannot."""
        return ""

    def read(self, cell: Cell) -> Any:
        return as_text(cell) if self.keeps_spaces else as_text(cell).strip()


class _Rivals(ColumnReader):
    """Two ways to read a column. The one that reads more cells wins, and a draw matters only where they differ."""

    option: str
    reason: str

    def __init__(
        self, parse: Callable[[Cell, str], Any], ways: tuple[str, str], chosen: str, likelier: str = ""
    ) -> None:
        self.parse = lru_cache(maxsize=4096, typed=True)(parse)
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
        return (
            _("%(example)s can be read in two ways. Set the option '%(option)s' to '%(first)s' or '%(second)s'.")
            % words
        )

    def read(self, cell: Cell) -> Any:
        value = self.parse(cell, min(self.ways, key=lambda way: (self.misses[way], way != self.likelier)))
        if value is not None:
            return value
        if any(self.parse(cell, way) is not None for way in self.ways):
            raise BadValue(self.reason, _("Is written in another way than the rest of its column."))
        raise BadValue(self.reason)


class NumberReader(_Rivals):
    option, reason = "decimalMark", "not_a_number"

    def __init__(self, options: ReadingOptions, likelier: str = "") -> None:
        super().__init__(spellings.number, ("point", "comma"), options.decimalMark, likelier)


class MomentReader(_Rivals):
    option, reason = "dateOrder", "not_a_date"

    def __init__(self, options: ReadingOptions, likelier: str = "") -> None:
        parse = partial(spellings.moment, takes_any_zone=bool(options.timeZone))
        super().__init__(parse, ("dmy", "mdy"), options.dateOrder, likelier)


class _DateReader(MomentReader):
    def read(self, cell: Cell) -> Any:
        return super().read(cell).date().isoformat()


class _TruthReader(ColumnReader):
    def read(self, cell: Cell) -> Any:
        if (value := spellings.truth(float(cell) if isinstance(cell, FormattedNumber) else cell)) is None:
            raise BadValue("not_a_boolean", _("Must be yes or no."))
        return value


class _OptionReader(ColumnReader):
    def __init__(self, item: Item) -> None:
        self.item, self.labels_first = item, False
        self.values = Names((spelled(each.value), each) for each in item.options)
        self.labels = Names((str(each.label), each) for each in item.options)

    def watch(self, cell: Cell) -> None:
        # One option's label can be another's value. A cell that is only a label tells which the column holds.
        if not self.labels_first and not self.item.option(cell) and not self.values.find(as_text(cell), is_loose=False):
            self.labels_first = bool(self.labels.find(as_text(cell), is_loose=False))

    def read(self, cell: Cell) -> Any:
        text = as_text(cell)
        # The option "007" comes before the option 7 for a cell that shows 007.
        as_shown = self.item.option(text) if isinstance(cell, FormattedNumber) else None
        by_value = as_shown or self.item.option(cell) or self.values.find(text, is_loose=False)
        by_label = self.labels.find(text, is_loose=False)
        option = (by_label or by_value) if self.labels_first else (by_value or by_label)
        for mark in ("point", "comma"):
            option = option or self.item.option(spellings.number(cell, mark))
        if option is None and isinstance(cell, FormattedNumber):
            return self.read(float(cell))
        if option is None:
            raise BadValue("not_an_option")
        return option.value


def reader_for(
    item: Item, options: ReadingOptions, *, is_our_export: bool, delimiter: str, layout: Layout | None = None
) -> ColumnReader:
    """Our own CSV has decimal points, and every space in it was in the answer."""
    if item.type in NUMBERS:
        likelier = layout.decimal_mark if layout else "point" if is_our_export and delimiter == "," else ""
        return NumberReader(options, likelier)
    if item.type is Type.DATE:
        return _DateReader(options)
    if item.type is Type.BOOLEAN:
        return _TruthReader()
    return _OptionReader(item) if item.options else ColumnReader(keeps_spaces=is_our_export)
