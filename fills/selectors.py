from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from statistics import mean
from typing import Any

from django.conf import settings
from django.db.models import Case, Count, Exists, F, OuterRef, Q, QuerySet, Value, When, Window
from django.db.models.functions import RowNumber
from django.utils import timezone

from fills import errors, hosting
from fills.models import STANDING, Appeal, Fill, Listing, Movement
from fills.states import AppealStatus, FillStatus, ListingStatus
from survey_platform.accounts.models import User
from survey_platform.foundations.database.statements import Select

OVERSEE = "fills.oversee"
NEWEST_FIRST = ("-created_at", "-pk")

_LISTINGS = Select(Listing)
# The condition is `STANDING` in SQL, which lets the database use the index of `one_standing_fill`.
_STANDING_FILLS = Select(Fill, where="status IN ('pending', 'approved') OR paid_on_appeal")
_LOCKED_FILLS = Select(Fill, related="listing", lock="FOR NO KEY UPDATE")


def _listings() -> QuerySet[Any]:
    """All listings, annotated with `status`, `publisher_points` and `collector_token`."""
    status = Case(
        When(is_closed=True, then=Value(ListingStatus.CLOSED)),
        When(deadline__lte=timezone.now(), then=Value(ListingStatus.EXPIRED)),
        When(reward_points__gt=F("publisher_points"), then=Value(ListingStatus.PAUSED)),
        When(~hosting.is_open(), hosted_survey_id__isnull=False, then=Value(ListingStatus.PAUSED)),
        default=Value(ListingStatus.ACTIVE),
    )
    listings = Listing.objects.annotate(publisher_points=F("publisher__wallet__points"))
    return listings.annotate(status=status, collector_token=hosting.collector_token()).order_by(*NEWEST_FIRST)


def offered_listings(user: User) -> QuerySet[Any]:
    """The listings that a user may see. Only its publisher sees a paused listing."""
    return _listings().filter(Q(publisher=user) | ~Q(status=ListingStatus.PAUSED)).select_related("publisher")


def fillable_listings(user: User) -> QuerySet[Any]:
    filled = Fill.objects.filter(STANDING, listing=OuterRef("pk"), filler=user)
    return offered_listings(user).filter(~Exists(filled), status=ListingStatus.ACTIVE).exclude(publisher=user)


def managed_listings(user: User) -> QuerySet[Any]:
    listings = _listings().select_related("publisher")
    return listings if user.has_perm(OVERSEE) else listings.filter(publisher=user)


def listing_with(listing_id: str, *, with_status: bool = False) -> Listing:
    listing: Listing | None = _listings().filter(pk=listing_id).first() if with_status else _LISTINGS.one(pk=listing_id)
    if listing is None:
        raise errors.ListingNotFound
    return listing


def has_filled(user_id: int, listing: Listing) -> bool:
    return _STANDING_FILLS.one(listing=listing.pk, filler=user_id) is not None


def _fills() -> QuerySet[Fill]:
    return Fill.objects.select_related("listing", "filler", "appeal").order_by(*NEWEST_FIRST)


def own_fills(user: User) -> QuerySet[Fill]:
    return _fills().filter(filler=user)


def received_fills(user: User) -> QuerySet[Fill]:
    return _fills().filter(listing__publisher=user)


def managed_fills(user: User) -> QuerySet[Fill]:
    return _fills() if user.has_perm(OVERSEE) else received_fills(user)


def fills_to_review(user: User) -> QuerySet[Fill]:
    return received_fills(user).filter(status=FillStatus.PENDING)


def overdue_fills() -> QuerySet[Fill]:
    cutoff = timezone.now() - timedelta(days=settings.AUTO_APPROVE_DAYS)
    return Fill.objects.filter(status=FillStatus.PENDING, created_at__lte=cutoff).order_by("created_at")


def locked_fill(fill_id: str) -> Fill:
    if fill := _LOCKED_FILLS.one(pk=fill_id):
        return fill
    raise errors.FillNotFound


def median_durations(listing_ids: Iterable[str]) -> dict[str, float]:
    """Return each listing's median fill duration. The query fetches only the one or two middle rows of each."""
    timed = Fill.objects.filter(listing__in=listing_ids, duration_seconds__isnull=False).annotate(
        double_rank=2 * Window(RowNumber(), partition_by="listing", order_by="duration_seconds"),
        fill_count=Window(Count("*"), partition_by="listing"),
    )
    middles: defaultdict[str, list[float]] = defaultdict(list)
    middle = timed.filter(double_rank__gte=F("fill_count"), double_rank__lte=F("fill_count") + 2)
    for listing_id, seconds in middle.values_list("listing", "duration_seconds"):
        middles[listing_id].append(seconds or 0)
    return {listing_id: mean(seconds) for listing_id, seconds in middles.items()}


def all_appeals() -> QuerySet[Appeal]:
    return Appeal.objects.select_related("fill__listing__publisher", "fill__filler")


def appeals_to_decide(user: User) -> QuerySet[Appeal]:
    is_party = Q(fill__filler=user) | Q(fill__listing__publisher=user)
    return all_appeals().filter(status=AppealStatus.PENDING).exclude(is_party)


def points_log(user: User) -> QuerySet[Any]:
    """The ledger entries that changed the user's balance, newest first, each with its signed `delta`."""
    delta = Case(When(payee=user, then=F("amount") + 0), default=0 - F("amount"))
    return Movement.objects.filter(Q(payee=user) | Q(payer=user)).annotate(delta=delta).order_by("-pk")
