"""A program that prints a workbook as JSON lines: a sheet's name, then each of its rows.

It runs in a process of its own, with bounded memory, because a workbook of a few bytes can name a cell so far out
that the library asks for more memory than there is, and aborts. The library gives only values, so number formats
and formulas are read here from the XML of an .xlsx or .ods file, and by xlrd from an .xls file.
"""

import json
import re
import resource
import struct
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from io import BytesIO
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, iterparse
from zipfile import ZipFile

import xlrd
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
from xlrd.compdoc import CompDocError

# The formats that a file names by number alone, as far as they add something to a number's plain spelling.
_BUILT_IN_FORMATS = {"2": "0.00", "4": "#,##0.00", "9": "0%", "10": "0.00%", "39": "#,##0.00", "40": "#,##0.00"}
_SUMMING = re.compile(r"\b(?:SUM|AVERAGE|COUNT|MEDIAN|MIN|MAX|STDEV|SUBTOTAL|AGGREGATE)[A-Z.]*\(", re.IGNORECASE)
_VERTICAL_RANGE = re.compile(r"(?<![A-Z!])([A-Z]{1,3})\d+:\.?\1\d+")


@dataclass
class Details:
    """A sheet's number formats and formulas, which the library does not give. Rows and columns count from 1."""

    cells: dict[tuple[int, int], dict[str, Any]] = field(default_factory=dict)
    summing_rows: set[int] = field(default_factory=set)

    def add(self, row: int, column: int, formula: str | None, **info: str) -> None:
        if formula is not None or any(info.values()):
            self.cells[row, column] = _shared_details(is_calculated=formula is not None, **info)
        # `MAX(A$1:A4)+1` numbers the rows.
        if formula and _SUMMING.search(formula) and not formula.replace(" ", "").endswith(")+1"):
            summed = map(_column_number, _VERTICAL_RANGE.findall(formula.replace("$", "").upper()))
            # The second is how Excel writes the row of totals of a named table.
            if column in summed or re.match(r"SUBTOTAL\(\d+,\w*\[[^\[@]", formula):
                self.summing_rows.add(row)


@cache
def _shared_details(**info: Any) -> dict[str, Any]:
    """Return one cached dict for all cells with the same details, which saves memory."""
    return info


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _elements(xml: IO[bytes], *names: str) -> Iterator[tuple[str, Element]]:
    """Yield each complete element with one of these names, in any namespace, and empty it afterwards."""
    for _event, element in iterparse(xml):  # noqa: S314
        if (name := element.tag.rpartition("}")[2]) in names:
            yield name, element
            element.clear()


