"""The types whose answer is a date, a time of day or both. Each is stored as ISO text."""

import re
from abc import abstractmethod
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from survey_platform.questionnaires.expressions.casts import Value
from survey_platform.questionnaires.expressions.functions import to_date, to_date_time
from survey_platform.questionnaires.items import Item, spelled
from survey_platform.questionnaires.types.base import (
    Counted,
    Family,
    Fields,
    LocalFormats,
    ScalarType,
    Translate,
    in_ascii,
)
from survey_platform.questionnaires.wording import BadValue

_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ].+)?", re.ASCII)
_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?", re.ASCII)


def read_date(value: object) -> str:
    """Return an ISO date, or raise `BadValue`. A datetime gives the date as written, whatever its time zone."""
    if isinstance(value, str) and (match := _DATE.fullmatch(in_ascii(value))):
        with suppress(ValueError):
            return (datetime.fromisoformat(match[0]).date() if match[1] else date.fromisoformat(match[0])).isoformat()
    raise BadValue("not_a_date")


def read_time(value: object) -> str:
    if isinstance(value, str) and (match := _TIME.fullmatch(in_ascii(value))):
        with suppress(ValueError):
            moment = time(int(match[1]), int(match[2]), int(match[3] or 0))
            return moment.isoformat("seconds" if moment.second else "minutes")
    raise BadValue("not_a_time")


def read_datetime(value: object) -> str:
    """Return an ISO datetime, or raise `BadValue`. One with an offset is converted to the active time zone."""
    if isinstance(value, str) and (match := _DATE.fullmatch(in_ascii(value))) and match[1]:
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(match[0])
            if moment.tzinfo:
                moment = timezone.localtime(moment)
                # When the clocks go back, the repeated hour keeps its offset, or it would be read as the first one.
                moment = moment if moment.fold else moment.replace(tzinfo=None)
            return moment.isoformat(timespec="seconds" if moment.second else "minutes")
    raise BadValue("not_a_datetime")


class TemporalType(ScalarType):
    family = Family.TEMPORAL

    @staticmethod
    @abstractmethod
    def read(value: object) -> str:
        """Return the value in its stored form, or raise `BadValue`."""

    def clean(self, item: Item, value: object) -> str:
        moment = self.read(value)
        self.check_range(item, moment, "too_early", "too_late")
        return moment

    def quote(self, item: Item, value: Any, translate: Translate, formats: LocalFormats | None) -> str:
        if formats and isinstance(value, str):
            with suppress(ValueError):
                return formats.show_moment(value)
        return super().quote(item, value, translate, formats)


class Date(TemporalType):
    """A date, stored like `2026-03-01`."""

    title, menu_position = "Date", 10
    value_type, input_type, xlsform_type = date, "date", "date"
    unreadable_reason = "not_a_date"
    limit_labels = ("Earliest date", "Latest date")
    read = staticmethod(read_date)

    def clean_limit(self, limit: Any, /) -> Any:
        if read_date(limit) != limit:
            raise BadValue("not_a_date")
        return limit

    def from_expression(self, item: Item, result: Value) -> object:
        return to_date(result)

    def export_cell(self, item: Item, part: None, value: Any) -> Any:
        return date.fromisoformat(value)

    def expected(self, item: Item, formats: LocalFormats) -> str:
        return _("a date, as %(form)s") % {"form": formats.date_form}


class Time(TemporalType):
    """A time of day, stored like `07:44` or `07:44:30`."""

    title, menu_position = "Time", 11
    value_type, input_type, xlsform_type = time, "time", "time"
    unreadable_reason = "not_a_time"
    limit_labels = ("Earliest time", "Latest time")
    # A limit may be written like 7:44, which does not sort as the stored form does.
    read = clean_limit = comparable = staticmethod(read_time)

    def from_expression(self, item: Item, result: Value) -> object:
        return to_date_time(result)[11:16]

    def export_cell(self, item: Item, part: None, value: Any) -> Any:
        return time.fromisoformat(value)

    def count(self, item: Item, value: Any) -> Counted:
        return [(None, value[:2])]

    def expected(self, item: Item, formats: LocalFormats) -> str:
        return _("a time, as HH:MM")


class DateTime(TemporalType):
    """A date and time, stored like `2026-03-01T07:44`, with any seconds. Only a repeated hour has an offset."""

    title, menu_position = "Date and time", 12
    value_type, input_type, xlsform_type = datetime, "datetime-local", "dateTime"
    unreadable_reason = "not_a_datetime"
    limit_labels = ("Earliest", "Latest")
    read = staticmethod(read_datetime)

    def clean_limit(self, limit: Any, /) -> Any:
        if read_datetime(limit) != limit:
            raise BadValue("not_a_datetime", "Must be written like 2026-03-01T07:44.")
        return limit

    def to_fields(self, item: Item, value: Any, formats: LocalFormats) -> Fields:
        # The HTML input takes no offset.
        return {None: [re.sub(r"[+-]\d\d:\d\d$", "", spelled(value))]}

    def quote(self, item: Item, value: Any, translate: Translate, formats: LocalFormats | None) -> str:
        text = super().quote(item, value, translate, formats)
        return text.replace("T", " ") if text == value else text

    def from_expression(self, item: Item, result: Value) -> object:
        return to_date_time(result)[:16]

    def count(self, item: Item, value: Any) -> Counted:
        return [(None, value[:10])]

    def expected(self, item: Item, formats: LocalFormats) -> str:
        return _("a date and time, as %(form)s HH:MM") % {"form": formats.date_form}
