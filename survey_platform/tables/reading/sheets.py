"""From a file's bytes to sheets of cells. The format is told by the content."""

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
from survey_platform.tables.formulas import unguard
from survey_platform.tables.reading import workbooks
from survey_platform.tables.reading.encodings import decoded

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
    # Of a text file: the same, with each line as one cell.
    lines: Callable[[], Rows] | None = None
    # Of a workbook: the same, where a number also has the text that its cell shows.
    formatted_rows: Callable[[], Rows] | None = None
    # Those again, with every digit that is stored. The other two are without binary rounding noise.
    exact_rows: Callable[[], Rows] | None = None
    # The rows in which a formula sums up its own column.
    summing_rows: frozenset[int] = frozenset()


def read_sheets(data: bytes, *, encoding: str = "", language: str = "", expected: str = "") -> list[Sheet]:
    """Raises `Unreadable`, at once or while the rows are read. The keywords are for text files: see `decoded`."""
    if len(data) > settings.MAX_UPLOAD_BYTES:
        raise TooLarge(settings.MAX_UPLOAD_BYTES)
    text_options = {"encoding": encoding, "language": language, "expected": expected}
    if data.startswith(workbooks.ZIP) and (tables := _tables_in(archive := workbooks.opened_zip(data))):
        return _archive(archive, tables, text_options)
    return _sheets_in(data, text_options)


def _sheets_in(data: bytes, text_options: dict[str, str]) -> list[Sheet]:
    if data.startswith((workbooks.ZIP, workbooks.OLD_EXCEL)):
        return _workbook(data)
    text = decoded(data, **text_options)
    if "\0" in text or _DOCUMENT.match(text):
        raise Unreadable(_("This is not a table. Send CSV, TSV, .xlsx, .xls, .ods or JSON Lines."))
    if text.lstrip().startswith('{"'):
        return [Sheet("", partial(_objects, text))]
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        # The line stays, empty, so that rows keep the numbers that an editor shows.
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = max(_DELIMITERS, key=partial(_regularity, text[: 2**17]))
    return [
        Sheet("", partial(_delimited, text, delimiter), delimiter=delimiter, lines=partial(_delimited, text, "\x1f"))
    ]


def _records(text: str, delimiter: str, *, strict: bool) -> Any:
    return csv.reader(
        (line[0] for line in _LINE.finditer(text)),
        delimiter=delimiter,
        strict=strict,
        skipinitialspace=delimiter != " ",
    )


def _regularity(start: str, delimiter: str) -> tuple[bool, float, int]:
    """The right delimiter gives most rows the same number of cells."""
    widths = [len(row) for row in islice(_records(start, delimiter, strict=False), 100) if any(row)]
    width, times = max(Counter(widths).items(), key=lambda pair: (pair[0] > 1, pair[1], pair[0]), default=(1, 0))
    return width > 1, times / (len(widths) or 1), width


def _delimited(text: str, delimiter: str) -> Rows:
    number = 0
    try:
        for number, row in enumerate(_records(text, delimiter, strict=True), 1):  # noqa: B007
            yield [unguard(cell) for cell in row]
    except csv.Error:
        raise Unreadable(
            _("Row %(row)s has a quotation mark that is not closed, or text after a closing one.") % {"row": number + 1}
        ) from None


def _objects(text: str) -> Rows:
    """JSON Lines, as a header of all their keys and a row for each."""

    def each_object() -> Iterator[dict[str, Any]]:
        for number, line in enumerate(_LINE.finditer(text), 1):
            try:
                found = strict_json.loads(line[0]) if line[0].strip() else {}
            except Refusal:
                found = None
            if not isinstance(found, dict) or any(isinstance(value, list | dict) for value in found.values()):
                raise Unreadable(_("Line %(row)s is not a JSON object of plain values.") % {"row": number})
            yield found

    keys = list({key: None for found in each_object() for key in found})
    yield [*keys]
    yield from ([found.get(key) for key in keys] for found in each_object())


def _archive(archive: zipfile.ZipFile, tables: list[zipfile.ZipInfo], text_options: dict[str, str]) -> list[Sheet]:
    """The tables in a .zip, each under its file's name. Of one table in two formats, the text is read."""
    by_name = {Path(each.filename).stem: each for each in sorted(tables, key=_is_text)}
    if len(by_name) > _MOST_ARCHIVED:
        raise Unreadable(_("This .zip has more than %(limit)s tables. Send one of them.") % {"limit": _MOST_ARCHIVED})
    sheets: list[Sheet] = []
    for name, member in by_name.items():
        try:
            data = archive.open(member).read(member.file_size + 1)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
            raise Unreadable(_("This .zip cannot be read. It may be damaged, or have a password.")) from None
        found = _sheets_in(data, text_options)
        sheets += [replace(each, name=f"{name}/{each.name}" if len(found) > 1 else name) for each in found]
    return sheets


def _is_text(member: zipfile.ZipInfo) -> bool:
    return Path(member.filename).suffix.lower() in (".csv", ".tsv")


def _tables_in(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """A workbook is a .zip too, and then this finds nothing."""
    if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
        return []
    return [
        each
        for each in archive.infolist()
        if Path(each.filename).suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".jsonl")
        # macOS adds a hidden file for each real one.
        and not Path(each.filename).name.startswith(".")
        # Python unpacks the other methods without a bound on memory.
        and each.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    ]


def _workbook(data: bytes) -> list[Sheet]:
    return [
        Sheet(
            each.name,
            each.rows,
            is_hidden=each.is_hidden,
            formatted_rows=partial(each.rows, is_formatted=True),
            exact_rows=partial(each.rows, is_formatted=True, is_exact=True),
            summing_rows=each.summing_rows,
        )
        for each in workbooks.unpack(data)
    ]
