"""Finds the table in a file: its sheet, its header, and what each column is."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_col_to_name

from survey_platform.foundations.refusals import Fault
from survey_platform.questionnaires.problems import quoted
from survey_platform.tables.cells import Cell, as_text, is_empty
from survey_platform.tables.errors import Unreadable
from survey_platform.tables.reading import tools
from survey_platform.tables.reading.names import Names, tidy
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.reading.sheets import Sheet, read_sheets
from survey_platform.tables.reading.tools.layout import Heading, Layout, Sample

# How far down a title and notes may push the header.
_DEEPEST_HEADER = 30
_ROWS_SAMPLED = 20


@dataclass(frozen=True)
class Grid:
    """The table that was found in a file: its sheet, its header, and the rows below the header."""

    sheet: Sheet
    header: list[str]
    # The last row of the header, as a spreadsheet numbers it. It is 0 for a table without one.
    header_row: int
    notes: list[str]
    # Set if the table is another survey tool's export.
    layout: Layout | None = None
    left_out_rows: frozenset[int] = frozenset()

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Yield each non-empty row with its number, padded to at least the length of the header."""
        for number, row in islice(enumerate(self.sheet.rows(), 1), self.header_row, None):
            if not all(map(is_empty, row)) and number not in self.left_out_rows:
                yield number, row + [None] * (len(self.header) - len(row))

    def heading(self, column: int) -> Heading:
        if column >= len(self.header):
            return Heading("")
        return self.layout.headings[column] if self.layout else Heading(self.header[column])

    def title(self, column: int) -> str:
        heading = self.heading(column)
        text = heading.text.strip()
        # The headings of a long question differ only at the end, which quoting cuts off, so the letter is added.
        if heading.parts and text not in quoted(text):
            return f"{xl_col_to_name(column)}, {quoted(text)}"
        return quoted(text) if text else xl_col_to_name(column)

    def fault(self, row: int | None, column: int, message: str, reason: str = "invalid") -> Fault:
        location = _("row %(row)s, column %(column)s") if row else _("column %(column)s")
        return Fault(location % {"row": row, "column": self.title(column)}, message, reason)

    def is_ignored(self, column: int, options: ReadingOptions) -> bool:
        """Return whether the option `ignore` names this column, or a question that is spread over it and others."""
        heading, listed = self.heading(column), _tidy_comma_separated(f",{options.ignore},")
        names = (*heading.names, *heading.questions)
        is_named = any(f",{_tidy_comma_separated(name)}," in listed for name in names if name.strip())
        return is_named or xl_col_to_name(column) in map(str.strip, options.ignore.split(","))


def _tidy_comma_separated(text: str) -> str:
    return re.sub(r"\s*,\s*", ",", tidy(text))


def find_grid(
    data: bytes, options: ReadingOptions, headings: Names[Any], *, expected: str = "", fields: Names[Any] | None = None
) -> Grid:
    """Find a file's table. Its header is another survey tool's, or else the early row with the most known `headings`.

    With neither, there is no header. `fields` are those of the headings that can be another tool's questions.
    """
    sheets = read_sheets(data, encoding=options.encoding, language=options.language, expected=expected)
    if options.sheet:
        names = ", ".join(quoted(sheet.name) for sheet in sheets if sheet.name)
        sheets = [sheet for sheet in sheets if tidy(sheet.name) == tidy(options.sheet)]
        if not sheets:
            raise Unreadable(_("There is no such sheet. The sheets are: %(names)s.") % {"names": names or "–"})
    sheets = [replace(sheet, rows=sheet.formatted_rows or sheet.rows) for sheet in sheets]
    found = [best for sheet in sheets if (best := _best_header(sheet, headings, fields or headings))]
    found = [(count, grid) for count, grid in found if not grid.sheet.is_hidden] or found
    if not found:
        raise Unreadable(_("The file is empty."))
    known, grid = max(found, key=lambda pair: (pair[0], pair[1].layout is not None))
    if len(rivals := [other.sheet.name for count, other in found if known and count == known]) > 1:
        message = _("The sheets %(names)s all fit. Name one with the option 'sheet'.")
        raise Unreadable(message % {"names": ", ".join(map(quoted, rivals))})
    if len(grid.header) == 1 and grid.sheet.lines:
        # In a table with one column, a comma is part of the text or number, and not a delimiter.
        grid = replace(grid, sheet=replace(grid.sheet, rows=grid.sheet.lines))
    if len(found) > 1:
        grid.notes.append(f"Only the sheet {quoted(grid.sheet.name)} is read.")
    return grid if known or grid.layout else replace(grid, header=[], header_row=0)


def _best_header(sheet: Sheet, headings: Names[Any], fields: Names[Any]) -> tuple[int, Grid] | None:
    """Return the number of known headings in the sheet's likeliest header, and the grid under it."""

    def count_known(texts: list[str]) -> int:
        return len({id(headings.find(text)) for text in texts if text.strip()} - {id(None)})

    filled = ((number, row) for number, row in enumerate(sheet.rows(), 1) if not all(map(is_empty, row)))
    first = list(islice(filled, _DEEPEST_HEADER))
    if not first:
        return None
    counts = [count_known(list(map(as_text, row))) for _number, row in first]
    best = counts.index(max(counts))
    for index in range(best + 1 if counts[best] else len(first)):
        rows = [row for _number, row in first[index : index + _ROWS_SAMPLED]]
        layout = tools.recognise(Sample(rows, lambda text: fields.find(text, is_loose=False) is not None))
        # Under one row of headings that are all known, a table is a plain one, whichever tool uses the same words.
        if layout and (
            layout.header_rows > 1 or not all(headings.find(column.text) for column in layout.headings if column.role)
        ):
            asked = [column for column in layout.headings if not column.role]
            known = count_known(
                [name for column in asked for name in (*column.names, *column.questions, *column.parts)]
            )
            last = first[index + layout.header_rows - 1][0]
            return known, Grid(sheet, [column.text for column in layout.headings], last, [], layout)
    number, row = first[best]
    return counts[best], Grid(sheet, list(map(as_text, row)), number, [])
