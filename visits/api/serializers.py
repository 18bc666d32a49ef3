from typing import Any

import django_filters
from rest_framework import serializers

from survey_platform.api.paging import Pagination
from survey_platform.api.serializers import Days, Document, Flag, Input, Output, Slug, Text, TextOrNull, Time
from survey_platform.responses.serializers import VersionDocument, VersionNumber
from visits import selectors
from visits.models import Visit
from visits.states import Status


class InterviewBody(Input):
    slug = Slug()
    title = Text(max_length=255)
    definition = Document()
    allow_guests = Flag(default=False)
    retention_days = Days()
    draft_retention_days = Days()


class VisitBody(Input):
    interview = Text()
    locale = Text(max_length=40, default=None)


class ActionBody(Input):
    action_name = Text(source="action")
    responses = Document()
    state_name = Text(default=None)


class VisitFilters(django_filters.FilterSet):
    interview = django_filters.CharFilter("interview__slug", help_text="A slug. Its creator gets all of its visits.")
    status = django_filters.ChoiceFilter(choices=Status.choices)


class ListedInterview(Output):
    id = serializers.IntegerField()
    slug = serializers.CharField()
    title = serializers.CharField()
    version: serializers.IntegerField = serializers.IntegerField(source="version.number")
    allow_guests = serializers.BooleanField()
    retention_days = serializers.IntegerField(required=False)
    draft_retention_days = serializers.IntegerField(required=False)
    created_at = Time()


class WholeInterview(ListedInterview):
    version = VersionNumber()
    definition = VersionDocument()


class InterviewPage(Output):
    interviews = ListedInterview(source="items", many=True)
    pagination = Pagination(source="*")


class StartedVisit(Output):
    id = serializers.CharField()
    guest_token = serializers.CharField(required=False)


class WholeVisit(Output):
    id = serializers.CharField()
    interview = serializers.CharField(source="interview.slug")
    version = VersionNumber()
    status = serializers.ChoiceField(Status.values)
    ending = TextOrNull()
    answers = serializers.SerializerMethodField()

    def get_answers(self, visit: Visit) -> dict[str, Any]:
        return selectors.values_of(visit)


class VisitPage(Output):
    visits = WholeVisit(source="items", many=True)
    pagination = Pagination(source="*")


# The serializers below only describe the result of `interaction` for the OpenAPI schema.


class ContentOption(Output):
    option_label = serializers.CharField()
    option_value = serializers.JSONField()


class Content(Output):
    content_type = serializers.ChoiceField(
        ["display_text", "display_html", "boolean_input", "select_input", "free_text_input"]
    )
    content_name = serializers.CharField()
    content_label = serializers.CharField(required=False)
    display_text = serializers.CharField(required=False)
    display_html = serializers.CharField(required=False)
    required = serializers.BooleanField(required=False)  # type: ignore[assignment]
    exclusive = serializers.BooleanField(required=False)
    max_length = serializers.IntegerField(required=False)
    options = ContentOption(many=True, required=False)
    value = serializers.JSONField(required=False)


class ActionLabel(Output):
    action_label = serializers.CharField()


# The screen that a visit has reached: what it shows and asks, and the actions that the respondent can take.
class Interaction(Output):
    state_name = serializers.CharField()
    title = serializers.CharField()
    content = Content(many=True)
    actions = serializers.DictField(child=ActionLabel())
