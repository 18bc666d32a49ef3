"""Runs `unpacker.py` on a workbook, and turns what it prints into cells."""

import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from survey_platform.foundations.numbers import result_without_noise, without_noise
from survey_platform.tables.cells import Cell, FormattedNumber
from survey_platform.tables.errors import Unreadable
from survey_platform.tables.reading import number_formats

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_UNPACKING_SECONDS = 120
_MOMENTS: dict[str, Any] = {"date": date, "datetime": datetime, "time": time}


@dataclass
class UnpackedSheet:
    name: str
    is_hidden: bool
    summing_rows: frozenset[int]
    lines: list[bytes] = field(default_factory=list)

    def rows(self, *, is_formatted: bool = False, is_exact: bool = False) -> Iterator[list[Cell]]:
        return ([_cell(value, is_formatted, is_exact) for value in json.loads(line)] for line in self.lines)


def open_zip(data: bytes) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(BytesIO(data))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise _damaged_error() from None
    _check_size(sum(part.file_size for part in archive.infolist()))
    return archive


def unpack(data: bytes) -> list[UnpackedSheet]:
    if data.startswith(ZIP):
        open_zip(data).close()
    memory = 2**29 + 3 * settings.MAX_UNPACKED_BYTES
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpacker.py")), str(memory)]
    with TemporaryFile() as printed:
        try:
            subprocess.run(  # noqa: S603
                command, input=data, stdout=printed, stderr=subprocess.DEVNULL, timeout=_UNPACKING_SECONDS, check=True
            )
        except subprocess.SubprocessError:
            raise _damaged_error() from None
        _check_size(printed.tell())
        printed.seek(0)
        sheets: list[UnpackedSheet] = []
        for line in printed:
            if line.startswith(b"{"):
                info = json.loads(line)
                sheets.append(UnpackedSheet(info["name"], info["is_hidden"], frozenset(info["summing_rows"])))
            else:
                sheets[-1].lines.append(line)
    return sheets


def _damaged_error() -> Unreadable:
    return Unreadable(
        _("This workbook cannot be read. It may be damaged, have a password, or have a cell very far from the rest.")
    )


def _check_size(size: int) -> None:
    if size > (limit := settings.MAX_UNPACKED_BYTES):
        raise Unreadable(_("This workbook unpacks to more than the limit of %(limit)s bytes.") % {"limit": limit})


def _cell(value: Any, is_formatted: bool, is_exact: bool) -> Any:
    if isinstance(value, list):
        return _MOMENTS[value[0]].fromisoformat(value[1])
    info = value if isinstance(value, dict) else {}
    number = info.get("number", value)
    if not isinstance(number, float):
        return number
    if not is_exact:
        number = result_without_noise(number) if info.get("is_calculated") else without_noise(number)
    if is_formatted and (text := number_formats.displayed_text(number, info.get("format", ""), info.get("text", ""))):
        return FormattedNumber(number, text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
