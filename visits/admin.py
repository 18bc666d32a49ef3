from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from survey_platform.accounts.selectors import user_of
from survey_platform.admin.columns import related_list_column, status_column
from survey_platform.admin.filters import queue_filter, recent_filter
from survey_platform.admin.labels import removal_notice
from survey_platform.admin.links import public_link
from survey_platform.answering.contexts import PageTheme
from survey_platform.builder import documents
from survey_platform.builder.sharing import ShareLink
from survey_platform.builder.subjects import VersionedSubject
from survey_platform.pages.forms import LongTextField, changed_values
from survey_platform.questionnaires.definition import Definition, Document
from survey_platform.questionnaires.walk import Apart
from survey_platform.responses.transcript import transcript
from survey_platform.results.admin import ResultsAdmin
from survey_platform.tables.admin.transfers import ExportAdmin
from visits import rules, selectors
from visits.models import Interview, Visit
from visits.services import interviews, visits
from visits.states import Status


class InterviewSubject(VersionedSubject):
    row: Interview

    @property
    def apart(self) -> Apart:
        return rules.needs_own_screen

    @property
    def look(self) -> PageTheme:
        return PageTheme(self.row.title, can_cancel=True)

    @property
    def is_published(self) -> bool:
        return selectors.is_published(self.row)

    def definition(self, document: Document) -> Definition:
        definition = super().definition(document)
        rules.check_fits_the_contract(definition)
        return definition

    def publish(self, document: Document) -> None:
        interviews.update_interview(actor=self.actor, interview_slug=self.row.slug, definition=document)


@admin.register(Interview)
class InterviewAdmin(ResultsAdmin[Interview]):
    subject = InterviewSubject
    list_filter_of_responses = "interview"
    first_fields = ["title"]
    list_display = ["title", "slug", "allow_guests", "its_visits", "shortcuts", "creator"]
    search_fields = ["title", "slug"]
    readonly_fields = ["address", "version", "creator", "its_visits"]
    fields = [*readonly_fields, "title", "slug", "allow_guests", "retention_days", "draft_retention_days"]
    its_visits = related_list_column("visits", "See its visits", Visit, "interview")
    can_delete = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Interview]:
        return selectors.managed_interviews(user_of(request)).select_related("creator")

    def create(self, request: HttpRequest, **values: Any) -> Interview:
        slug = interviews.slug_for(values["title"])
        return interviews.create_interview(actor=user_of(request), definition=documents.blank(), slug=slug, **values)

    def update(self, request: HttpRequest, obj: Interview, form: forms.BaseForm) -> None:
        interviews.update_interview(actor=user_of(request), interview_slug=form.initial["slug"], **changed_values(form))

    def share(self, request: HttpRequest, obj: Interview) -> HttpResponse:
        if request.method == "POST":
            interviews.update_interview(actor=user_of(request), interview_slug=obj.slug, allow_guests=True)
            return redirect(request.path)
        context = {
            "address": ShareLink(settings.PUBLIC_URL + obj.get_absolute_url()),
            "is_published": InterviewSubject(obj, user_of(request)).is_published,
        }
        return self.tab(request, obj, "admin/visits/share.html", title="Share", **context)

    @admin.display(description="link")
    def address(self, interview: Interview) -> str:
        return public_link(interview.get_absolute_url()) if interview.slug else "-"


InterviewFilter = recent_filter("interview", selectors.managed_interviews)


class ReviewForm(forms.ModelForm[Visit]):
    is_reviewed = forms.BooleanField(label="Reviewed", required=False)
    note = LongTextField(required=False, help_text=Visit.note.field.help_text)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["is_reviewed"] = self.instance.reviewed_at is not None


@admin.register(Visit)
class VisitAdmin(ExportAdmin[Visit]):
    export_name = "visits"
    form = ReviewForm
    list_display = ["__str__", "interview", "state", "ending", "taken_by", "was_reviewed", "started_at"]
    list_filter = [queue_filter(selectors.visits_to_review), "status", InterviewFilter, "started_at"]
    search_fields = ["id__startswith", "user__email", "note"]
    actions = ["review_selected"]
    detail_fields = ["version", "language", "started_at", "acted_at"]
    readonly_fields = ["interview", "state", "ending", "taken_by", "answers", *detail_fields]
    fieldsets = [
        (None, {"fields": ["interview", "state", "ending", "taken_by"]}),
        ("Transcript", {"fields": ["answers"], "classes": ["bare"]}),
        ("Review", {"fields": ["is_reviewed", "note"]}),
        ("Details", {"fields": [*detail_fields], "classes": ["collapse"]}),
    ]
    state = status_column()
    can_add = False
    can_delete = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Visit]:
        rows = selectors.managed_visits(user_of(request)).select_related("user")
        return rows.reverse() if "waiting" in request.GET else rows

    def save_model(self, request: HttpRequest, obj: Visit, form: Any, change: bool) -> None:
        visits.review_visit(actor=user_of(request), visit_id=obj.pk, **changed_values(form))

    @admin.action(description="Mark as reviewed")
    def review_selected(self, request: HttpRequest, rows: QuerySet[Visit]) -> None:
        def review(visit: Visit) -> None:
            visits.review_visit(actor=user_of(request), visit_id=visit.pk, is_reviewed=True)

        self.for_each(request, rows, review, done="Reviewed")

    @admin.display(description="taken by")
    def taken_by(self, visit: Visit) -> str:
        return str(visit.user or "Guest")

    @admin.display(description="reviewed", boolean=True)
    def was_reviewed(self, visit: Visit) -> bool:
        return visit.reviewed_at is not None

    @admin.display(description="transcript")
    def answers(self, visit: Visit) -> str:
        if visit.forgotten_at:
            return removal_notice(visit.forgotten_at)
        is_completed = visit.status == Status.COMPLETED
        return transcript(selectors.flow_of(visit), selectors.values_of(visit), is_whole=is_completed)
