from typing import Any

import django_filters
from django.conf import settings
from django.db.models import QuerySet
from rest_framework import serializers

from formresponses.api import form_serializers
from formresponses.models import FormResponse
from formresponses.states import Status
from survey_platform.api import filters
from survey_platform.api.paging import Pagination
from survey_platform.api.serializers import Document, Input, Number, Output, PreciseTime, Text, TextOrNull

# The API keys whose values a response stores unchanged, each with its model field.
_CONTEXT = {
    "source": "source",
    "channel": "channel",
    "utmSource": "utm_source",
    "utmMedium": "utm_medium",
    "utmCampaign": "utm_campaign",
    "deviceType": "device_type",
    "os": "os",
    "browser": "browser",
    "locale": "locale",
    "timezone": "time_zone",
}
_ORIGIN = {"ip": "ip", "userAgent": "user_agent"}
_TIMES = {"startedAt": "started_at", "completedAt": "completed_at", "submittedAt": "submitted_at"}
DATE_FIELDS = {**_TIMES, "createdAt": "created_at"}


def _source(key: str, column: str) -> dict[str, Any]:
    return {} if key == column else {"source": column}


def _texts(keys: dict[str, str]) -> dict[str, Any]:
    return {
        key: Text(
            max_length=getattr(FormResponse, column).field.max_length,
            trim_whitespace=False,
            default="",
            **_source(key, column),
        )
        for key, column in keys.items()
    }


class PublicResponseBody(Input):
    fields = Document(source="answers", default=None)  # type: ignore[assignment]
    metadata = Document(default=None)

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | _texts(_CONTEXT)


class FormResponseBody(PublicResponseBody):
    formVersionId = serializers.IntegerField(source="version_id")
    projetoId = serializers.IntegerField(source="project_id")
    userId = serializers.IntegerField(source="user_id", default=None)
    status = serializers.ChoiceField(Status.values, default=None)

    def get_fields(self) -> dict[str, Any]:
        times = {key: PreciseTime(source=column, default=None) for key, column in _TIMES.items()}
        return super().get_fields() | _texts(_ORIGIN) | times


class FormResponseChanges(FormResponseBody):
    formVersionId = serializers.IntegerField(source="version_id", default=None)
    projetoId = serializers.IntegerField(source="project_id", default=None)


class ResponseFilters(django_filters.FilterSet):
    formVersionId = filters.Integer("version_id")
    projetoId = filters.Integer("project_id")
    status = django_filters.ChoiceFilter(choices=Status.choices)
    start = filters.Since("answered_at")
    end = filters.Until("answered_at")
    dateField = django_filters.ChoiceFilter(
        choices=[(key, key) for key in DATE_FIELDS],
        method=lambda rows, name, value: rows,
        help_text="The time that start, end and buckets go by. Without it, when the response was answered.",
    )

    def filter_queryset(self, queryset: QuerySet[FormResponse]) -> QuerySet[FormResponse]:
        for name in ("start", "end"):
            self.filters[name].field_name = date_column(self.form.cleaned_data["dateField"])
        return super().filter_queryset(queryset)


def date_column(key: str | None) -> str:
    return DATE_FIELDS.get(key or "", "answered_at")


class TimeseriesQuery(Input):
    interval = serializers.ChoiceField(["day", "week", "month"], default="day")


class FieldQuery(Input):
    fieldName = Text(trim_whitespace=False, default=None)
    fieldId = serializers.IntegerField(default=None)


class DistributionQuery(FieldQuery):
    limit = serializers.IntegerField(min_value=1, max_value=settings.MAX_OPTIONS, default=settings.MAX_PAGE_SIZE)


class Receipt(Output):
    id = serializers.IntegerField()
    status = serializers.ChoiceField(Status.values)


class Answer(Output):
    id = serializers.IntegerField()
    fieldId = serializers.IntegerField(source="field_id", allow_null=True)
    fieldName = serializers.CharField(source="field_name")
    value = serializers.CharField()
    valueNumber = Number(source="value_number", allow_null=True)
    valueBool = serializers.BooleanField(source="value_bool", allow_null=True)
    valueDate = serializers.DateField(source="value_date", allow_null=True)


class WholeFormResponse(Receipt):
    formVersionId = serializers.IntegerField(source="version_id")
    projetoId = serializers.IntegerField(source="project_id")
    userId = serializers.IntegerField(source="user_id", allow_null=True)
    metadata = Document(allow_null=True)
    fields = Answer(source="answers", many=True)  # type: ignore[assignment]

    def get_fields(self) -> dict[str, Any]:
        texts = {key: TextOrNull(**_source(key, column)) for key, column in (_ORIGIN | _CONTEXT).items()}
        columns = {**DATE_FIELDS, "updatedAt": "updated_at"}
        times = {key: PreciseTime(source=column, allow_null=True) for key, column in columns.items()}
        return super().get_fields() | texts | times


class FormResponsePage(Output):
    data = WholeFormResponse(source="items", many=True)  # type: ignore[assignment]
    pagination = Pagination(source="*", required=False)


class OpenForm(Output):
    projeto = form_serializers.Project(source="form.project")
    form = form_serializers.PublicForm()
    activeVersion = form_serializers.Version(source="*")


class Bucket(Output):
    bucket = PreciseTime()
    count = serializers.IntegerField()


class ValueCount(Output):
    value = serializers.CharField()
    count = serializers.IntegerField()


class NumberStats(Output):
    count = serializers.IntegerField()
    min = Number(allow_null=True)
    max = Number(allow_null=True)
    avg = Number(allow_null=True)


class StatusCount(Output):
    status = serializers.ChoiceField(Status.values)
    count = serializers.IntegerField()
