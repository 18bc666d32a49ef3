"""From a file's bytes to sheets of cells. The format is told by the content."""

import csv
import json
import re
import subprocess
import sys
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import partial
from io import BytesIO
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from survey_platform.api import strict_json
from survey_platform.api.refusals import Refusal, TooLarge
from survey_platform.tables.cells import Cell
from survey_platform.tables.errors import Unreadable
from survey_platform.tables.formulas import unguard
from survey_platform.tables.reading.encodings import decoded

Rows = Iterator[list[Cell]]

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
# Some programs give a web page or XML the name of a workbook.
_DOCUMENT = re.compile(r"%PDF|\s*<(\?xml|!doctype|html|table)\b", re.IGNORECASE)
_UNPACKING_SECONDS = 120
_MOMENTS: dict[str, Any] = {"date": date, "datetime": datetime, "time": time}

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


def read_sheets(data: bytes, *, encoding: str = "", language: str = "", expected: str = "") -> list[Sheet]:
    """Raises `Unreadable`, at once or while the rows are read. The keywords are for text files: see `decoded`."""
    if len(data) > settings.MAX_UPLOAD_BYTES:
        raise TooLarge(settings.MAX_UPLOAD_BYTES)
    if data.startswith((_ZIP, _OLD_EXCEL)):
        return _workbook(data)
    text = decoded(data, encoding=encoding, language=language, expected=expected)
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


def _workbook(data: bytes) -> list[Sheet]:
    damaged = _(
        "This workbook cannot be read. It may be damaged, have a password, or have a cell very far from the rest."
    )
    limit = settings.MAX_UNPACKED_BYTES
    if data.startswith(_ZIP):
        try:
            unpacked = sum(part.file_size for part in zipfile.ZipFile(BytesIO(data)).infolist())
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise Unreadable(damaged) from None
        if unpacked > limit:
            raise Unreadable(_("This workbook unpacks to more than the limit of %(limit)s bytes.") % {"limit": limit})
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpacker.py")), str(2**29 + 3 * limit)]
    with TemporaryFile() as printed:
        try:
            subprocess.run(  # noqa: S603
                command, input=data, stdout=printed, stderr=subprocess.DEVNULL, timeout=_UNPACKING_SECONDS, check=True
            )
        except subprocess.SubprocessError:
            raise Unreadable(damaged) from None
        if printed.tell() > limit:
            raise Unreadable(_("This workbook unpacks to more than the limit of %(limit)s bytes.") % {"limit": limit})
        printed.seek(0)
        sheets: list[tuple[dict[str, Any], list[bytes]]] = []
        for line in printed:
            if line.startswith(b"{"):
                sheets.append((json.loads(line), []))
            else:
                sheets[-1][1].append(line)
    return [Sheet(rows=partial(_unpacked, lines), **about) for about, lines in sheets]


def _unpacked(lines: list[bytes]) -> Rows:
    def cell(value: Any) -> Any:
        if isinstance(value, list):
            return _MOMENTS[value[0]].fromisoformat(value[1])
        return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value

    return ([cell(value) for value in json.loads(line)] for line in lines)
