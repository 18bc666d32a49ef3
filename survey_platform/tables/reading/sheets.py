"""Parses a file's bytes into sheets of cells. The format is detected from the content."""

import csv
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from survey_platform.foundations import strict_json
from survey_platform.foundations.refusals import Refusal, TooLarge
from survey_platform.tables.cells import Cell
from survey_platform.tables.errors import Unreadable
from survey_platform.tables.formulas import unescape_formula
from survey_platform.tables.reading import workbooks
from survey_platform.tables.reading.encodings import decode_text

Rows = Iterator[list[Cell]]

_DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
# Some programs give a web page or XML the name of a workbook.
_DOCUMENT = re.compile(r"%PDF|\s*<(\?xml|!doctype|html|table)\b", re.IGNORECASE)
_MOST_ARCHIVED = 10

csv.field_size_limit(2**24)


@dataclass(frozen=True)
class Sheet:
    name: str
    # Each call starts again at row 1. A row may be shorter than its header, and an empty one is still there.
    rows: Callable[[], Rows]
    is_hidden: bool = False
    delimiter: str = ""
    # Only for a text file: like `rows`, but each line is a single cell.
    lines: Callable[[], Rows] | None = None
    # Only for a workbook: like `rows`, but a number also carries the text that its cell shows.
    formatted_rows: Callable[[], Rows] | None = None
    # Like `formatted_rows`, but with every stored digit. The other two have floating-point noise removed.
    exact_rows: Callable[[], Rows] | None = None
    # The rows in which a formula sums up its own column.
    summing_rows: frozenset[int] = frozenset()


def read_sheets(data: bytes, *, encoding: str = "", language: str = "", expected: str = "") -> list[Sheet]:
    """Parse a file. `Unreadable` may be raised now or while rows are read. For the keywords, see `decode_text`."""
    if len(data) > settings.MAX_UPLOAD_BYTES:
        raise TooLarge(settings.MAX_UPLOAD_BYTES)
    text_options = {"encoding": encoding, "language": language, "expected": expected}
    if data.startswith(workbooks.ZIP) and (tables := _tables_in(archive := workbooks.open_zip(data))):
        return _archive_sheets(archive, tables, text_options)
    return _sheets_in(data, text_options)


def _sheets_in(data: bytes, text_options: dict[str, str]) -> list[Sheet]:
    if data.startswith((workbooks.ZIP, workbooks.OLD_EXCEL)):
        return _workbook_sheets(data)
    text = decode_text(data, **text_options)
    if "\0" in text or _DOCUMENT.match(text):
        raise Unreadable(_("This is not a table. Send CSV, TSV, .xlsx, .xls, .ods or JSON Lines."))
    if text.lstrip().startswith('{"'):
        return [Sheet("", partial(_json_lines_rows, text))]
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        # The line stays, empty, so that rows keep the numbers that an editor shows.
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = max(_DELIMITERS, key=partial(_score_delimiter, text[: 2**17]))
    rows, lines = partial(_csv_rows, text, delimiter), partial(_csv_rows, text, "\x1f")
    return [Sheet("", rows, delimiter=delimiter, lines=lines)]


def _csv_reader(text: str, delimiter: str, *, strict: bool) -> Any:
    lines = (line[0] for line in _LINE.finditer(text))
    return csv.reader(lines, delimiter=delimiter, strict=strict, skipinitialspace=delimiter != " ")


def _score_delimiter(start: str, delimiter: str) -> tuple[bool, float, int]:
    """Score a delimiter. The right one gives most rows the same number of cells."""
    widths = [len(row) for row in islice(_csv_reader(start, delimiter, strict=False), 100) if any(row)]
    width, times = max(Counter(widths).items(), key=lambda pair: (pair[0] > 1, pair[1], pair[0]), default=(1, 0))
    return width > 1, times / (len(widths) or 1), width


def _csv_rows(text: str, delimiter: str) -> Rows:
    number = 0
    try:
        for number, row in enumerate(_csv_reader(text, delimiter, strict=True), 1):  # noqa: B007
            yield [unescape_formula(cell) for cell in row]
    except csv.Error:
        message = _("Row %(row)s has a quotation mark that is not closed, or text after a closing one.")
        raise Unreadable(message % {"row": number + 1}) from None


def _json_lines_rows(text: str) -> Rows:
    """Read JSON Lines as a header of all the objects' keys, followed by a row for each object."""

    def read_objects() -> Iterator[dict[str, Any]]:
        for number, line in enumerate(_LINE.finditer(text), 1):
            try:
                found = strict_json.loads(line[0]) if line[0].strip() else {}
            except Refusal:
                found = None
            if not isinstance(found, dict) or any(isinstance(value, list | dict) for value in found.values()):
                raise Unreadable(_("Line %(row)s is not a JSON object of plain values.") % {"row": number})
            yield found

    keys = list({key: None for found in read_objects() for key in found})
    yield [*keys]
    yield from ([found.get(key) for key in keys] for found in read_objects())


def _archive_sheets(
    archive: zipfile.ZipFile, tables: list[zipfile.ZipInfo], text_options: dict[str, str]
) -> list[Sheet]:
    """Return the tables in a .zip, named after their files. If a table is there in two formats, the CSV is read."""
    by_name = {Path(member.filename).stem: member for member in sorted(tables, key=_is_text)}
    if len(by_name) > _MOST_ARCHIVED:
        raise Unreadable(_("This .zip has more than %(limit)s tables. Send one of them.") % {"limit": _MOST_ARCHIVED})
    sheets: list[Sheet] = []
    for name, member in by_name.items():
        try:
            data = archive.open(member).read(member.file_size + 1)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
            raise Unreadable(_("This .zip cannot be read. It may be damaged, or have a password.")) from None
        found = _sheets_in(data, text_options)
        sheets += [replace(sheet, name=f"{name}/{sheet.name}" if len(found) > 1 else name) for sheet in found]
    return sheets


def _is_text(member: zipfile.ZipInfo) -> bool:
    return Path(member.filename).suffix.lower() in (".csv", ".tsv")


def _tables_in(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Return the members of a .zip that are tables. A workbook is a .zip too, but has none."""
    if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
        return []
    return [
        member
        for member in archive.infolist()
        if Path(member.filename).suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".jsonl")
        # macOS adds a hidden file for each real one.
        and not Path(member.filename).name.startswith(".")
        # Python unpacks the other methods without a bound on memory.
        and member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    ]


def _workbook_sheets(data: bytes) -> list[Sheet]:
    return [
        Sheet(
            sheet.name,
            sheet.rows,
            is_hidden=sheet.is_hidden,
            formatted_rows=partial(sheet.rows, is_formatted=True),
            exact_rows=partial(sheet.rows, is_formatted=True, is_exact=True),
            summing_rows=sheet.summing_rows,
        )
        for sheet in workbooks.unpack(data)
    ]
