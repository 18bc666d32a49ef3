"""The only code that changes a balance."""

from django.conf import settings
from django.db import transaction

from fills import errors
from fills.models import Fill, Movement, Wallet
from fills.selectors import OVERSEE
from fills.states import EARNINGS, ENDS, FIXED_REASONS, Kind
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.audit import services as audit
from survey_platform.foundations.database.statements import Select, write

_WALLETS = Select(Wallet)
_LOCKED_WALLETS = Select(Wallet, lock="FOR UPDATE")
_PAY = "UPDATE fills_wallet SET points = points - %s WHERE user_id = %s AND points >= %s"
_RECEIVE = "UPDATE fills_wallet SET points = points + %s, activity_points = activity_points + %s WHERE user_id = %s"


def open_wallet(user_id: int) -> Wallet:
    """Return the user's wallet. The first call creates it and grants the welcome points."""
    if wallet := _WALLETS.one(pk=user_id):
        return wallet
    with transaction.atomic():
        wallet, is_new = Wallet.objects.get_or_create(user_id=user_id)
        if is_new and settings.WELCOME_POINTS:
            move(Kind.WELCOME, settings.WELCOME_POINTS, payee_id=user_id)
            audit.record("fills.points.welcomed", wallet, actor=None, amount=settings.WELCOME_POINTS)
            wallet.refresh_from_db()
    return wallet


def lock_wallets(*user_ids: int) -> None:
    """Lock wallets in the order of their user ids, so that two users who pay each other cannot deadlock."""
    for user_id in sorted(set(user_ids)):
        _LOCKED_WALLETS.one(pk=user_id)


def move(
    kind: Kind,
    amount: int,
    *,
    payer_id: int | None = None,
    payee_id: int | None = None,
    fill: Fill | None = None,
    reason: str = "",
) -> None:
    """Write a ledger entry and update the balances, in the caller's transaction. Raises `NotEnoughPoints`."""
    if payer_id and not write(_PAY, amount, payer_id, amount):
        raise errors.NotEnoughPoints
    if payee_id:
        write(_RECEIVE, amount, amount if kind in EARNINGS else 0, payee_id)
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
        reason=reason or FIXED_REASONS.get(kind, kind.label),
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
