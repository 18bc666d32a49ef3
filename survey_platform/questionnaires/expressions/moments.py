"""Converts dates and times between ISO text and days since 1970, in the active time zone."""

import math
import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction

from django.utils import dates, timezone

from survey_platform.questionnaires.expressions.arithmetic import Exact

# It is naive, in local time, so that a date and a time on that date have the same whole number of days.
EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001

_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d{1,9})?))?(Z|([+-])(\d\d)(?::?(\d\d))?)?", re.ASCII)
_DATE_OR_DATETIME = re.compile(r"\d{4}-\d\d-\d\d([T ][\d:.+Z-]{5,30})?", re.ASCII)


def parse_iso(text: str) -> date | None:
    """Parse an ISO date or datetime, or return `None`. A datetime is converted to the active time zone."""
    if match := _DATE_OR_DATETIME.fullmatch(text):
        with suppress(ValueError, OverflowError):
            if not match[1]:
                return date.fromisoformat(text)
            found = datetime.fromisoformat(text)
            return timezone.localtime(found) if found.tzinfo else timezone.make_aware(found)
    return None


def is_clock(text: str) -> bool:
    return _TIME.fullmatch(text) is not None


def days_in(text: str) -> float:
    """Convert an ISO date or datetime to days since 1970, and a time to a fraction of a day. Other text is NaN."""
    if clock := _TIME.fullmatch(text):
        hours, minutes, seconds, zone, sign, zone_hours, zone_minutes = clock.groups("0")
        offset = Fraction(60 * int(zone_hours) + int(zone_minutes), -1440 if sign == "-" else 1440)
        share = (3600 * int(hours) + 60 * int(minutes) + Fraction(seconds)) / 86_400
        return Exact(share, None if zone == "0" else offset)
    found = parse_iso(text)
    if isinstance(found, datetime):
        return Exact(_days(found.replace(tzinfo=None) - EPOCH), _days(found.utcoffset() or timedelta()))
    return float((found - EPOCH.date()).days) if found else math.nan


def day_at(days: float) -> date | None:
    with suppress(ValueError, OverflowError):
        return EPOCH.date() + timedelta(days=math.floor(days))
    return None


def time_at(days: float) -> datetime | None:
    """Convert days since 1970 to a datetime. Hours added to a datetime are elapsed hours, even if the clocks change."""
    with suppress(ValueError, OverflowError):
        if isinstance(days, Exact) and days.offset is not None:
            since = timedelta(milliseconds=round((days.fraction - days.offset) * 86_400_000))
            return timezone.localtime(EPOCH.replace(tzinfo=UTC) + since)
        return timezone.make_aware(EPOCH + timedelta(milliseconds=round(days * 86_400_000)))
    return None


def with_time(day: date) -> datetime:
    return day if isinstance(day, datetime) else timezone.make_aware(datetime.combine(day, time.min))


def formatted(found: date, pattern: str) -> str:
    """Format a date with ODK's `%` codes. Months and days are named in the active language."""
    at = with_time(found)
    parts = {
        "Y": f"{at.year:04}",
        "y": f"{at.year % 100:02}",
        "m": f"{at.month:02}",
        "n": at.month,
        "b": dates.MONTHS_3[at.month].title(),
        "W": _week_number(at.date()),
        "d": f"{at.day:02}",
        "e": at.day,
        "a": dates.WEEKDAYS_ABBR[at.weekday()],
        "H": f"{at.hour:02}",
        "h": at.hour,
        "M": f"{at.minute:02}",
        "S": f"{at.second:02}",
        "3": f"{at.microsecond // 1000:03}",
        "%": "%",
    }
    return re.sub("%(.)", lambda code: str(parts.get(code[1], code[0])), pattern)


def _week_number(day: date) -> int:
    """Return the week number as ODK does in American English: weeks begin on Sunday, and week 1 has 1 January."""
    days_to_saturday = (5 - day.weekday()) % 7
    if day.month == 12 and day.day + days_to_saturday > 31:
        return 1
    return (day.timetuple().tm_yday + days_to_saturday - 1) // 7 + 1


def _days(duration: timedelta) -> Fraction:
    return Fraction(duration // timedelta(microseconds=1), 86_400_000_000)
