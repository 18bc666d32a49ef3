from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.contrib.admin.helpers import ActionForm
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html_join

from fills import hosting, rules, selectors
from fills.models import Fill, Listing
from fills.services import fills, listings
from fills.states import FillStatus, ListingStatus
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ReadOnlyAdmin
from survey_platform.admin.buttons import button
from survey_platform.admin.columns import related_list_column, status_column, text_column
from survey_platform.admin.filters import queue_filter, recent_filter
from survey_platform.admin.labels import duration, status_badge
from survey_platform.admin.links import link
from survey_platform.pages.forms import LongTextField
from survey_platform.responses.transcript import transcript
from survey_platform.tables.admin.transfers import ExportAdmin


def describe_duration(fill: Fill, medians: dict[str, float]) -> str:
    taken = "Not given" if fill.duration_seconds is None else duration(fill.duration_seconds)
    return f"{taken} (median {duration(medians[fill.listing_id])})" if fill.listing_id in medians else taken


def render_answers(fill: Fill) -> str:
    hosted = hosting.answers_by_fill([fill]).get(fill.pk)
    if hosted is None:
        return link(
            fill.listing.link, "The answers are with the survey, on another site. The filler reports the duration."
        )
    flags = format_html_join(
        "", '<p class="notice" dir="auto">Flagged: {}</p>', ([flag.reason] for flag in hosted.flags)
    )
    return flags + transcript(hosted.flow, hosted.values)


class ListingAdmin(ReadOnlyAdmin[Listing]):
    list_display = ["title", "state", "reward_points", "publisher", "created_at"]
    search_fields = ["title"]
    fields = [
        "state",
        "is_offered",
        "its_fills",
        "publisher",
        "about",
        "survey",
        "reward_points",
        "estimated_minutes",
        "deadline",
        "created_at",
    ]
    state = status_column()
    its_fills = related_list_column("fills", "See its fills", Fill, "listing")
    about = text_column("description", "description")
    visible_rows = staticmethod(selectors.managed_listings)

    @admin.display(description="offered")
    def is_offered(self, listing: Any) -> str:
        if listing.status == ListingStatus.PAUSED:
            return f"No. {rules.why_paused(reward=listing.reward_points, points=listing.publisher_points)}"
        return "Yes" if listing.status == ListingStatus.ACTIVE else "No"

    @admin.display(description="survey")
    def survey(self, listing: Listing) -> str:
        return link(listing.link, listing.link) if listing.link else f"Survey {listing.hosted_survey_id} on this site"

    @button("Close the listing", permission="fills.view_listing", shown=lambda listing: not listing.is_closed)
    def close(self, request: HttpRequest, listing: Listing) -> str:
        listings.close_listing(actor=user_of(request), listing_id=listing.pk)
        return "The listing is closed. Its pending fills can still be reviewed."


ListingFilter = recent_filter("listing", selectors.managed_listings, has_text_keys=True)


class ReasonForm(forms.Form):
    reason = LongTextField(required=False, help_text="The filler sees it.")


class ReviewActionForm(ActionForm):
    reason = forms.CharField(label="Reason, if any:", required=False, max_length=settings.MAX_TEXT_LENGTH)


def _is_reviewable(fill: Any) -> bool:
    return bool(fill.status == FillStatus.PENDING and fill.publisher_is_viewing)


class FillAdmin(ExportAdmin[Fill], ReadOnlyAdmin[Fill]):
    export_name = "fills"
    list_display = ["filler_name", "listing", "state", "duration", "created_at"]
    list_filter = [queue_filter(selectors.fills_to_review), "status", ListingFilter]
    search_fields = ["filler__name", "listing__title", "id__exact"]
    actions = ["approve_selected", "reject_selected"]
    action_form = ReviewActionForm
    fieldsets = [
        (
            None,
            {
                "fields": [
                    "listing",
                    "state",
                    "duration",
                    "created_at",
                    "reviewed_at",
                    "points_awarded",
                    "review_reason",
                    "appealed",
                ]
            },
        ),
        ("Answers", {"fields": ["answers"], "classes": ["bare"]}),
    ]
    state = status_column(is_sortable=True)
    review_reason = text_column("reason", "reason")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Fill]:
        user = user_of(request)
        return selectors.managed_fills(user).annotate(publisher_is_viewing=Q(listing__publisher=user)).order_by()

    def get_ordering(self, request: HttpRequest) -> tuple[str, ...]:
        return ("created_at", "pk") if "waiting" in request.GET else selectors.NEWEST_FIRST

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        medians = selectors.median_durations({fill.listing_id for fill in changelist.result_list})
        for fill in changelist.result_list:
            fill.medians = medians
        return changelist

    @admin.display(description="filler")
    def filler_name(self, fill: Fill) -> str:
        return fill.filler_name

    @admin.display(description="duration", ordering="duration_seconds")
    def duration(self, fill: Any) -> str:
        return describe_duration(
            fill, fill.medians if hasattr(fill, "medians") else selectors.median_durations([fill.listing_id])
        )

    @admin.display(description="appeal")
    def appealed(self, fill: Fill) -> str:
        return status_badge(fill.appeal.status) if hasattr(fill, "appeal") else "-"

    @admin.display(description="answers")
    def answers(self, fill: Fill) -> str:
        return render_answers(fill)

    @button("Approve", permission="fills.view_fill", shown=_is_reviewable)
    def approve(self, request: HttpRequest, fill: Fill) -> str:
        return self._review(request, fill, FillStatus.APPROVED)

    @button("Reject…", permission="fills.view_fill", shown=_is_reviewable, asks=True)
    def reject(self, request: HttpRequest, fill: Fill) -> HttpResponse | str:
        form = ReasonForm(request.POST if request.method == "POST" else None)
        if not form.is_valid():
            return self.ask(request, fill, form, title="Reject", text="The held reward comes back to you.")
        return self._review(request, fill, FillStatus.REJECTED)

    @admin.action(description="Approve")
    def approve_selected(self, request: HttpRequest, rows: QuerySet[Fill]) -> None:
        self.for_each(request, rows, lambda fill: self._review(request, fill, FillStatus.APPROVED), done="Approved")

    @admin.action(description="Reject")
    def reject_selected(self, request: HttpRequest, rows: QuerySet[Fill]) -> None:
        self.for_each(request, rows, lambda fill: self._review(request, fill, FillStatus.REJECTED), done="Rejected")

    def _review(self, request: HttpRequest, fill: Fill, status: FillStatus) -> str:
        form = ReasonForm(request.POST)
        reason = form.cleaned_data["reason"] if form.is_valid() else ""
        fills.review_fill(actor=user_of(request), fill_id=fill.pk, status=status, reason=reason)
        return f"The fill is {status}."
