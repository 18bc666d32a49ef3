"""A program that prints a workbook as JSON lines: a sheet's name, then each of its rows.

It runs in a process of its own, with bounded memory, because a workbook of a few bytes can name a cell so far out
that the library asks for more memory than there is, and aborts.
"""

import json
import resource
import sys
from contextlib import suppress
from datetime import timedelta
from io import BytesIO

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def _tagged(value: object) -> object:
    if isinstance(value, timedelta):
        return str(value)
    return [type(value).__name__, value.isoformat()]  # type: ignore[attr-defined]


def main(memory: int) -> None:
    # macOS refuses this limit.
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    # One shared text can be printed for a million cells.
    resource.setrlimit(resource.RLIMIT_FSIZE, (memory, memory))
    workbook = CalamineWorkbook.from_filelike(BytesIO(sys.stdin.buffer.read()))
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sys.stdout.write(
                json.dumps({"name": about.name, "is_hidden": about.visible != SheetVisibleEnum.Visible}) + "\n"
            )
            for row in workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False):
                while row and row[-1] == "":
                    row.pop()
                sys.stdout.write(json.dumps(row, default=_tagged) + "\n")


if __name__ == "__main__":
    main(int(sys.argv[1]))
