"""The webhook event for a reviewed fill, and its payload."""

from typing import Any

from fills import selectors
from fills.models import Fill, Listing
from survey_platform.outbox.events import Event, Topic


def _describe(fill: Fill) -> dict[str, Any]:
    return {
        "id": fill.pk,
        "listing_id": fill.listing_id,
        "filler_id": fill.filler_id,
        "response_number": fill.response_number,
        "status": fill.status,
        "reason": fill.reason,
        "points_awarded": fill.points_awarded,
        "paid_on_appeal": fill.paid_on_appeal,
        "duration_seconds": fill.duration_seconds,
        "created_at": fill.created_at,
        "reviewed_at": fill.reviewed_at,
    }


_LISTINGS = Topic(
    model=Listing,
    subject_model=Fill,
    permission="fills.view_fill",
    visible=selectors.managed_listings,
    visible_subjects=selectors.managed_fills,
    describe=_describe,
    owner_field="publisher_id",
)
REVIEWED = Event("fill.reviewed", "A fill is reviewed", _LISTINGS)
