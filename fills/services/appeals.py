from django.db import IntegrityError, transaction
from django.utils import timezone

from fills import errors, selectors, webhooks
from fills.models import Appeal, Fill
from fills.services import points
from fills.states import AppealStatus, FillStatus, Kind
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.outbox import services as outbox


@transaction.atomic
def appeal_fill(*, actor: User, fill_id: str, reason: str) -> Appeal:
    fill = selectors.locked_fill(fill_id)
    if fill.filler_id != actor.pk:
        raise errors.NotFiller
    if fill.status != FillStatus.REJECTED:
        raise errors.NotRejected
    try:
        appeal = Appeal.objects.create(fill=fill, reason=reason)
    except IntegrityError:
        raise errors.AlreadyAppealed from None
    audit.record("fills.appeal.made", appeal, actor=actor, owner_id=fill.listing.publisher_id, fill=fill.pk)
    return appeal


@transaction.atomic
def decide_appeal(*, actor: User, appeal_id: int, status: AppealStatus, note: str = "") -> None:
    """Uphold or dismiss an appeal. If it is upheld, the fill stays rejected but the publisher pays the reward."""
    require(actor, selectors.OVERSEE)
    fill = selectors.locked_fill(Appeal.objects.get(pk=appeal_id).fill_id)
    appeal, publisher_id = fill.appeal, fill.listing.publisher_id
    if actor.pk in (fill.filler_id, publisher_id):
        raise errors.PartyToAppeal
    if appeal.status != AppealStatus.PENDING:
        raise errors.AlreadyDecided
    if status is AppealStatus.UPHELD:
        _pay_upheld_appeal(fill)
    save_changes(appeal, {"status": status, "note": note, "decided_at": timezone.now()})
    audit.record(f"fills.appeal.{status}", appeal, actor=actor, owner_id=publisher_id, fill=fill.pk)


def _pay_upheld_appeal(fill: Fill) -> None:
    listing = fill.listing
    points.lock_wallets(listing.publisher_id, fill.filler_id)
    if selectors.has_filled(fill.filler_id, listing):
        raise errors.FilledAgain
    try:
        points.move(
            Kind.APPEAL, listing.reward_points, payer_id=listing.publisher_id, payee_id=fill.filler_id, fill=fill
        )
    except errors.NotEnoughPoints:
        raise errors.PublisherCannotPay from None
    save_changes(fill, {"paid_on_appeal": True})
    outbox.announce(webhooks.REVIEWED, listing, [fill.pk])
