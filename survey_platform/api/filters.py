from datetime import datetime
from typing import Any

import django_filters
from django import forms

from survey_platform.foundations.times import read_moment


class MomentField(forms.Field):
    def __init__(self, *, last: bool, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.last = last

    def to_python(self, value: Any) -> datetime | None:
        return read_moment(value, last=self.last) if value else None


class Since(django_filters.Filter):
    field_class = MomentField

    def __init__(self, field_name: str) -> None:
        super().__init__(field_name, "gte", last=False, help_text="From this day or ISO time.")


class Until(django_filters.Filter):
    field_class = MomentField

    def __init__(self, field_name: str) -> None:
        super().__init__(field_name, "lte", last=True, help_text="Up to and including this day or time.")


class Integer(django_filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, field_name: str, lookup_expr: str = "exact") -> None:
        super().__init__(field_name, lookup_expr, min_value=0, max_value=2**63 - 1)
