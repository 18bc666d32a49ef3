"""Figures over form responses, all aggregated by the database."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Avg, Count, DateTimeField, Max, Min, QuerySet
from django.db.models.functions import Trunc

from formresponses.models import FormResponse, FormResponseField
from formresponses.states import Status

Responses = QuerySet[FormResponse]
Row = dict[str, Any]

_NUMBERS = {"min": Min("value_number"), "max": Max("value_number"), "avg": Avg("value_number")}


def _answers(responses: Responses) -> QuerySet[FormResponseField]:
    return FormResponseField.objects.filter(response__in=responses)


def timeseries(responses: Responses, *, interval: str, date_field: str) -> Iterable[Any]:
    """Days begin in the site's time zone, and weeks on Monday."""
    dated = responses.filter(**{f"{date_field}__isnull": False})
    buckets = dated.values(bucket=Trunc(date_field, interval, output_field=DateTimeField()))
    return buckets.annotate(count=Count("*")).order_by("bucket")


def distribution(responses: Responses, *, field_name: str, limit: int) -> Iterable[Any]:
    answers = _answers(responses).filter(field_name=field_name)
    return answers.values("value").annotate(count=Count("*")).order_by("-count", "value")[:limit]


def number_stats(responses: Responses, *, field_name: str) -> Row:
    return _answers(responses).filter(field_name=field_name).aggregate(count=Count("value_number"), **_NUMBERS)


def status_funnel(responses: Responses) -> list[Row]:
    counts = dict(responses.values_list("status").annotate(count=Count("*")))
    return [{"status": status, "count": counts.get(status, 0)} for status in Status.values]
