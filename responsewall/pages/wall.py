from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_http_methods, require_POST

from responsewall import selectors
from responsewall.models import Campaign
from responsewall.pages.forms import ReplyForm, WallQueryForm
from responsewall.services import replies, votes
from responsewall.states import CampaignStatus, Level, Sort
from survey_platform.accounts.selectors import signed_in
from survey_platform.api import idempotency
from survey_platform.api.address import client_address
from survey_platform.api.failures import refusals_as_pages
from survey_platform.api.limits import ANONYMOUS_CREATIONS
from survey_platform.foundations.refusals import Refusal
from survey_platform.pages.forms import add_refusal

_PAGE_SIZE = 18


@require_http_methods(["GET", "HEAD", "POST"])
@cache_control(private=True, no_cache=True)
@refusals_as_pages
def wall(request: HttpRequest, slug: str) -> HttpResponse:
    campaign = selectors.public_campaign(slug)
    if request.method != "POST":
        return _render_wall(request, campaign, ReplyForm())
    form, refused = ReplyForm(request.POST), Refusal()
    if form.is_valid():
        try:
            messages.success(request, _submit(request, slug, form))
            return redirect(campaign)
        except Refusal as refusal:
            add_refusal(form, refused := refusal)
    response = _render_wall(request, campaign, form)
    response.status_code = refused.status
    for name, value in refused.headers.items():
        response[name] = value
    return response


@require_POST
@refusals_as_pages
def vote(request: HttpRequest, slug: str) -> HttpResponse:
    """Add or remove an upvote. The button says which, so that a double click does not undo the vote."""
    actor, address = signed_in(request.user), client_address(request)
    reply_id = request.POST.get("reply", "").replace("\0", "")
    if "remove" in request.POST:
        votes.remove_vote(actor=actor, reply_id=reply_id, address=address)
    else:
        if actor is None:
            ANONYMOUS_CREATIONS.spend(address)
        votes.add_vote(actor=actor, reply_id=reply_id, address=address)
    return redirect(reverse("wall", args=[slug], query=request.GET, fragment=reply_id))


def _submit(request: HttpRequest, slug: str, form: ReplyForm) -> str:
    address, values = client_address(request), form.cleaned_data

    def submit() -> bool:
        reply = replies.submit_reply(actor=signed_in(request.user), slug=slug, address=address, **values)
        return reply.token_sent_at is not None

    if idempotency.once_for_form(request, values, submit, admit=lambda: replies.admit_reply(address=address, **values)):
        return (
            "Thank you. We have asked the representative to verify it. It appears once they or a moderator confirm it."
        )
    if values["send_verification"]:
        return (
            "Thank you. That representative has had many mails from us today, so a moderator will look at it instead."
        )
    return "Thank you. The reply appears once a moderator has approved it."


def _render_wall(request: HttpRequest, campaign: Campaign, form: ReplyForm) -> HttpResponse:
    choices = WallQueryForm(request.GET)
    choices.is_valid()
    sort, level = choices.cleaned_data.get("sort") or Sort.RECENT, choices.cleaned_data.get("level")
    stats, number = selectors.wall_stats(campaign), choices.cleaned_data.get("page") or 1
    page = selectors.wall_page(campaign, stats, sort=sort, level=level, page=number, size=_PAGE_SIZE)
    context = {
        "campaign": campaign,
        "is_open": campaign.status == CampaignStatus.ACTIVE and campaign.show_wall,
        "stats": stats,
        "page": page,
        "upvoted": selectors.upvoted_among(page.items, signed_in(request.user), client_address(request)),
        "sort": sort,
        "sorts": Sort.choices,
        "level": level,
        "levels": [(value, label, stats.by_level[value]) for value, label in Level.choices],
        "form": form,
        "form_key": idempotency.new_form_key(),
    }
    return render(request, "responsewall/wall.html", context)
