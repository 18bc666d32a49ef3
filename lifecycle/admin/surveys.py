from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import pluralize
from django.template.loader import render_to_string

from lifecycle import selectors
from lifecycle.admin.building import NewCollectorForm, SurveySubject, share_context
from lifecycle.models import Survey, SurveyResponse
from lifecycle.services import surveys
from lifecycle.states import SurveyStatus, Verdict
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.buttons import button
from survey_platform.admin.columns import status_column
from survey_platform.admin.filters import recent_filter
from survey_platform.admin.forms import DayAndTimeField
from survey_platform.admin.links import changelist_url, link
from survey_platform.builder import documents
from survey_platform.pages.forms import LongTextField, changed_values
from survey_platform.results.admin import ResultsAdmin

SurveyFilter = recent_filter("survey", selectors.managed_surveys)


class SurveyForm(forms.ModelForm[Survey]):
    description = LongTextField(required=False, rows=3)
    closing_text = LongTextField(required=False, rows=2, help_text="Shown at the end.")
    opens_at = DayAndTimeField(required=False)
    closes_at = DayAndTimeField(required=False, is_an_end=True)


class SurveyAdmin(ResultsAdmin[Survey]):
    subject = SurveySubject
    list_filter_of_responses = "survey"
    first_fields = ["title"]
    form = SurveyForm
    list_display = ["title", "state", "completed", "shortcuts", "creator", "created_at"]
    list_filter = ["status"]
    search_fields = ["title"]
    readonly_fields = ["state", "version", "creator", "collector_table"]
    fieldsets = [
        (None, {"fields": [*readonly_fields]}),
        ("Introduction", {"fields": ["title", "description"]}),
        (
            "Who can answer, and when",
            {"fields": ["identity_mode", "one_response_per", "response_limit", "opens_at", "closes_at"]},
        ),
        ("Its pages", {"fields": ["accent_colour", "closing_text", "redirect_url"]}),
        ("Unfinished responses", {"fields": ["abandon_after_minutes", "allow_resume"]}),
        ("Forgetting", {"fields": ["retention_days", "draft_retention_days"]}),
    ]
    state = status_column(is_sortable=True)

    def get_readonly_fields(self, request: HttpRequest, obj: Survey | None = None) -> list[Any]:
        return [*self.readonly_fields, *(["identity_mode"] if obj and obj.has_responses else [])]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Survey]:
        rows = selectors.managed_surveys(user_of(request)).select_related("creator")
        return rows.annotate(completed_count=Sum("collectors__response_count", default=0))

    def has_delete_permission(self, request: HttpRequest, obj: Survey | None = None) -> bool:
        return super().has_delete_permission(request, obj) and not (obj and obj.has_responses)

    def create(self, request: HttpRequest, **values: Any) -> Survey:
        return surveys.create_survey(actor=user_of(request), definition=documents.blank(), **values)

    def update(self, request: HttpRequest, obj: Survey, form: forms.BaseForm) -> None:
        surveys.update_survey(actor=user_of(request), survey_id=obj.pk, **changed_values(form))

    def share(self, request: HttpRequest, obj: Survey) -> HttpResponse:
        form = NewCollectorForm(request.POST or None)
        if form.is_valid():
            collector = surveys.create_collector(actor=user_of(request), survey_id=obj.pk, **form.cleaned_data)
            return redirect(f"{request.path}#collector-{collector.pk}")
        return self.tab(request, obj, "admin/lifecycle/share.html", title="Share", form=form, **share_context(obj))

    def delete_model(self, request: HttpRequest, obj: Survey) -> None:
        surveys.delete_survey(actor=user_of(request), survey_id=obj.pk)

    def results_notice(self, subject: Survey) -> str:
        waiting = subject.responses.filter(verdict=Verdict.FLAGGED).count()
        text = f"{waiting:,} flagged {pluralize(waiting, 'response waits,responses wait')} for your decision"
        return (
            link(changelist_url(SurveyResponse, survey=subject.pk, verdict__exact=Verdict.FLAGGED), text)
            if waiting
            else ""
        )

    @admin.display(description="completed responses")
    def completed(self, survey: Any) -> str:
        return link(changelist_url(SurveyResponse, survey=survey.pk, status="completed"), survey.completed_count)

    @admin.display(description="responses")
    def collector_table(self, survey: Survey) -> str:
        return render_to_string("admin/lifecycle/collectors.html", {"tally": selectors.tally(survey)})

    @button("Reopen", permission="lifecycle.change_survey", shown=lambda row: row.status == SurveyStatus.CLOSED)
    def reopen(self, request: HttpRequest, survey: Survey) -> str:
        surveys.publish_survey(actor=user_of(request), survey_id=survey.pk)
        return "The survey is open again: its active collectors take responses."

    @button(
        "Close the survey", permission="lifecycle.change_survey", shown=lambda row: row.status == SurveyStatus.PUBLISHED
    )
    def close(self, request: HttpRequest, survey: Survey) -> str:
        surveys.close_survey(actor=user_of(request), survey_id=survey.pk)
        return "The survey is closed."
