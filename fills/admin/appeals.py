from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from fills import selectors
from fills.admin.fills import describe_duration, render_answers
from fills.models import Appeal
from fills.services import appeals
from fills.states import AppealStatus
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ReadOnlyAdmin
from survey_platform.admin.buttons import button
from survey_platform.admin.columns import status_column, text_column
from survey_platform.admin.filters import queue_filter
from survey_platform.pages.forms import LongTextField


class NoteForm(forms.Form):
    note = LongTextField(required=False, help_text="The filler and the publisher see it.")


def _is_pending(appeal: Appeal) -> bool:
    return appeal.status == AppealStatus.PENDING


class AppealAdmin(ReadOnlyAdmin[Appeal]):
    list_display = ["__str__", "fill", "listing", "state", "created_at"]
    list_filter = [queue_filter(selectors.appeals_to_decide), "status"]
    fieldsets = [
        (None, {"fields": ["state", "fill", "listing", "duration", "rejection", "plea", "created_at", "decision"]}),
        ("Answers", {"fields": ["answers"], "classes": ["bare"]}),
    ]
    state = status_column(is_sortable=True)
    rejection = text_column("the publisher said", "fill.reason")
    plea = text_column("the filler says", "reason")
    decision = text_column("decision's note", "note")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Appeal]:
        return selectors.all_appeals().order_by("pk" if "waiting" in request.GET else "-pk")

    @admin.display(description="listing")
    def listing(self, appeal: Appeal) -> str:
        listing = appeal.fill.listing
        return f"{listing} ({listing.reward_points} points, from {listing.publisher})"

    @admin.display(description="duration")
    def duration(self, appeal: Appeal) -> str:
        medians = selectors.median_durations([appeal.fill.listing_id])
        return describe_duration(appeal.fill, medians)

    @admin.display(description="answers")
    def answers(self, appeal: Appeal) -> str:
        return render_answers(appeal.fill)

    @button("Uphold…", permission=selectors.OVERSEE, shown=_is_pending, asks=True)
    def uphold(self, request: HttpRequest, appeal: Appeal) -> HttpResponse | str:
        text = f"The publisher pays {appeal.fill.listing.reward_points} points. The review itself stays as it was."
        return self._decide(request, appeal, AppealStatus.UPHELD, "Uphold", text)

    @button("Dismiss…", permission=selectors.OVERSEE, shown=_is_pending, asks=True)
    def dismiss(self, request: HttpRequest, appeal: Appeal) -> HttpResponse | str:
        return self._decide(request, appeal, AppealStatus.DISMISSED, "Dismiss", "It cannot be appealed again.")

    def _decide(
        self, request: HttpRequest, appeal: Appeal, status: AppealStatus, title: str, text: str
    ) -> HttpResponse | str:
        form = NoteForm(request.POST if request.method == "POST" else None)
        if not form.is_valid():
            return self.ask(request, appeal, form, title=title, text=text)
        appeals.decide_appeal(actor=user_of(request), appeal_id=appeal.pk, status=status, **form.cleaned_data)
        return f"The appeal is {status}."
