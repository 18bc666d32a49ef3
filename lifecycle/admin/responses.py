from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.contrib.admin.helpers import ActionForm
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html, format_html_join

from lifecycle import selectors
from lifecycle.admin.collectors import CollectorFilter
from lifecycle.admin.surveys import SurveyFilter
from lifecycle.models import SurveyResponse
from lifecycle.services import flags
from lifecycle.states import ResponseStatus, Verdict
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ReadOnlyAdmin
from survey_platform.admin.buttons import button
from survey_platform.admin.columns import button_action, text_column
from survey_platform.admin.labels import removal_notice, status_badge
from survey_platform.admin.links import change_url, link
from survey_platform.pages.forms import LongTextField
from survey_platform.responses.transcript import transcript
from survey_platform.tables.admin.transfers import ExportAdmin

_DECIDED = (Verdict.KEPT, Verdict.EXCLUDED)


class NoteForm(forms.Form):
    note = LongTextField(required=False, help_text="Why, for whoever looks at this later.")


class DecisionActionForm(ActionForm):
    note = forms.CharField(label="Note:", required=False, max_length=settings.MAX_TEXT_LENGTH)


class ResponseAdmin(ExportAdmin[SurveyResponse], ReadOnlyAdmin[SurveyResponse]):
    export_name = "survey-responses"
    list_display = ["__str__", "survey", "state", "answered_by", "collector", "started_at", "completed_at"]
    list_filter = ["status", "verdict", SurveyFilter, CollectorFilter, "started_at"]
    list_select_related = ["survey", "collector", "respondent", "invitation"]
    search_fields = ["number__exact"]
    search_help_text = "Search by a response's number."
    ordering = ["-number"]
    actions = ["keep_selected", "exclude_selected", "undo_selected"]
    action_form = DecisionActionForm
    review_note = text_column("note", "verdict_note")

    def get_list_display(self, request: HttpRequest) -> Any:
        return ["__str__", "survey", "review", "started_at"] if "verdict__exact" in request.GET else self.list_display

    def get_fieldsets(self, request: HttpRequest, obj: SurveyResponse | None = None) -> list[Any]:
        review = ["review", *(["review_note"] if obj.verdict_note else [])] if obj and obj.verdict else []
        details = ["collector", "version", "language", "session_id", "started_at", "last_activity_at", "completed_at"]
        return [
            (None, {"fields": ["survey", "state", "answered_by", *review]}),
            ("Answers", {"fields": ["questions"], "classes": ["bare"]}),
            ("Details", {"fields": details}),
        ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[SurveyResponse]:
        return selectors.managed_responses(user_of(request)).prefetch_related("flags")

    @admin.display(description="status")
    def state(self, response: SurveyResponse) -> str:
        return status_badge(Verdict.EXCLUDED if response.verdict == Verdict.EXCLUDED else response.status)

    @admin.display(description="review")
    def review(self, response: SurveyResponse) -> str:
        lines = [status_badge(response.verdict), *(flag.reason for flag in response.flags.all())]
        return format_html_join("", '<div class="flag" dir="auto">{}</div>', zip(lines)) if response.verdict else "-"

    @admin.display(description="respondent")
    def answered_by(self, response: SurveyResponse) -> str:
        return str(response.respondent or response.invitation or "Guest")

    @admin.display(description="answers")
    def questions(self, response: SurveyResponse) -> str:
        if response.forgotten_at:
            return removal_notice(response.forgotten_at)
        flow = selectors.flow_of(response)
        if response.values is None:
            return transcript(flow, flow.values(finished=False), is_whole=False)
        return transcript(flow, response.values)

    @button("Keep…", permission=selectors.MANAGE_OWN, shown=lambda row: row.verdict == Verdict.FLAGGED, asks=True)
    def keep(self, request: HttpRequest, response: SurveyResponse) -> HttpResponse | str:
        return self._ask(request, response, Verdict.KEPT, "Keep", "It stays in the results, and leaves the queue.")

    @button(
        "Exclude…",
        permission=selectors.MANAGE_OWN,
        shown=lambda row: row.status == ResponseStatus.COMPLETED and row.verdict in ("", Verdict.FLAGGED),
        asks=True,
    )
    def leave_out(self, request: HttpRequest, response: SurveyResponse) -> HttpResponse | str:
        text = "The results leave it out. Nothing is deleted, and you can undo this."
        return self._ask(request, response, Verdict.EXCLUDED, "Exclude", text)

    @button("Undo the decision", permission=selectors.MANAGE_OWN, shown=lambda row: row.verdict in _DECIDED)
    def undo(self, request: HttpRequest, response: SurveyResponse) -> str:
        flags.decide(actor=user_of(request), number=response.pk, verdict=None)
        return "The decision is undone. The response is in the results."

    @admin.action(description="Keep")
    def keep_selected(self, request: HttpRequest, rows: QuerySet[SurveyResponse]) -> None:
        self.for_each(request, rows, lambda row: self._decide(request, row, Verdict.KEPT), done="Kept")

    @admin.action(description="Exclude from the results")
    def exclude_selected(self, request: HttpRequest, rows: QuerySet[SurveyResponse]) -> None:
        self.for_each(request, rows, lambda row: self._decide(request, row, Verdict.EXCLUDED), done="Excluded")

    undo_selected = button_action(undo, done="Undone")

    def _ask(
        self, request: HttpRequest, response: SurveyResponse, verdict: Verdict, title: str, text: str
    ) -> HttpResponse | str:
        form = NoteForm(request.POST if request.method == "POST" else None, initial={"note": response.verdict_note})
        if not form.is_valid():
            return self.ask(request, response, form, title=title, text=text)
        done = self._decide(request, response, verdict)
        next_up = self.get_queryset(request).filter(verdict=Verdict.FLAGGED).order_by("-number").first()
        return format_html("{} {}", done, link(change_url(next_up), "Go to the next flagged one")) if next_up else done

    def _decide(self, request: HttpRequest, response: SurveyResponse, verdict: Verdict) -> str:
        form = NoteForm(request.POST)
        note = form.cleaned_data["note"] if form.is_valid() else ""
        flags.decide(actor=user_of(request), number=response.pk, verdict=verdict, note=note)
        return f"The response is {verdict}."
