from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from lifecycle.answers import Answer, shape_faults
from lifecycle.models import DEFAULT_ABANDON_MINUTES, LATEST_REMINDER_DAYS, SurveyResponse
from lifecycle.states import CollectorType, FlagKind, IdentityMode, OnePer, ResponseStatus, SurveyStatus
from survey_platform.api import filters
from survey_platform.api.serializers import (
    Count,
    Days,
    Document,
    EndTime,
    Flag,
    Input,
    Link,
    LongText,
    Output,
    Text,
    TextOrNull,
    Time,
)
from survey_platform.foundations.refusals import Invalid
from survey_platform.pages.accent import validate_colour
from survey_platform.responses.serializers import VersionDocument, VersionNumber


@extend_schema_field(
    {
        "type": "array",
        "items": {
            "type": "object",
            "required": ["question_id"],
            "properties": {
                "question_id": {"type": "integer"},
                "option_id": {"description": "An option's id, for a choice."},
                "answer_text": {"description": "A text, a date or a time."},
                "value_number": {"description": "A number or a rating."},
                "value_json": {"description": "A boolean, a ranking's option ids, or a matrix's row_id and column_id."},
            },
        },
    }
)
class Answers(serializers.Field[Any, Any, Any, Any]):
    """A list of answer objects, checked by hand: a nested serializer would cost more than the rest of a save."""

    def to_internal_value(self, data: Any) -> Any:
        if faults := shape_faults(data):
            raise Invalid(*faults)
        return data

    def to_representation(self, value: list[Answer]) -> list[Answer]:
        return value


class StartBody(Input):
    surveyId = serializers.IntegerField(source="survey_id")
    collectorToken = Text(source="token")
    sessionId = Text(source="session_id", max_length=255, default="")


class SaveBody(Input):
    answers = Answers()
    revision = Count(min_value=0, default=None)


class CompleteBody(SaveBody):
    answers = Answers(default=None)


class StatsQuery(Input):
    timeout = serializers.IntegerField(source="minutes", min_value=1, default=None)


class SurveyBody(Input):
    title = Text(max_length=255)
    description = LongText(default="")
    definition = Document()
    identityMode = serializers.ChoiceField(IdentityMode.values, source="identity_mode", default="mixed")
    responseLimit = Count(source="response_limit", default=None)
    opensAt = Time(source="opens_at", default=None)
    closesAt = EndTime(source="closes_at", default=None)
    abandonAfterMinutes = Count(source="abandon_after_minutes", default=DEFAULT_ABANDON_MINUTES)
    allowResume = Flag(source="allow_resume", default=True)
    oneResponsePer = serializers.ChoiceField(OnePer.values, source="one_response_per", default="")
    accentColor = Text(source="accent_colour", validators=[validate_colour], default="")
    closingText = LongText(source="closing_text", default="")
    redirectUrl = Link(source="redirect_url", default="")
    retentionDays = Days(source="retention_days")
    draftRetentionDays = Days(source="draft_retention_days")


class CollectorBody(Input):
    name = Text(max_length=255)
    type = serializers.ChoiceField(CollectorType.values, default="web_link")
    isActive = Flag(source="is_active", default=True)
    inviteOnly = Flag(source="invite_only", default=False)
    remindAfterDays = Count(source="remind_after_days", max_value=LATEST_REMINDER_DAYS, default=None)
    responseLimit = Count(source="response_limit", default=None)


