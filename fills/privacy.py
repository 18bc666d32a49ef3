"""A person's data in this app. Erasure keeps the amounts, under the account's id, so that the ledger balances."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Q, QuerySet

from fills.models import Appeal, Fill, Listing, Movement, Wallet
from fills.states import AppealStatus, FillStatus, Kind
from survey_platform.privacy.holdings import Holding, Someone, as_exported, columns

_KEPT_WITHOUT_TEXT = "Kept, without what anyone wrote about them"


def responses_under_review() -> QuerySet[Any, Any]:
    """The numbers of the survey responses that a reviewer, or an admin on appeal, has yet to read."""
    undecided = Fill.objects.filter(Q(status=FillStatus.PENDING) | Q(appeal__status=AppealStatus.PENDING))
    return undecided.filter(response_number__isnull=False).values("response_number")


def holdings(person: Someone) -> Iterator[Holding]:
    yield Holding(
        "Listings",
        Listing.objects.filter(person.is_in("publisher")),
        columns("id", "title", "description", "link", "reward_points", "created_at"),
        lambda listings: listings.update(is_closed=True, title="Erased listing", description="", link=""),
        "Closed and emptied; their fills are still paid",
    )
    yield Holding(
        "Fills",
        Fill.objects.filter(person.is_in("filler")),
        as_exported("fills"),
        lambda fills: fills.update(reason=""),
        _KEPT_WITHOUT_TEXT,
    )
    yield Holding(
        "Reasons that they gave as a reviewer",
        Fill.objects.filter(person.is_in("listing__publisher")).exclude(reason=""),
        columns("id", "reason"),
        lambda fills: fills.update(reason=""),
    )
    yield Holding(
        "Appeals",
        Appeal.objects.filter(person.is_in("fill__filler")),
        columns("fill_id", "status", "reason", "note", "created_at"),
        lambda appeals: appeals.update(reason="", note=""),
        _KEPT_WITHOUT_TEXT,
    )
    yield Holding(
        "Ledger entries",
        Movement.objects.filter(person.is_in("payer", "payee")),
        as_exported("ledger"),
        lambda entries: entries.filter(kind__in=[Kind.GRANT, Kind.TAKE_BACK]).update(reason=""),
        _KEPT_WITHOUT_TEXT,
    )
    yield Holding(
        "Balance",
        Wallet.objects.filter(person.is_in("user")),
        columns("points", "activity_points"),
        lambda _: None,
        "Kept",
    )
