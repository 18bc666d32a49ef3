"""Filters that several lists share."""

from datetime import datetime, time
from typing import Any

import django_filters
from django import forms
from django.utils import timezone
from django.utils.dateparse import parse_date, parse_datetime
from django.utils.translation import gettext_lazy as _


class _MomentField(forms.Field):
    """An ISO time, or a day, which stands for its `time_of_day` in the site's time zone."""

    def __init__(self, *, time_of_day: time, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.time_of_day = time_of_day

    def to_python(self, value: Any) -> datetime | None:
        if not value:
            return None
        try:
            day = parse_date(value)
            # An offset's unescaped "+" arrives as a space.
            spelled = value.replace(" ", "+") if "T" in value else value
            moment = datetime.combine(day, self.time_of_day) if day else parse_datetime(spelled)
        except ValueError:
            moment = None
        if moment is None or not 1 < moment.year < 9999:
            raise forms.ValidationError(_("Must be a day like 2026-03-01 or an ISO 8601 time."), code="invalid")
        return moment if timezone.is_aware(moment) else timezone.make_aware(moment)


class Since(django_filters.Filter):
    field_class = _MomentField

    def __init__(self, field_name: str) -> None:
        super().__init__(field_name, "gte", time_of_day=time.min, help_text="From this day or ISO time.")


class Until(django_filters.Filter):
    field_class = _MomentField

    def __init__(self, field_name: str) -> None:
        super().__init__(field_name, "lte", time_of_day=time.max, help_text="Up to and including this day or time.")


class Integer(django_filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, field_name: str, lookup_expr: str = "exact") -> None:
        super().__init__(field_name, lookup_expr, min_value=0, max_value=2**63 - 1)
