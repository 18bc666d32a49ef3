"""XPath's kinds of value, and the conversions between them. None of them ever raises."""

import math
import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.utils import timezone

# On the site's own clock, so that a day and a time within it agree.
EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001
SPACE = " \t\r\n"

_NUMBER = re.compile(r"-?(\d+(\.\d*)?|\.\d+)", re.ASCII)
_CLOCK = re.compile(r"(\d\d):(\d\d)(?::(\d\d))?", re.ASCII)
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d(T[\d:.+Z-]{5,30})?", re.ASCII)


class Numeral(str):
    """A number's answer. It is text, as in XPath, but a calculation that passes it on keeps a number."""


class Selection(str):
    """The chosen values with spaces between, and also apart, because a value here may itself hold a space."""

    members: tuple[str, ...]

    def __new__(cls, members: list[str]) -> "Selection":
        selection = super().__new__(cls, " ".join(members))
        selection.members = tuple(members)
        return selection


Single = str | float | bool
# A tuple is a node-set, which `|` makes.
Value = Single | tuple[Single, ...]


def nodes(*values: Value) -> list[Single]:
    return [each for value in values for each in (value if isinstance(value, tuple) else [value])]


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
    """A date, or a date and time, is its days since 1970, and a time of day its share of one."""
    if isinstance(value, tuple):
        return number(value[0])
    if not isinstance(value, str):
        return float(value)
    text = value.strip(SPACE)
    if _NUMBER.fullmatch(text):
        return float(text)
    if clock := _CLOCK.fullmatch(text):
        return (3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)) / 86_400
    found = moment(text)
    if isinstance(found, datetime):
        return (found.replace(tzinfo=None) - EPOCH) / timedelta(days=1)
    return float((found - EPOCH.date()).days) if found else math.nan


def boolean(value: Value) -> bool:
    if isinstance(value, tuple):
        return any(map(boolean, value))
    return bool(value) and not (isinstance(value, float) and math.isnan(value))


def members(value: Value) -> tuple[str, ...]:
    return value.members if isinstance(value, Selection) else tuple(words(string(value)))


def words(text: str) -> list[str]:
    return re.findall(f"[^{SPACE}]+", text)


def moment(text: str) -> date | None:
    """An ISO day, or an ISO time moved to the site's zone."""
    if match := _MOMENT.fullmatch(text):
        with suppress(ValueError, OverflowError):
            if not match[1]:
                return date.fromisoformat(text)
            found = datetime.fromisoformat(text)
            return timezone.localtime(found) if found.tzinfo else timezone.make_aware(found)
    return None
