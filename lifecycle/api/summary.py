"""The API view that gives a summary of a survey's results."""

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from lifecycle import selectors
from lifecycle.api.creators import tagged
from lifecycle.api.envelope import enveloped, ok
from lifecycle.responses import SURVEY_RESPONSES
from lifecycle.services import abandonment
from survey_platform.accounts.api.viewsets import Routes, check_query
from survey_platform.api.serializers import AnyValue, Number, Output
from survey_platform.results.figures import Question
from survey_platform.results.filters import ResultFilters
from survey_platform.results.summary import Summary

_FILTERS = [
    OpenApiParameter("start", description="Started on or after this day or ISO time."),
    OpenApiParameter("end", description="Started up to and including this day or time."),
    OpenApiParameter("collectorId", int),
    OpenApiParameter("version", int),
    OpenApiParameter("language"),
    OpenApiParameter("answer", description="A question's name, a colon and a value, like `mode:bus`."),
]


class OptionCount(Output):
    id = serializers.IntegerField(allow_null=True)
    value = AnyValue()
    label = serializers.CharField()  # type: ignore[assignment]
    count = serializers.IntegerField()


class RowFigures(Output):
    id = serializers.IntegerField(source="row.id")
    value = AnyValue(source="row.value")
    label = serializers.SerializerMethodField()  # type: ignore[assignment]
    answered = serializers.IntegerField()
    options = OptionCount(source="choices", many=True)

    def get_label(self, row: Question) -> str:
        return row.word(row.row.label) if row.row else ""


class _Named(Output):
    id = serializers.IntegerField(source="item.id")
    name = serializers.CharField()


class _Figures(_Named):
    type = serializers.CharField(source="item.type")
    label = serializers.CharField()  # type: ignore[assignment]
    answered = serializers.IntegerField()
    skipped = serializers.IntegerField()
    options = OptionCount(source="choices", many=True)
    rows = RowFigures(many=True)
    mean = Number(source="numbers.mean", allow_null=True)
    median = Number(source="numbers.median", allow_null=True)


class Scale(Output):
    min = serializers.IntegerField()
    max = serializers.IntegerField()
    versions = serializers.ListField(child=serializers.IntegerField())


class ScaleFigures(_Figures):
    scale = Scale()


class QuestionFigures(_Figures):
    scale = Scale(required=False, help_text="Only for a rating whose scale has changed: its newest.")
    earlierScales = ScaleFigures(source="earlier_scales", many=True, required=False, help_text="Only with `scale`.")


class PageLeft(Output):
    page = serializers.CharField(source="page.name")
    left = serializers.IntegerField()


class DropOff(_Named):
    shown = serializers.IntegerField()
    left = serializers.IntegerField()


class SurveySummary(Output):
    total = serializers.IntegerField(source="totals.total")
    completed = serializers.IntegerField(source="totals.completed")
    started = serializers.IntegerField(source="totals.started")
    abandoned = serializers.IntegerField(source="totals.abandoned")
    excluded = serializers.IntegerField(source="totals.excluded")
    forgotten = serializers.IntegerField()
    completionRate = serializers.IntegerField(source="totals.completion_rate")
    medianSeconds = Number(source="median_seconds", allow_null=True)
    questions = QuestionFigures(many=True)
    calculations = QuestionFigures(many=True)
    dropOff = DropOff(source="drop_off", many=True)
    leftWithoutQuestion = PageLeft(
        source="left_without_question", many=True, required=False, help_text="Only if somebody left at such a screen."
    )
    uncounted = serializers.IntegerField(
        required=False, help_text="Only while many changed responses wait to be counted: how many."
    )


@tagged
class SummaryRoutes(Routes):
    @extend_schema(parameters=_FILTERS, responses=enveloped(SurveySummary))
    def retrieve(self, request: Request, survey_id: int) -> Response:
        """Statistics for each question, and where people drop out. Excluded responses are left out."""
        survey = selectors.managed_survey(self.user, survey_id)
        abandonment.abandon_stale(survey=survey)
        summary = Summary.of(SURVEY_RESPONSES, survey)
        filters = ResultFilters(request.query_params, summary)
        check_query(filters)
        return ok(SurveySummary(summary.within(filters.scope)).data)
