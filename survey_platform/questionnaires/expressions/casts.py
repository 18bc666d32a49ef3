"""XPath's kinds of value, and the conversions between them. None of them ever raises."""

import math
import re
from decimal import Decimal

from survey_platform.questionnaires.expressions.moments import days_in

SPACE = " \t\r\n"
# Past this, a JavaScript client or a spreadsheet would silently change a whole number.
LARGEST_NUMBER = 2**53 - 1

_NUMBER = re.compile(r"-?(\d+(\.\d*)?|\.\d+)", re.ASCII)


class Numeral(str):
    """A numeric answer. It is a string, as in XPath, but a calculation that returns it stores a number."""

    amount: float

    def __new__(cls, amount: float) -> "Numeral":
        numeral = super().__new__(cls, amount if isinstance(amount, int) else string(amount))
        # An option's value can be a whole number that is too large for a float. Read as text, it is infinite.
        numeral.amount = float(str(numeral)) if isinstance(amount, int) else amount
        return numeral


class Selection(str):
    """The chosen values joined by spaces. `members` has them separately, because a value may contain a space."""

    members: tuple[str, ...]

    def __new__(cls, members: list[str]) -> "Selection":
        selection = super().__new__(cls, " ".join(members))
        selection.members = tuple(members)
        return selection


class Rows(Selection):
    """The answers to a matrix's rows."""


Single = str | float | bool
# A tuple is a node-set, which `|` makes.
Value = Single | tuple[Single, ...]


def nodes(*values: Value) -> list[Single]:
    return [node for value in values for node in (value if isinstance(value, tuple) else [value])]


def string(value: Value) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return string(value[0])
    if isinstance(value, bool):
        return "true" if value else "false"
    if math.isfinite(value):
        # Never with an exponent, and 0 has no sign.
        return format(Decimal(repr(value + 0.0)), "f").removesuffix(".0")
    return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"


def number(value: Value) -> float:
    """Convert a value to a number. A date or datetime is days since 1970, and a time is a fraction of a day."""
    if isinstance(value, tuple):
        return number(value[0])
    if isinstance(value, Numeral):
        return value.amount
    if not isinstance(value, str):
        return value if isinstance(value, float) else float(value)
    text = value.strip(SPACE)
    return float(text) if _NUMBER.fullmatch(text) else days_in(text)


def boolean(value: Value) -> bool:
    if isinstance(value, tuple):
        return any(map(boolean, value))
    return bool(value) and not (isinstance(value, float) and math.isnan(value))


def as_text(value: str | int | float | bool) -> str:
    """Return a stored value as an expression reads it."""
    return string(value) if isinstance(value, str | bool) else Numeral(value)


def as_answer(result: Value) -> str | int | float | bool | None:
    """Convert a calculation's result to its stored form. An empty text, NaN or infinity gives `None`."""
    value = nodes(result)[0]
    if isinstance(value, float | Numeral):
        value = float(number(value))
        is_whole = value.is_integer() and abs(value) <= LARGEST_NUMBER
        return None if not math.isfinite(value) else int(value) if is_whole else value
    return value if isinstance(value, bool) else str(value) or None


def members(value: Value) -> tuple[str, ...]:
    return value.members if isinstance(value, Selection) else tuple(words(string(value)))


def words(text: str) -> list[str]:
    return re.findall(f"[^{SPACE}]+", text)
