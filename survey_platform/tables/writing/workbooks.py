import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from tempfile import TemporaryDirectory
from typing import IO, Any

from django.utils import timezone
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from survey_platform.tables.cells import Cell, DateTimeText, as_text
from survey_platform.tables.errors import TooBigForAWorkbook

MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT = 2**20, 2**14, 2**15 - 1

_FORMATS = {datetime: "yyyy-mm-dd hh:mm:ss", date: "yyyy-mm-dd", time: "hh:mm:ss", int: "0", str: "@"}
# Excel wrongly treats 1900 as a leap year, and has no dates before that year.
_FIRST_DAY = date(1900, 3, 1)
# A spreadsheet shows a whole number of 12 digits as 1.23457E+11 unless its cell has a format, and keeps only 15.
_LONG_NUMBER, _TOO_LONG_NUMBER = 10**11, 10**15
# A spreadsheet turns such a text into a number, a date or a formula when its cell is edited, unless its format is Text.
_CONVERTIBLE = re.compile(r"[\d=+\-@.(].{0,200}")
# Where a text is cut into runs, so that none has what looks like the file format's escape, such as `_x000D_`.
_INSIDE_AN_ESCAPE = re.compile(r"(?<=_)(?=x[0-9A-Fa-f]{4})")
_CONTROL = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]"
# The library escapes these wrongly: two escapes that share a `_`, and one that a control character's escape closes.
_MISESCAPED = re.compile(rf"_x[0-9A-Fa-f]{{4}}(?:_x[0-9A-Fa-f]{{4}}|{_CONTROL})")


class _ExactFloat(float):
    """A float that is written with all its digits. XlsxWriter writes 16, and some numbers need 17."""

    def __format__(self, spec: str) -> str:
        return repr(float(self))


def write_workbook(file: IO[bytes], sheets: Iterable[tuple[str, Iterable[Sequence[Cell]]]]) -> None:
    """Write an .xlsx file. Each sheet is a name and its rows, with the header first. Text never becomes a formula."""
    with (
        TemporaryDirectory() as folder,
        Workbook(file, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}) as book,
    ):
        styles = {kind: book.add_format({"num_format": pattern}) for kind, pattern in _FORMATS.items()}
        bold = book.add_format({"bold": True})
        for name, rows in sheets:
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for number, row in enumerate(rows):
                check_fits(rows=number + 1, columns=len(row))
                if number == 0:
                    sheet.set_column(0, max(len(row) - 1, 0), 19)
                    sheet.set_row(0, None, bold)
                for column, cell in enumerate(row):
                    if cell is not None and cell != "":
                        _write_cell(sheet, number, column, cell, styles)


def check_fits(*, rows: int = 0, columns: int = 0) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS:
        raise TooBigForAWorkbook(
            f"A workbook holds {MOST_ROWS:,} rows of {MOST_COLUMNS:,} columns. Choose CSV, or fewer rows."
        )


def _write_cell(sheet: Any, row: int, column: int, cell: Cell, styles: dict[Any, Any]) -> None:
    if isinstance(cell, DateTimeText):
        moment = datetime.fromisoformat(cell)
        moment = timezone.localtime(moment) if moment.tzinfo else moment
        cell = moment if _fits_a_date_cell(moment) else str(cell)
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, float):
        sheet.write_number(row, column, _ExactFloat(cell))
    elif isinstance(cell, int) and abs(cell) < _TOO_LONG_NUMBER:
        sheet.write_number(row, column, cell, styles[int] if abs(cell) >= _LONG_NUMBER else None)
    elif isinstance(cell, date | time) and _fits_a_date_cell(cell):
        naive = cell.replace(tzinfo=None) if isinstance(cell, datetime) else cell
        sheet.write_datetime(row, column, naive, styles[type(cell)])
    else:
        _write_text(sheet, row, column, as_text(cell), styles)


def _fits_a_date_cell(cell: date | time) -> bool:
    """Return whether a date cell can hold the value. It has no time zone, so not in the hour that clocks repeat."""
    if isinstance(cell, datetime):
        return cell.date() >= _FIRST_DAY and cell.utcoffset() == cell.replace(fold=1 - cell.fold).utcoffset()
    return isinstance(cell, time) or cell >= _FIRST_DAY


def _write_text(sheet: Any, row: int, column: int, text: str, styles: dict[Any, Any]) -> None:
    # A spreadsheet counts in UTF-16 units, of which an emoji takes two.
    if len(text) > LONGEST_TEXT // 2 and len(text.encode("utf-16-le")) // 2 > LONGEST_TEXT:
        raise TooBigForAWorkbook(
            f"{_cell_name(row, column)} has a text longer than the {LONGEST_TEXT:,} characters of a workbook's cell, "
            "where an emoji counts as two. Choose CSV."
        )
    # The library would take <r>…</r> for its own markup, and copy it into the file unescaped.
    if (text.startswith("<r>") and text.endswith("</r>")) or _MISESCAPED.search(text):
        if re.search(_CONTROL, text):
            # In runs it escapes a control character twice, which would change the text.
            raise TooBigForAWorkbook(f"{_cell_name(row, column)} has a text that a workbook would change. Choose CSV.")
        sheet.write_rich_string(row, column, text[0], text[1], *_INSIDE_AN_ESCAPE.split(text[2:]))
    else:
        sheet.write_string(row, column, text, styles[str] if _CONVERTIBLE.fullmatch(text) else None)


def _cell_name(row: int, column: int) -> str:
    return f"Row {row + 1}, column {xl_col_to_name(column)}"