class SurveyFilters(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(choices=SurveyStatus.choices)


class ResponseFilters(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(choices=ResponseStatus.choices)
    collectorId = filters.Integer("collector_id")
    start = filters.Since("started_at")
    end = filters.Until("started_at")


class Abandoned(Output):
    responseId = serializers.IntegerField(source="secret_id")
    status = serializers.ChoiceField(ResponseStatus.values)


class Started(Abandoned):
    surveyId = serializers.IntegerField(source="survey_id")
    startedAt = Time(source="started_at")


class Saved(Abandoned):
    lastActivityAt = Time(source="last_activity_at")
    revision = serializers.IntegerField()


class Completed(Abandoned):
    completedAt = Time(source="completed_at")


class _Progress(Output):
    surveyId = serializers.IntegerField(source="survey_id")
    status = serializers.ChoiceField(ResponseStatus.values)
    startedAt = Time(source="started_at")
    completedAt = Time(source="completed_at", allow_null=True)
    lastActivityAt = Time(source="last_activity_at")
    answerCount = serializers.SerializerMethodField()

    def get_answerCount(self, response: SurveyResponse) -> int:
        return len(response.answers)


class Status(_Progress):
    id = serializers.IntegerField(source="secret_id")


class OwnResponse(Status):
    responseId = serializers.IntegerField(source="secret_id")
    revision = serializers.IntegerField()
    version = VersionNumber()
    definition = VersionDocument()
    answers = Answers()
    values = Document(allow_null=True)


class ResponseFlag(Output):
    kind = serializers.ChoiceField(FlagKind.values)
    reason = serializers.CharField()


class ListedResponse(_Progress):
    number = serializers.IntegerField()
    collectorId = serializers.IntegerField(source="collector_id")
    version = serializers.IntegerField(source="version_number")
    respondentId = serializers.IntegerField(source="respondent_id", allow_null=True)
    invitedEmail = serializers.CharField(source="invitation.email", allow_null=True)
    sessionId = serializers.CharField(source="session_id")
    language = serializers.CharField()
    flags = ResponseFlag(many=True)
    review = TextOrNull(source="verdict")
    answers = Answers()
    values = Document(allow_null=True)


class Tally(Output):
    total = serializers.IntegerField()
    byStatus = serializers.DictField(source="by_status", child=serializers.IntegerField())
    completionRate = serializers.IntegerField(source="completion_rate")


class CollectorTally(Tally):
    collectorId = serializers.IntegerField(source="collector.pk")
    collectorName = serializers.CharField(source="collector.name")
    collectorType = serializers.CharField(source="collector.type")


class Stats(Tally):
    surveyId = serializers.IntegerField(source="survey_id")
    collectorStats = CollectorTally(source="parts", many=True)


class PublicSurvey(Output):
    id = serializers.IntegerField()
    title = serializers.CharField()
    description = serializers.CharField()
    version: serializers.IntegerField = VersionNumber()
    identityMode = serializers.ChoiceField(IdentityMode.values, source="identity_mode")
    closesAt = Time(source="closes_at", allow_null=True)
    allowResume = serializers.BooleanField(source="allow_resume")
    oneResponsePer = TextOrNull(source="one_response_per")
    accentColor = TextOrNull(source="accent_colour")
    closingText = TextOrNull(source="closing_text")
    redirectUrl = TextOrNull(source="redirect_url")


class OpenSurvey(Output):
    survey = PublicSurvey()
    definition = VersionDocument(source="survey.version_id")


class ListedSurvey(PublicSurvey):
    version = serializers.IntegerField(source="version.number")
    status = serializers.ChoiceField(SurveyStatus.values)
    responseLimit = serializers.IntegerField(source="response_limit", allow_null=True)
    opensAt = Time(source="opens_at", allow_null=True)
    abandonAfterMinutes = serializers.IntegerField(source="abandon_after_minutes")
    retentionDays = serializers.IntegerField(source="retention_days", required=False)
    draftRetentionDays = serializers.IntegerField(source="draft_retention_days", required=False)
    createdAt = Time(source="created_at")


class WholeSurvey(ListedSurvey):
    definition = VersionDocument()


class Collector(Output):
    id = serializers.IntegerField()
    surveyId = serializers.IntegerField(source="survey_id")
    name = serializers.CharField()
    type = serializers.ChoiceField(CollectorType.values)
    token = serializers.CharField()
    url = serializers.CharField()
    embedCode = TextOrNull(source="embed_code")
    inviteOnly = serializers.BooleanField(source="invite_only")
    remindAfterDays = serializers.IntegerField(source="remind_after_days", allow_null=True)
    isActive = serializers.BooleanField(source="is_active")
    responseLimit = serializers.IntegerField(source="response_limit", allow_null=True)
    responseCount = serializers.IntegerField(source="response_count")
