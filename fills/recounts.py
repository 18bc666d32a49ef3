"""Checks every balance against the ledger. Each check is one SQL statement, so it is consistent on a live site."""

from collections.abc import Iterator
from typing import Any

from django.db.models import BigIntegerField, Case, F, Func, OuterRef, Q, QuerySet, Subquery, Sum, When
from django.db.models.functions import Coalesce

from fills.models import Fill, Movement, Wallet
from fills.states import EARNINGS, Account, FillStatus, Kind


def _total(rows: QuerySet[Any], field: str = "amount") -> Coalesce:
    total = rows.order_by().values_list(Func(field, function="SUM", output_field=BigIntegerField()))
    return Coalesce(Subquery(total), 0)


def _sum_movements(**conditions: Any) -> Coalesce:
    return _total(Movement.objects.filter(**conditions))


def _sum_for_fill(**conditions: Any) -> Sum:
    """Sum a fill's movements with a join. With a subquery, PostgreSQL may read a whole partial index for every fill."""
    condition = Q(**{f"movements__{name}": value for name, value in conditions.items()})
    return Sum("movements__amount", filter=condition, default=0, output_field=BigIntegerField())


def _reward_if(condition: Q) -> Case:
    return Case(When(condition, then="listing__reward_points"), default=0, output_field=BigIntegerField())


def miscounted_wallets() -> Iterator[str]:
    wallets = Wallet.objects.annotate(
        balance=_sum_movements(payee=OuterRef("pk")) - _sum_movements(payer=OuterRef("pk")),
        earned=_sum_movements(payee=OuterRef("pk"), kind__in=EARNINGS),
    )
    for wallet in wallets.exclude(points=F("balance"), activity_points=F("earned")):
        yield (
            f"user {wallet.pk} stores {wallet.points} points and {wallet.activity_points} of activity; "
            f"the ledger says {wallet.balance} and {wallet.earned}"
        )


def miscounted_fills() -> Iterator[str]:
    """Report fills that break the rule: points are held while pending, paid on approval or appeal, and otherwise 0."""
    fills = Fill.objects.annotate(
        held=_sum_for_fill(destination=Account.HOLD) - _sum_for_fill(source=Account.HOLD),
        paid=_sum_for_fill(kind=Kind.PAYOUT),
        won=_sum_for_fill(kind=Kind.APPEAL),
    )
    is_correct = Q(
        held=_reward_if(Q(status=FillStatus.PENDING)),
        paid=_reward_if(Q(status=FillStatus.APPROVED)),
        won=_reward_if(Q(paid_on_appeal=True)),
        points_awarded=F("paid"),
    )
    for fill in fills.exclude(is_correct):
        yield (
            f"{fill.status} fill {fill.pk} stores {fill.points_awarded} awarded; "
            f"the ledger says {fill.held} held, {fill.paid} paid and {fill.won} paid on appeal"
        )


def unbalanced_ledger() -> Iterator[str]:
    """Report a difference between the points that the site has issued and those in wallets or held for fills."""
    held = _total(Fill.objects.filter(status=FillStatus.PENDING), "listing__reward_points")
    site = _sum_movements(destination=Account.SITE) - _sum_movements(source=Account.SITE)
    in_wallets = _total(Wallet.objects.all(), "points")
    if difference := Movement.objects.values_list(site + held + in_wallets, flat=True).first():
        yield f"the site's account, the wallets and the holds sum to {difference}, not 0"
