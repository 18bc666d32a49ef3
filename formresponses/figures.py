"""Statistics over form responses, computed by the database."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Count, DateTimeField, QuerySet
from django.db.models.functions import Trunc

from formresponses.models import FormResponse, FormResponseField
from formresponses.states import Status
from survey_platform.results.figures import Numbers

Responses = QuerySet[FormResponse]
Row = dict[str, Any]


def _answers(responses: Responses, field_name: str) -> QuerySet[FormResponseField]:
    return FormResponseField.objects.filter(response__in=responses, field_name=field_name)


def timeseries(responses: Responses, *, interval: str, date_field: str) -> Iterable[Any]:
    """Count responses by day, week or month. Days begin in the site's time zone, and weeks on Monday."""
    dated = responses.filter(**{f"{date_field}__isnull": False})
    buckets = dated.values(bucket=Trunc(date_field, interval, output_field=DateTimeField()))
    return buckets.annotate(count=Count("*")).order_by("bucket")


def distribution(responses: Responses, *, field_name: str, limit: int) -> Iterable[Any]:
    counts = _answers(responses, field_name).values("value").annotate(count=Count("*"))
    return counts.order_by("-count", "value")[:limit]


def number_stats(responses: Responses, *, field_name: str) -> Row:
    """Summarize a number field. The mean is computed in Python, since the database's has floating-point errors."""
    answers = _answers(responses, field_name).filter(value_number__isnull=False)
    counts = answers.values_list("value_number").annotate(count=Count("*"))
    numbers = Numbers({str(value): count for value, count in counts})
    return {"count": numbers.total, "min": numbers.min, "max": numbers.max, "avg": numbers.mean}


def status_funnel(responses: Responses) -> list[Row]:
    counts = dict(responses.values_list("status").annotate(count=Count("*")))
    return [{"status": status, "count": counts.get(status, 0)} for status in Status.values]
