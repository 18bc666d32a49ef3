from typing import Any

from django.contrib import admin
from django.db.models import QuerySet, Sum
from django.http import HttpRequest
from django.template.loader import render_to_string

from lifecycle import selectors
from lifecycle.admin.results import SurveyResultsAdmin
from lifecycle.models import Survey, SurveyResponse
from lifecycle.services import surveys
from lifecycle.states import SurveyStatus
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.buttons import button
from survey_platform.admin.filters import RecentFilter
from survey_platform.admin.labels import status_badge
from survey_platform.admin.links import link, list_of
from survey_platform.forms import LongTextField, changes_in
from survey_platform.questionnaires.forms import DefinitionForm


class SurveyFilter(RecentFilter):
    title = parameter_name = "survey"

    def rows(self, user: User) -> QuerySet[Survey]:
        return selectors.managed_surveys(user)


class SurveyForm(DefinitionForm):
    description = LongTextField(required=False, rows=3)
    closing_text = LongTextField(required=False, rows=2, help_text="Shown at the end.")


class SurveyAdmin(SurveyResultsAdmin):
    form = SurveyForm
    list_display = ["title", "state", "completed", "creator", "created_at"]
    list_filter = ["status"]
    search_fields = ["title"]
    readonly_fields = ["state", "version", "creator", "collector_table"]
    _editable: list[Any] = [
        ("Questions", {"fields": ["title", "description", "definition"]}),
        (
            "Who can answer, and when",
            {"fields": ["identity_mode", "one_response_per", "response_limit", "opens_at", "closes_at"]},
        ),
        ("Its pages", {"fields": ["accent_colour", "closing_text", "redirect_url"]}),
        ("Unfinished responses", {"fields": ["abandon_after_minutes", "allow_resume"]}),
    ]

    def get_fieldsets(self, request: HttpRequest, obj: Survey | None = None) -> list[Any]:
        return [(None, {"fields": self.readonly_fields}), *self._editable] if obj else self._editable

    def get_readonly_fields(self, request: HttpRequest, obj: Survey | None = None) -> list[Any]:
        return [*self.readonly_fields, *(["identity_mode"] if obj and obj.has_responses else [])]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Survey]:
        rows = selectors.managed_surveys(user_of(request)).select_related("creator")
        return rows.annotate(completed_count=Sum("collectors__response_count", default=0))

    def has_delete_permission(self, request: HttpRequest, obj: Survey | None = None) -> bool:
        return super().has_delete_permission(request, obj) and not (obj and obj.has_responses)

    def save_model(self, request: HttpRequest, obj: Survey, form: Any, change: bool) -> None:
        if change:
            surveys.update_survey(actor=user_of(request), survey_id=obj.pk, **changes_in(form))
        else:
            obj.pk = surveys.create_survey(actor=user_of(request), **form.cleaned_data).pk

    def delete_model(self, request: HttpRequest, obj: Survey) -> None:
        surveys.delete_survey(actor=user_of(request), survey_id=obj.pk)

    @admin.display(description="status", ordering="status")
    def state(self, survey: Survey) -> str:
        return status_badge(survey.status)

    @admin.display(description="completed responses")
    def completed(self, survey: Any) -> str:
        return link(list_of(SurveyResponse, survey=survey.pk, status="completed"), survey.completed_count)

    @admin.display(description="responses")
    def collector_table(self, survey: Survey) -> str:
        return render_to_string("admin/lifecycle/collectors.html", {"tally": selectors.tally(survey)})

    @button("Publish", permission="lifecycle.change_survey", shown=lambda s: s.status != SurveyStatus.PUBLISHED)
    def publish(self, request: HttpRequest, survey: Survey) -> str:
        surveys.publish_survey(actor=user_of(request), survey_id=survey.pk)
        return "The survey is published: its active collectors take responses."

    @button(
        "Close the survey", permission="lifecycle.change_survey", shown=lambda s: s.status == SurveyStatus.PUBLISHED
    )
    def close(self, request: HttpRequest, survey: Survey) -> str:
        surveys.close_survey(actor=user_of(request), survey_id=survey.pk)
        return "The survey is closed."
