from contextlib import suppress

from django.db import IntegrityError, transaction
from django.utils import timezone

from fills import errors, hosting, rules, selectors, webhooks
from fills.models import Fill
from fills.services import points
from fills.states import FillStatus, Kind
from survey_platform.accounts.models import User
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.outbox import services as outbox


@transaction.atomic
def submit_fill(*, actor: User, listing_id: str, duration_seconds: object = None) -> Fill:
    """Create a pending fill and hold its reward. The checks run in the order that the contract gives."""
    listing = selectors.listing_with(listing_id)
    if listing.is_closed or (listing.deadline and listing.deadline <= timezone.now()):
        raise errors.ListingNotActive
    if listing.publisher_id == actor.pk:
        raise errors.OwnListing
    points.open_wallet(actor.pk)
    # The publisher's wallet lock serializes every change to who has a pending or paid fill of their listings.
    points.lock_wallets(listing.publisher_id)
    if selectors.has_filled(actor.pk, listing):
        raise errors.AlreadyFilled

    fill = Fill(listing=listing, filler=actor)
    if listing.hosted_survey_id is not None:
        response = hosting.unused_response(listing, actor)
        if response is None:
            raise errors.NotCompleted
        fill.response_number, duration_seconds = response
    fill.duration_seconds = rules.clean_duration(duration_seconds)
    try:
        fill.save(force_insert=True)
        if listing.reward_points:
            points.move(Kind.HOLD, listing.reward_points, payer_id=listing.publisher_id, fill=fill)
    except IntegrityError:
        raise errors.AlreadyFilled from None
    except errors.NotEnoughPoints:
        raise errors.ListingNotActive from None
    audit.record("fills.fill.submitted", fill, actor=actor, owner_id=listing.publisher_id, listing=listing.pk)
    return fill


@transaction.atomic
def review_fill(*, actor: User, fill_id: str, status: FillStatus, reason: str = "") -> Fill:
    """Approve or reject a fill. Only the listing's publisher may do so, not even an admin."""
    fill = selectors.locked_fill(fill_id)
    if fill.listing.publisher_id != actor.pk:
        raise errors.NotPublisher
    _apply_review(fill, status, reason, actor)
    return fill


def approve_overdue_fills() -> None:
    for fill_id in list(selectors.overdue_fills().values_list("pk", flat=True)):
        # The publisher, or another run of this task, may review the fill first.
        with suppress(errors.AlreadyReviewed), transaction.atomic():
            fill = selectors.locked_fill(fill_id)
            _apply_review(fill, FillStatus.APPROVED, "Approved because nobody reviewed it in time.", None)


def _apply_review(fill: Fill, status: FillStatus, reason: str, actor: User | None) -> None:
    if fill.status != FillStatus.PENDING:
        raise errors.AlreadyReviewed
    reward, publisher_id = fill.listing.reward_points, fill.listing.publisher_id
    if status is FillStatus.APPROVED:
        points.move(Kind.PAYOUT, reward, payee_id=fill.filler_id, fill=fill)
    elif reward:
        points.move(Kind.RELEASE, reward, payee_id=publisher_id, fill=fill)
    awarded = reward if status is FillStatus.APPROVED else 0
    save_changes(fill, {"status": status, "reason": reason, "points_awarded": awarded, "reviewed_at": timezone.now()})
    audit.record(f"fills.fill.{status}", fill, actor=actor, owner_id=publisher_id, points=awarded)
    outbox.announce(webhooks.REVIEWED, fill.listing, [fill.pk])
