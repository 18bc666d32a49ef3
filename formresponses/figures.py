"""Figures over form responses, all aggregated by the database."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.db.models import Avg, Count, DateTimeField, Max, Min, QuerySet
from django.db.models.functions import Trunc

from formresponses import schemas
from formresponses.models import FormResponse, FormResponseField, FormVersion
from formresponses.states import Status
from survey_platform.questionnaires import display
from survey_platform.questionnaires.definition import Type, spelled

Responses = QuerySet[FormResponse]
Row = dict[str, Any]

_NUMBERS = {"min": Min("value_number"), "max": Max("value_number"), "avg": Avg("value_number")}
_COUNTED = (Type.BOOLEAN, Type.SELECT_ONE)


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


def field_summaries(version: FormVersion) -> list[Row]:
    """Each field over the version's completed responses: how many answered, and their range or their choices."""
    items = schemas.compiled(version.source).inputs
    answers = _answers(version.responses.filter(status=Status.COMPLETED))
    totals = answers.values("field_name").annotate(count=Count("*"), **_NUMBERS)
    by_name = {row["field_name"]: row for row in totals}
    counted = answers.filter(field_name__in=[item.name for item in items if item.type in _COUNTED])
    chosen: defaultdict[tuple[str, str], int] = defaultdict(int)
    for name, value, count in counted.values_list("field_name", "value").annotate(count=Count("*")):
        chosen[name, value] = count
    return [
        {
            "label": item.label,
            **by_name.get(item.name, {"count": 0}),
            "choices": [
                (display.lines(item, value)[0], chosen[item.name, spelled(value)])
                for value in ([True, False] if item.type is Type.BOOLEAN else [each.value for each in item.options])
            ],
        }
        for item in items
    ]
