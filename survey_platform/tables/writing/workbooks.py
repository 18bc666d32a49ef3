from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from tempfile import TemporaryDirectory
from typing import IO, Any

from xlsxwriter import Workbook

from survey_platform.tables.cells import Cell, as_text
from survey_platform.tables.errors import TooBigForAWorkbook

MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT = 2**20, 2**14, 2**15 - 1

_FORMATS = {datetime: "yyyy-mm-dd hh:mm:ss", date: "yyyy-mm-dd", time: "hh:mm:ss"}
# Excel believes in 29 February 1900, and in nothing before that year.
_FIRST_DAY = date(1900, 3, 1)


class _Exact(float):
    """The library writes 16 digits, and some numbers need 17."""

    def __format__(self, spec: str) -> str:
        return repr(float(self))


def write_workbook(file: IO[bytes], sheets: Iterable[tuple[str, Iterable[Sequence[Cell]]]]) -> None:
    """Each sheet is a name and its rows, of which the first is the header. No text ever becomes a formula."""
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
                for place, cell in enumerate(row):
                    if cell is not None and cell != "":
                        _write(sheet, number, place, cell, styles)


def check_fits(*, rows: int = 0, columns: int = 0) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS:
        raise TooBigForAWorkbook(
            f"A workbook holds {MOST_ROWS:,} rows of {MOST_COLUMNS:,} columns. Choose CSV, or fewer rows."
        )


def _write(sheet: Any, row: int, column: int, cell: Cell, styles: dict[Any, Any]) -> None:
    if isinstance(cell, str):
        _write_text(sheet, row, column, cell)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, int | float):
        sheet.write_number(row, column, _Exact(cell) if isinstance(cell, float) else cell)
    elif cell is not None and _has_a_typed_form(cell):
        sheet.write_datetime(
            row, column, cell.replace(tzinfo=None) if isinstance(cell, datetime) else cell, styles[type(cell)]
        )
    else:
        _write_text(sheet, row, column, as_text(cell))


def _has_a_typed_form(cell: date | time) -> bool:
    """A cell has no time zone, so a time in the hour that the clocks repeat needs its offset spelled out."""
    if isinstance(cell, datetime):
        return cell.date() >= _FIRST_DAY and cell.utcoffset() == cell.replace(fold=1 - cell.fold).utcoffset()
    return isinstance(cell, time) or cell >= _FIRST_DAY


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if len(text) > LONGEST_TEXT:
        raise TooBigForAWorkbook(
            f"Row {row + 1} has a text longer than the {LONGEST_TEXT:,} characters of a workbook's cell. Choose CSV."
        )
    if text.startswith("<r>") and text.endswith("</r>"):
        # The library would take this for its own markup, and copy it into the file unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text)
