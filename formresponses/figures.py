"""Figures over form responses, counted by the database."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Count, DateTimeField, QuerySet
from django.db.models.functions import Trunc

from formresponses.models import FormResponse, FormResponseField
from formresponses.states import Status
from survey_platform.results.figures import Numbers

Responses = QuerySet[FormResponse]
Row = dict[str, Any]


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
    """The database only counts each value, because its own mean adds binary fractions and so has their noise."""
    answers = _answers(responses).filter(field_name=field_name, value_number__isnull=False)
    numbers = Numbers(
        {str(value): count for value, count in answers.values_list("value_number").annotate(count=Count("*"))}
    )
    return {"count": numbers.total, "min": numbers.min, "max": numbers.max, "avg": numbers.mean}


def status_funnel(responses: Responses) -> list[Row]:
    counts = dict(responses.values_list("status").annotate(count=Count("*")))
    return [{"status": status, "count": counts.get(status, 0)} for status in Status.values]
