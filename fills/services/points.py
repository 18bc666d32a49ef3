"""The only code that changes a balance."""

from django.conf import settings
from django.db import transaction
from django.db.models import F

from fills import errors
from fills.models import Fill, Movement, Wallet
from fills.selectors import OVERSEE
from fills.states import EARNINGS, ENDS, Kind
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.audit import services as audit


def open_wallet(user_id: int) -> Wallet:
    """The user's wallet. The first call makes it, with the welcome points."""
    if wallet := Wallet.objects.filter(pk=user_id).first():
        return wallet
    with transaction.atomic():
        wallet, is_new = Wallet.objects.get_or_create(user_id=user_id)
        if is_new and settings.WELCOME_POINTS:
            move(Kind.WELCOME, settings.WELCOME_POINTS, payee_id=user_id)
            audit.record("fills.points.welcomed", wallet, actor=None, amount=settings.WELCOME_POINTS)
            wallet.refresh_from_db()
    return wallet


def lock_wallets(*user_ids: int) -> None:
    """Always in the same order, so that two users who pay each other cannot deadlock."""
    list(Wallet.objects.select_for_update().filter(pk__in=user_ids).order_by("pk").values_list("pk"))


def move(
    kind: Kind,
    amount: int,
    *,
    payer_id: int | None = None,
    payee_id: int | None = None,
    fill: Fill | None = None,
    reason: str = "",
) -> None:
    """Write one entry and the balances that it changes, in the caller's transaction. Raises `NotEnoughPoints`."""
    if payer_id and not Wallet.objects.filter(pk=payer_id, points__gte=amount).update(points=F("points") - amount):
        raise errors.NotEnoughPoints
    if payee_id:
        activity = amount if kind in EARNINGS else 0
        Wallet.objects.filter(pk=payee_id).update(
            points=F("points") + amount, activity_points=F("activity_points") + activity
        )
    source, destination = ENDS[kind]
    Movement.objects.create(
        kind=kind,
        amount=amount,
        source=source,
        destination=destination,
        payer_id=payer_id,
        payee_id=payee_id,
        fill=fill,
        listing_id=fill.listing_id if fill else None,
        reason=reason or kind.label,
    )


@transaction.atomic
def adjust_points(*, actor: User, user_id: int, amount: int, reason: str) -> None:
    """Grant points, or with a negative amount take them back."""
    require(actor, OVERSEE)
    wallet = open_wallet(user_id)
    if amount > 0:
        move(Kind.GRANT, amount, payee_id=user_id, reason=reason)
    else:
        move(Kind.TAKE_BACK, -amount, payer_id=user_id, reason=reason)
    audit.record("fills.points.adjusted", wallet, actor=actor, amount=amount)