def _attributes(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _xlsx_formats(archive: ZipFile) -> dict[str, str]:
    """Return the workbook's number formats, by the index of the style that a cell refers to."""
    codes, formats = dict(_BUILT_IN_FORMATS), {}
    if "xl/styles.xml" in archive.namelist():
        for name, element in _elements(archive.open("xl/styles.xml"), "numFmts", "cellXfs"):
            if name == "numFmts":
                codes |= {child.attrib["numFmtId"]: child.get("formatCode", "") for child in element}
            else:
                formats = {str(index): codes.get(child.get("numFmtId", ""), "") for index, child in enumerate(element)}
    return {style: code for style, code in formats.items() if re.search("[0#]", code)}


def _has_formulas(xml: IO[bytes]) -> bool:
    """Search a sheet's XML for formulas. Searching is much quicker than parsing, and most sheets have none."""
    end = b""
    while piece := xml.read(2**20):
        if re.search(rb"[<:]f[ >]", end + piece):
            return True
        end = piece[-2:]
    return False


def _read_xlsx(archive: ZipFile, details: dict[str, Details]) -> None:
    formats, links = _xlsx_formats(archive), _elements(archive.open("xl/_rels/workbook.xml.rels"), "Relationship")
    paths = {link.attrib["Id"]: link.attrib["Target"] for _name, link in links}
    for _name, sheet in _elements(archive.open("xl/workbook.xml"), "sheet"):
        path, found = paths[_attributes(sheet)["id"]], details[sheet.attrib["name"]]
        path, row = path[1:] if path.startswith("/") else f"xl/{path}", 0
        if not formats and not _has_formulas(archive.open(path)):
            continue
        for _name, element in _elements(archive.open(path), "row"):
            row, column = int(element.get("r", row + 1)), 0
            for cell in element:
                column = _column_number(cell.get("r", "").rstrip("0123456789")) or column + 1
                formula = next((child.text or "" for child in cell if child.tag.rpartition("}")[2] == "f"), None)
                if len(cell):
                    found.add(row, column, formula, format=formats.get(cell.get("s", "0"), ""))


def _read_ods(archive: ZipFile, details: dict[str, Details]) -> None:
    found, row = Details(), 1
    for name, element in _elements(archive.open("content.xml"), "table", "table-row"):
        if name == "table":
            details[_attributes(element)["name"]], found, row = found, Details(), 1
            continue
        rows, column = range(row, row + int(_attributes(element).get("number-rows-repeated", 1))), 1
        for cell in element:
            info = _attributes(cell)
            columns = range(column, column + int(info.get("number-columns-repeated", 1)))
            if "value" in info or "formula" in info:
                text = "".join(text for paragraph in cell.findall("{*}p") for text in paragraph.itertext())
                for position in ((down, across) for down in rows for across in columns):
                    found.add(*position, info.get("formula"), text=text)
            column = columns.stop
        row = rows.stop


def _read_xls(data: bytes, details: dict[str, Details]) -> None:
    """Read an .xls file's number formats. xlrd does not say whether a cell has a formula."""
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, on_demand=True, logfile=sys.stderr)
    codes = [getattr(book.format_map.get(style.format_key), "format_str", "") or "" for style in book.xf_list]
    for sheet in book:
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row), 1):
                if cell.ctype == xlrd.XL_CELL_NUMBER and re.search("[0#]", codes[cell.xf_index]):
                    details[sheet.name].add(row + 1, column, None, format=codes[cell.xf_index])


def _details_of(data: bytes) -> dict[str, Details]:
    details: dict[str, Details] = defaultdict(Details)
    # The values can be read without these, also from a file whose styles are damaged.
    with suppress(LookupError, ValueError, AssertionError, struct.error, ParseError, xlrd.XLRDError, CompDocError):
        if data.startswith(b"PK"):
            archive = ZipFile(BytesIO(data))
            (_read_ods if "content.xml" in archive.namelist() else _read_xlsx)(archive, details)
        else:
            _read_xls(data, details)
    return details


def _json_default(value: object) -> object:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
        return f"{'-' if value.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return [type(value).__name__, value.isoformat()]  # type: ignore[attr-defined]


def _print_rows(rows: list[list[Any]], details: Details) -> None:
    for number, row in enumerate(rows, 1):
        while row and row[-1] == "":
            row.pop()
        for column, value in enumerate(row if details.cells else []):
            if type(value) in (int, float) and (info := details.cells.get((number, column + 1))):
                row[column] = {"number": float(value), **{key: detail for key, detail in info.items() if detail}}
        sys.stdout.write(json.dumps(row, default=_json_default) + "\n")


def main(memory: int) -> None:
    # macOS refuses this limit.
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    # One shared text can be printed for a million cells.
    resource.setrlimit(resource.RLIMIT_FSIZE, (memory, memory))
    data = sys.stdin.buffer.read()
    workbook, details = CalamineWorkbook.from_filelike(BytesIO(data)), _details_of(data)
    for sheet in workbook.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet:
            info = {
                "name": sheet.name,
                "is_hidden": sheet.visible != SheetVisibleEnum.Visible,
                "summing_rows": sorted(details[sheet.name].summing_rows),
            }
            sys.stdout.write(json.dumps(info) + "\n")
            _print_rows(workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False), details[sheet.name])


if __name__ == "__main__":
    main(int(sys.argv[1]))
