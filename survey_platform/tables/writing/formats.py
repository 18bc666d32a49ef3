import codecs
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import IO

from django.conf import settings

from survey_platform.tables.cells import Cell, as_text
from survey_platform.tables.formulas import escape_formula
from survey_platform.tables.writing.workbooks import write_workbook

Row = Sequence[Cell]

_LONGEST_LABEL = 2000


@dataclass(frozen=True)
class Column:
    """A column of an export. `name` is its heading, and the other fields appear only in a workbook's codebook."""

    name: str
    label: str = ""
    type: str = ""
    codes: Sequence[tuple[Cell, str]] = ()
    versions: str = ""


@dataclass(frozen=True)
class Format:
    label: str
    suffix: str
    media_type: str
    write: Callable[[IO[bytes], Sequence[Column], Iterable[Row]], None]


def with_unique_names(columns: Iterable[Column], taken: Iterable[str]) -> list[Column]:
    """Return the columns with `_` put before each name that is `taken` or repeated, until it is unique."""
    used, named = set(taken), []
    for column in columns:
        name = column.name
        while name in used:
            name = f"_{name}"
        used.add(name)
        named.append(replace(column, name=name))
    return named


def _write_xlsx(file: IO[bytes], columns: Sequence[Column], rows: Iterable[Row]) -> None:
    header: list[Row] = [[column.name for column in columns]]
    write_workbook(file, [("Data", chain(header, rows)), ("Codebook", _codebook(columns))])


def _codebook(columns: Sequence[Column]) -> Iterator[Row]:
    yield ["Column", "Label", "Type", "Versions", "Value", "Meaning"]
    for column in columns:
        kind = f"time in {settings.TIME_ZONE}" if column.type == "moment" else column.type
        for value, meaning in column.codes or [(None, "")]:
            yield [column.name, _shortened(column.label), kind, column.versions, value, _shortened(meaning)]


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[:_LONGEST_LABEL]}…"


def _write_csv(
    file: IO[bytes], columns: Sequence[Column], rows: Iterable[Row], *, byte_order_mark: bytes = b""
) -> None:
    def field(cell: Cell) -> str:
        # Every text is quoted, which tells a program `"0207"` from a number. The csv module would quote blanks too.
        return (
            '"{}"'.format(escape_formula(cell).replace('"', '""')) if isinstance(cell, str) and cell else as_text(cell)
        )

    file.write(byte_order_mark)
    for row in chain([[column.name for column in columns]], rows):
        file.write(",".join(map(field, row)).encode() + b"\r\n")


def _write_jsonl(file: IO[bytes], columns: Sequence[Column], rows: Iterable[Row]) -> None:
    names = [column.name for column in columns]
    for row in rows:
        line = json.dumps(dict(zip(names, row, strict=True)), ensure_ascii=False, default=as_text)
        # JSON allows these inside a text, but many readers would end the line there.
        file.write(line.translate({0x85: "\\u0085", 0x2028: "\\u2028", 0x2029: "\\u2029"}).encode() + b"\n")


_CSV = "text/csv; charset=utf-8"
FORMATS = {
    "xlsx": Format(
        "Excel workbook, with a codebook",
        "xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        _write_xlsx,
    ),
    "excel-csv": Format("CSV for Excel", "csv", _CSV, partial(_write_csv, byte_order_mark=codecs.BOM_UTF8)),
    "csv": Format("CSV for programs", "csv", _CSV, _write_csv),
    "jsonl": Format("JSON Lines", "jsonl", "application/x-ndjson", _write_jsonl),
}
