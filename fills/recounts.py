"""Recounts every balance from the ledger. Each check is one statement, so it sees one moment of a live site."""

from collections.abc import Iterator
from typing import Any

from django.db.models import BigIntegerField, Case, F, Func, OuterRef, Q, QuerySet, Subquery, Sum, When
from django.db.models.functions import Coalesce

from fills.models import Fill, Movement, Wallet
from fills.states import EARNINGS, Account, FillStatus, Kind


def _total(rows: QuerySet[Any], field: str = "amount") -> Coalesce:
    total = rows.order_by().values_list(Func(field, function="SUM", output_field=BigIntegerField()))
    return Coalesce(Subquery(total), 0)


def _moved(**conditions: Any) -> Coalesce:
    return _total(Movement.objects.filter(**conditions))


def _of_its_movements(**conditions: Any) -> Sum:
    """By a join: for a subquery, PostgreSQL may read a whole partial index once for every fill."""
    which = Q(**{f"movements__{name}": value for name, value in conditions.items()})
    return Sum("movements__amount", filter=which, default=0, output_field=BigIntegerField())


def _reward_if(condition: Q) -> Case:
    return Case(When(condition, then="listing__reward_points"), default=0, output_field=BigIntegerField())


def miscounted_wallets() -> Iterator[str]:
    wallets = Wallet.objects.annotate(
        balance=_moved(payee=OuterRef("pk")) - _moved(payer=OuterRef("pk")),
        earned=_moved(payee=OuterRef("pk"), kind__in=EARNINGS),
    )
    for each in wallets.exclude(points=F("balance"), activity_points=F("earned")):
        yield (
            f"user {each.pk} stores {each.points} points and {each.activity_points} of activity; "
            f"the ledger says {each.balance} and {each.earned}"
        )


def miscounted_fills() -> Iterator[str]:
    """A pending fill holds its reward, an approved one was paid it, and no other has anything."""
    fills = Fill.objects.annotate(
        held=_of_its_movements(destination=Account.HOLD) - _of_its_movements(source=Account.HOLD),
        paid=_of_its_movements(kind=Kind.PAYOUT),
        won=_of_its_movements(kind=Kind.APPEAL),
    )
    right = Q(
        held=_reward_if(Q(status=FillStatus.PENDING)),
        paid=_reward_if(Q(status=FillStatus.APPROVED)),
        won=_reward_if(Q(paid_on_appeal=True)),
        points_awarded=F("paid"),
    )
    for each in fills.exclude(right):
        yield (
            f"{each.status} fill {each.pk} stores {each.points_awarded} awarded; "
            f"the ledger says {each.held} held, {each.paid} paid and {each.won} paid on appeal"
        )


def unbalanced_whole() -> Iterator[str]:
    """What the site has given out is all in wallets or held for pending fills."""
    held = _total(Fill.objects.filter(status=FillStatus.PENDING), "listing__reward_points")
    site = _moved(destination=Account.SITE) - _moved(source=Account.SITE)
    if whole := Movement.objects.values_list(site + held + _total(Wallet.objects.all(), "points"), flat=True).first():
        yield f"the site's account, the wallets and the holds sum to {whole}, not 0"
