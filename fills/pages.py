"""The pages under `/tasks`, where users fill listings for points, publish their own and review the fills."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from fills import errors, hosting, rules, selectors
from fills.services import appeals, fills, listings, points
from fills.states import FillStatus, ListingStatus
from fills.wording import KINDS, REFUSALS, STATES
from survey_platform.accounts.pages.redirects import sign_in_required
from survey_platform.accounts.selectors import user_of
from survey_platform.api import idempotency
from survey_platform.api.converters import IdConverter
from survey_platform.api.double_clicks import deduplicate_posts
from survey_platform.api.paging import Page, paginate
from survey_platform.api.serializers import LARGEST_INTEGER
from survey_platform.foundations.refusals import Refusal
from survey_platform.foundations.texts import LONGEST_LINK, validate_link
from survey_platform.foundations.times import end_of
from survey_platform.pages.base import page
from survey_platform.pages.forms import LongTextField, add_refusal

_SESSION_KEY = "opened_listings"
_MAX_OPENED = 50


class ListingForm(forms.Form):
    title = forms.CharField(label=_("Title"), max_length=255)
    description = LongTextField(label=_("Description"), required=False, rows=3)
    link = forms.CharField(
        label=_("Link to the survey"), max_length=LONGEST_LINK, validators=[validate_link], widget=forms.URLInput
    )
    hosted_survey_id = forms.TypedChoiceField(
        label=_("Or one of your surveys here"), coerce=int, empty_value=None, required=False
    )
    reward_points = forms.IntegerField(label=_("Points for each fill"), min_value=0, max_value=LARGEST_INTEGER)
    estimated_minutes = forms.IntegerField(
        label=_("Minutes that it takes"), min_value=1, max_value=LARGEST_INTEGER, required=False
    )
    deadline = forms.DateField(
        label=_("Last day"), required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )

    def __init__(self, data: Any, hosts: list[tuple[int, str]]) -> None:
        super().__init__(data)
        self.fields["link"].required = not hosts
        self.fields["hosted_survey_id"].choices = [("", "—"), *hosts]  # type: ignore[attr-defined]
        if not hosts:
            del self.fields["hosted_survey_id"]

    def clean_deadline(self) -> datetime | None:
        day = self.cleaned_data["deadline"]
        return end_of(day) if day else None


class ReasonForm(forms.Form):
    reason = LongTextField(required=False)


def _render(request: HttpRequest, name: str, **context: Any) -> HttpResponse:
    wallet = points.open_wallet(user_of(request).pk)
    return render(request, f"fills/{name}.html", {"tab": name, "wallet": wallet, "states": STATES, **context})


def _paginate(request: HttpRequest, rows: QuerySet[Any]) -> Page[Any]:
    return paginate(rows, page=IdConverter().to_python(request.GET.get("page", "")) or 1, size=18)


def _run_with_message(request: HttpRequest, action: Callable[[], object], success: Any) -> bool:
    try:
        action()
    except Refusal as refusal:
        messages.error(request, str(REFUSALS.get(type(refusal), refusal.message)))
        return False
    messages.success(request, str(success))
    return True


def _posted_reason(request: HttpRequest) -> str:
    form = ReasonForm(request.POST)
    if not form.is_valid():
        raise Refusal(str(form.errors["reason"][0]))
    return str(form.cleaned_data["reason"])


def browse(request: HttpRequest) -> HttpResponse:
    return _render(request, "browse", page=_paginate(request, selectors.fillable_listings(user_of(request))))


def task(request: HttpRequest, listing_id: str) -> HttpResponse:
    """Show a listing, or submit a fill. The start time is kept in the session, where the filler cannot change it."""
    user, opened = user_of(request), request.session.get(_SESSION_KEY, {})
    try:
        listing = selectors.listing_with(listing_id, with_status=True)
    except errors.ListingNotFound:
        raise errors.ListingNotFound(_("There is no such task.")) from None
    if request.method != "POST":
        if listing_id not in opened:
            times = [*opened.items(), (listing_id, timezone.now().timestamp())]
            request.session[_SESSION_KEY] = dict(times[-_MAX_OPENED:])
        has_filled = selectors.has_filled(user.pk, listing)
        return _render(request, "task", listing=listing, has_filled=has_filled, key=idempotency.new_form_key())

    now = timezone.now().timestamp()
    seconds = round(now - opened.get(listing_id, now), 1)

    def submit() -> None:
        idempotency.once_for_form(
            request, {}, lambda: fills.submit_fill(actor=user, listing_id=listing_id, duration_seconds=seconds).pk
        )

    if not _run_with_message(request, submit, _("Handed in. The points arrive once it is approved.")):
        return redirect("task", listing_id)
        return redirect("task", listing_id)
    request.session[_SESSION_KEY] = {key: moment for key, moment in opened.items() if key != listing_id}
    return redirect("my-fills")


def own_fills(request: HttpRequest) -> HttpResponse:
    return _render(request, "mine", page=_paginate(request, selectors.own_fills(user_of(request))))


@require_POST
def appeal(request: HttpRequest, fill_id: str) -> HttpResponse:
    def send_appeal() -> None:
        if not _posted_reason(request):
            raise Refusal(_("Say why the rejection is wrong."))
        appeals.appeal_fill(actor=user_of(request), fill_id=fill_id, reason=_posted_reason(request))

    _run_with_message(request, send_appeal, _("Your appeal has been sent to an admin."))
    return redirect("my-fills")


def points_log(request: HttpRequest) -> HttpResponse:
    points.open_wallet(user_of(request).pk)
    return _render(request, "points", page=_paginate(request, selectors.points_log(user_of(request))), kinds=KINDS)


def publish(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = ListingForm(request.POST or None, hosting.survey_choices(user))
    if form.is_valid():
        try:
            idempotency.once_for_form(
                request, form.cleaned_data, lambda: listings.publish_listing(actor=user, **form.cleaned_data).pk
            )
            messages.success(request, str(_("Your listing is published.")))
            return redirect("my-listings")
        except Refusal as refusal:
            add_refusal(form, refusal)
    return _render(request, "publish", form=form, key=idempotency.new_form_key())


def own_listings(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    shown = _paginate(request, selectors.offered_listings(user).filter(publisher=user))
    for listing in shown.items:
        if listing.status == ListingStatus.PAUSED:
            listing.why = rules.why_paused(reward=listing.reward_points, points=listing.publisher_points)
    return _render(request, "listings", page=shown)


@require_POST
def close(request: HttpRequest, listing_id: str) -> HttpResponse:
    close_listing = partial(listings.close_listing, actor=user_of(request), listing_id=listing_id)
    _run_with_message(request, close_listing, _("The listing is closed."))
    return redirect("my-listings")


def fills_to_review(request: HttpRequest) -> HttpResponse:
    shown = _paginate(request, selectors.fills_to_review(user_of(request)).reverse())
    medians = selectors.median_durations({fill.listing_id for fill in shown.items})
    answers = hosting.answers_by_fill(shown.items)
    for fill in shown.items:
        fill.median, fill.hosted = medians.get(fill.listing_id), answers.get(fill.pk)
    return _render(request, "review", page=shown)


@require_POST
def review(request: HttpRequest, fill_id: str) -> HttpResponse:
    def review_fill() -> None:
        status = rules.clean_review_status(request.POST.get("status"))
        fills.review_fill(actor=user_of(request), fill_id=fill_id, status=status, reason=_posted_reason(request))

    is_approval = request.POST.get("status") == FillStatus.APPROVED
    success = _("Approved, and paid.") if is_approval else _("Rejected. The points are yours again.")
    _run_with_message(request, review_fill, success)
    return redirect("to-review")


_PAGES: list[tuple[str, Callable[..., HttpResponse], str]] = [
    ("", browse, "tasks"),
    ("/fills", own_fills, "my-fills"),
    ("/fills/<str:fill_id>/appeal", appeal, "appeal-fill"),
    ("/fills/<str:fill_id>/review", review, "review-fill"),
    ("/points", points_log, "my-points"),
    ("/new", publish, "publish-listing"),
    ("/listings", own_listings, "my-listings"),
    ("/review", fills_to_review, "to-review"),
    ("/<str:listing_id>", task, "task"),
    ("/<str:listing_id>/close", close, "close-listing"),
]

# The page that holds the button, for each route that takes only POST.
_PAGE_WITH_BUTTON = {"appeal-fill": "my-fills", "review-fill": "to-review", "close-listing": "my-listings"}

urlpatterns = [
    path(
        f"tasks{route}",
        page(deduplicate_posts(sign_in_required(view, pressed_on=_PAGE_WITH_BUTTON.get(name, "")))),
        name=name,
    )
    for route, view, name in _PAGES
]
