from datetime import date, datetime, time
from typing import Self

from survey_platform.questionnaires.definition import spelled

Cell = str | int | float | bool | date | datetime | time | None


class DateTimeText(str):
    """A date and time as ISO text. A workbook gives it a typed cell, and the other formats keep its spelling."""

    __slots__ = ()


class FormattedNumber(float):
    """A workbook's number, with the text that its cell shows: `02134` for 2134."""

    text: str

    def __new__(cls, number: float, text: str) -> Self:
        cell = super().__new__(cls, number)
        cell.text = text
        return cell


def as_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, FormattedNumber):
        return cell.text
    if isinstance(cell, datetime):
        return cell.isoformat(timespec="milliseconds" if cell.microsecond else "seconds")
    if isinstance(cell, time):
        return cell.isoformat("seconds" if cell.second else "minutes")
    return cell.isoformat() if isinstance(cell, date) else spelled(cell)


def is_empty(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())
