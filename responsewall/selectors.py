from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Count, F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from responsewall import errors, rules
from responsewall.models import Campaign, Reply, Vote, WallTotal
from responsewall.states import CampaignStatus, Level, ReplyStatus, Sort
from survey_platform.accounts.models import User
from survey_platform.api.address import network_of
from survey_platform.api.paging import Page
from survey_platform.foundations.database.statements import Select
from survey_platform.foundations.hashing import is_same_secret, keyed_hash
from survey_platform.foundations.texts import digest, folded

MODERATE = "responsewall.moderate"
NEWEST_FIRST = ("-created_at", "-id")
OLDEST_FIRST = ("created_at", "id")

_ORDERS: dict[str, tuple[str, ...]] = {
    Sort.RECENT: NEWEST_FIRST,
    Sort.UPVOTES: ("-upvote_count", *NEWEST_FIRST),
    Sort.VERIFIED: ("-is_verified", *NEWEST_FIRST),
}

_CAMPAIGNS = Select(Campaign)
_LOCKED_CAMPAIGNS = Select(Campaign, lock="FOR UPDATE")
_TOTALS = Select(WallTotal)
_REPLIES = Select(Reply, related="campaign")
_LOCKED_REPLIES = Select(Reply, related="campaign", lock="FOR UPDATE")
_APPROVED = {
    sort: Select(Reply, where=f"status = '{ReplyStatus.APPROVED}'", order_by=order, defer=["search_text"])
    for sort, order in _ORDERS.items()
}


def all_campaigns() -> QuerySet[Campaign]:
    return Campaign.objects.order_by(*NEWEST_FIRST)


def open_campaigns() -> QuerySet[Campaign]:
    return all_campaigns().filter(status=CampaignStatus.ACTIVE, show_wall=True)


def campaign_at(slug: str, *, lock: bool = False) -> Campaign:
    if campaign := (_LOCKED_CAMPAIGNS if lock else _CAMPAIGNS).one(slug=slug):
        return campaign
    raise errors.CampaignNotFound


def public_campaign(slug: str) -> Campaign:
    campaign = campaign_at(slug)
    if campaign.status == CampaignStatus.DRAFT:
        raise errors.CampaignNotFound
    return campaign


@dataclass(frozen=True)
class WallStats:
    total: int
    verified: int
    upvotes: int
    by_level: dict[str, int]

    def of_level(self, level: str | None) -> int:
        return self.by_level[level] if level else self.total


def wall_stats(campaign: Campaign) -> WallStats:
    totals = _TOTALS.all(campaign=campaign.pk) if campaign.show_wall else []
    by_level = dict.fromkeys(Level.values, 0) | {total.level: total.replies for total in totals}
    verified, upvotes = sum(total.verified for total in totals), sum(total.upvotes for total in totals)
    return WallStats(sum(by_level.values()), verified, upvotes, by_level)


def wall_page(
    campaign: Campaign, stats: WallStats, *, sort: str, level: str | None, page: int, size: int
) -> Page[Reply]:
    """Return a page of approved replies. The total comes from `stats`, and is 0 if the wall is hidden."""
    total, start = stats.of_level(level), (page - 1) * size
    filters = {"campaign": campaign.pk} | ({"level": level} if level else {})
    return Page(_APPROVED[sort].between(start, start + size, **filters) if start < total else [], page, size, total)


def all_replies() -> QuerySet[Reply]:
    return Reply.objects.select_related("campaign").order_by(*NEWEST_FIRST)


def pending_replies() -> QuerySet[Reply]:
    return Reply.objects.filter(status=ReplyStatus.PENDING).order_by(*OLDEST_FIRST)


def matching(replies: QuerySet[Reply], search: str) -> QuerySet[Reply]:
    return replies.filter(search_text__contains=folded(search.strip()))


def with_originals(replies: QuerySet[Reply]) -> QuerySet[Reply]:
    """Annotate each reply with `original_id`: the earliest older reply with the same text, if there is one."""
    earlier = Reply.objects.filter(text_digest=OuterRef("text_digest"), created_at__lt=OuterRef("created_at"))
    return replies.annotate(original_id=Subquery(earlier.order_by("created_at").values("pk")[:1]))


def reply_with(reply_id: str, *, lock: bool = False) -> Reply:
    if reply := (_LOCKED_REPLIES if lock else _REPLIES).one(pk=reply_id):
        return reply
    raise errors.ReplyNotFound


def reply_behind_link(reply_id: str, token: str, now: datetime, *, lock: bool = False) -> Reply:
    try:
        reply = reply_with(reply_id, lock=lock)
    except errors.ReplyNotFound:
        raise errors.InvalidLink from None
    if not is_same_secret(digest(token), reply.token_hash):
        raise errors.InvalidLink
    rules.check_link_not_expired(reply.token_sent_at, now)
    return reply


def voter(user: User | None, address: str) -> dict[str, Any]:
    """Return the `Vote` fields that identify this user or guest."""
    if user:
        return {"user": user}
    return {"user": None, "guest_key": keyed_hash("vote", network_of(address))}


def upvoted_among(replies: Iterable[Reply], user: User | None, address: str) -> set[str]:
    return set(Vote.objects.filter(reply__in=replies, **voter(user, address)).values_list("reply_id", flat=True))


def miscounted_replies() -> Iterator[str]:
    rows = Reply.objects.values_list("pk", "upvote_count").annotate(counted=Count("votes"))
    for pk, stored, counted in rows.exclude(upvote_count=F("counted")):
        yield f"reply {pk} stores {stored} and has {counted}"


def miscounted_totals() -> Iterator[str]:
    approved = Reply.objects.filter(campaign=OuterRef("campaign"), level=OuterRef("level"), status=ReplyStatus.APPROVED)
    sums = {"replies": Count("*"), "verified": Count("pk", filter=Q(is_verified=True)), "upvotes": Sum("upvote_count")}
    for name, summed in sums.items():
        counted = Coalesce(Subquery(approved.values("level").annotate(summed=summed).values("summed")), 0)
        for total in WallTotal.objects.annotate(counted=counted).exclude(counted=F(name)):
            yield f"the {total} stores {getattr(total, name)} {name} and has {total.counted}"
