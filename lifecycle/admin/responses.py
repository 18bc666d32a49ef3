from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from lifecycle import selectors
from lifecycle.admin.collectors import CollectorFilter
from lifecycle.admin.surveys import SurveyFilter
from lifecycle.models import SurveyResponse
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ReadOnlyAdmin
from survey_platform.admin.labels import status_badge
from survey_platform.questionnaires.transcript import transcript


class ResponseAdmin(ReadOnlyAdmin[SurveyResponse]):
    list_display = ["__str__", "survey", "state", "who", "collector", "started_at", "completed_at"]
    list_filter = ["status", SurveyFilter, CollectorFilter, "started_at"]
    list_select_related = ["survey", "collector", "respondent", "invitation"]
    search_fields = ["number__exact"]
    search_help_text = "Search by a response's number."
    ordering = ["-number"]
    fieldsets = [
        (None, {"fields": ["survey", "state", "who"]}),
        ("Answers", {"fields": ["questions"], "classes": ["bare"]}),
        (
            "Details",
            {"fields": ["collector", "version", "session_id", "started_at", "last_activity_at", "completed_at"]},
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[SurveyResponse]:
        return selectors.managed_responses(user_of(request))

    @admin.display(description="status")
    def state(self, response: SurveyResponse) -> str:
        return status_badge(response.status)

    @admin.display(description="respondent")
    def who(self, response: SurveyResponse) -> str:
        return str(response.respondent or response.invitation or "Guest")

    @admin.display(description="answers")
    def questions(self, response: SurveyResponse) -> str:
        flow = selectors.flow_of(response)
        if response.values is None:
            return transcript(flow, flow.values(finished=False), is_whole=False)
        return transcript(flow, response.values)
