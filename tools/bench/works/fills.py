"""Workloads that submit fills and review them."""

from django.db import transaction
from django.db.models import Count, F

from fills.models import Fill, Listing, Movement, Wallet
from fills.services import fills, listings, points
from fills.states import FillStatus, Kind
from survey_platform.accounts.models import User
from tools.bench.works.base import DISTINCT_REQUESTS, HASHED_ID, Request, Work, create_users
from tools.seeding import copy_rows


class Market:
    """Seeds publishers, fillers, and fills that wait for review with their rewards held."""

    @transaction.atomic
    def __init__(self, owner: User, rows: int) -> None:
        self.publishers, self.fillers, self.copies = create_users(20), create_users(min(rows, DISTINCT_REQUESTS)), 0
        for publisher in self.publishers:
            points.adjust_points(actor=owner, user_id=publisher.pk, amount=10**9, reason="For measuring")
        self.listing = listings.publish_listing(
            actor=next(iter(self.publishers)), title="Listed", link="https://example.org/survey", reward_points=1
        )
        for filler in self.fillers:
            fills.submit_fill(actor=filler, listing_id=self.listing.pk, duration_seconds=90)
        self.add_pending(rows - len(self.fillers))

    def add_listings(self, count: int) -> range:
        numbers = range(self.copies + 1, self.copies + count + 1)
        listing = Listing.objects.filter(pk=self.listing.pk)
        copy_rows(listing, count, first=numbers.start, id="'s_' || n", publisher_id=self._spread("publisher_id"))
        self.copies += count
        return numbers

    @transaction.atomic
    def add_pending(self, count: int) -> None:
        numbers = self.add_listings(-(-count // len(self.fillers)))
        times, same = len(numbers), {"first": numbers.start, "listing_id": "'s_' || n"}
        holds, last = Movement.objects.filter(fill__listing=self.listing), Movement.objects.latest("pk").pk
        copy_rows(self.listing.fills.all(), times, id=HASHED_ID, **same)  # type: ignore[arg-type]
        copy_rows(holds, times, fill_id="MD5(fill_id || n)", payer_id=self._spread("payer_id"), **same)  # type: ignore[arg-type]
        new = Movement.objects.filter(pk__gt=last, kind=Kind.HOLD)
        for payer, held in new.values_list("payer").annotate(Count("pk")):
            Wallet.objects.filter(pk=payer).update(points=F("points") - held)

    def _spread(self, column: str) -> str:
        return f"{column} + n %% {len(self.publishers)}"


class Filling(Work):
    name, marker, is_single_use = "A fill", '"status":"pending"', True

    def __init__(self, market: Market) -> None:
        self.market = market

    def requests(self, count: int) -> list[Request]:
        numbers = self.market.add_listings(-(-count // len(self.market.fillers)))
        return [
            Request.of("POST", f"/api/v1/surveys/s_{number}/fills", {"duration_seconds": 120}, token)
            for token in self.market.fillers.values()
            for number in numbers
        ]

    def stored(self) -> int:
        return Fill.objects.count()


class Review(Work):
    name, marker, is_single_use = "A review", '"status":"approved"', True

    def __init__(self, market: Market) -> None:
        self.market = market

    def requests(self, count: int) -> list[Request]:
        pending = Fill.objects.filter(status=FillStatus.PENDING).exclude(listing=self.market.listing).order_by("pk")
        if lacking := count - pending[:count].count():
            self.market.add_pending(lacking)
        token_of = {user.pk: token for user, token in self.market.publishers.items()}
        return [
            Request.of("POST", f"/api/v1/fills/{key}/review", {"status": "approved"}, token_of[publisher])
            for key, publisher in pending.values_list("pk", "listing__publisher")[:count]
        ]

    def stored(self) -> int:
        return Fill.objects.filter(status=FillStatus.APPROVED).count()
