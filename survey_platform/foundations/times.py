"""Parses and validates the dates, times and time zones that clients send."""

from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.dateparse import parse_date, parse_datetime
from django.utils.translation import gettext_lazy as _


def zone_named(name: str) -> ZoneInfo | None:
    """Return the time zone with this IANA name, or `None`."""
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name) if name else None
    return None


def validate_moment(moment: datetime) -> None:
    """Refuse a time near the year 1 or 9999. Converting its zone could overflow, and make its row unreadable."""
    if not 2 < moment.year < 9998:
        raise ValidationError(_("This date is out of range."), code="out_of_range")


def end_of(day: date) -> datetime:
    """Return the last instant of a day in the site's time zone, even where the clocks change at midnight."""
    validate_moment(datetime.combine(day, time.min))
    next_midnight = timezone.make_aware(datetime.combine(day + timedelta(days=1), time.min))
    return next_midnight.astimezone(UTC) - timedelta(microseconds=1)


def read_moment(text: str, *, last: bool = False) -> datetime:
    """Parse an ISO day or time to its first instant, or its `last`. The site's time zone is the default."""
    try:
        day = parse_date(text)
        # In a query, an offset's unescaped "+" arrives as a space.
        moment = (
            datetime.combine(day, time.min) if day else parse_datetime(text.replace(" ", "+") if "T" in text else text)
        )
    except ValueError:
        moment = None
    if moment is None:
        raise ValidationError(_("Must be a day like 2026-03-01 or an ISO 8601 time."), code="invalid")
    validate_moment(moment)
    if last and day:
        return end_of(day)
    if last and moment.microsecond % 1000 == 0:
        # Times are stored more precisely than they are shown, and a filter by a shown time must match its row.
        moment = moment.replace(microsecond=moment.microsecond + (999 if "." in text else 999_999))
    return (moment if timezone.is_aware(moment) else timezone.make_aware(moment)).astimezone(UTC)
