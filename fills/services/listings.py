from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fills import errors, hosting, selectors
from fills.models import Listing
from fills.services.points import open_wallet
from survey_platform.accounts.models import User
from survey_platform.audit import services as audit
from survey_platform.foundations.refusals import Fault, Invalid


@transaction.atomic
def publish_listing(*, actor: User, **values: Any) -> Listing:
    """Create a listing. Publishing is free: the reward is held from the publisher each time a fill is submitted."""
    listing, points = Listing(publisher=actor, **values), open_wallet(actor.pk).points
    faults = []
    if bool(listing.link) == (listing.hosted_survey_id is not None):
        faults.append(Fault("link", _("Give either a link or a hosted survey.")))
    elif listing.hosted_survey_id is not None and not hosting.can_host(actor, listing.hosted_survey_id):
        faults.append(Fault("hosted_survey_id", "Must be one of your own surveys, and not anonymous_only."))
    if listing.reward_points > points:
        faults.append(
            Fault("reward_points", _("Must be at most the %(points)s points that you have.") % {"points": points})
        )
    if listing.deadline and listing.deadline <= timezone.now():
        faults.append(Fault("deadline", _("Must be in the future.")))
    if faults:
        raise Invalid(*faults)
    listing.save(force_insert=True)
    audit.record("fills.listing.published", listing, actor=actor, owner_id=actor.pk, reward=listing.reward_points)
    return listing


@transaction.atomic
def close_listing(*, actor: User, listing_id: str) -> None:
    """Stop a listing from accepting fills. Its pending fills can still be reviewed."""
    listing = selectors.listing_with(listing_id)
    if listing.publisher_id != actor.pk and not actor.has_perm(selectors.OVERSEE):
        raise errors.NotPublisher
    if Listing.objects.filter(pk=listing_id, is_closed=False).update(is_closed=True):
        audit.record("fills.listing.closed", listing, actor=actor, owner_id=listing.publisher_id)
