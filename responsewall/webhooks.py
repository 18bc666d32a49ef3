"""The webhook event for an approved reply, and its payload."""

from typing import Any

from responsewall import selectors
from responsewall.models import Campaign, Reply
from responsewall.states import ReplyStatus
from survey_platform.outbox.events import Event, Topic


def _describe(reply: Reply) -> dict[str, Any]:
    """Build the payload. It has only what the wall shows, since a receiver is likely to publish it."""
    return {
        "id": reply.pk,
        "campaign_id": reply.campaign_id,
        "campaign_slug": reply.campaign.slug,
        "representative_name": reply.representative_name,
        "representative_title": reply.representative_title,
        "level": reply.level,
        "medium": reply.medium,
        "text": reply.text,
        "comment": reply.comment,
        "submitter_name": reply.public_name,
        "is_verified": reply.is_verified,
        "created_at": reply.created_at,
    }


_CAMPAIGNS = Topic(
    model=Campaign,
    subject_model=Reply,
    permission=selectors.MODERATE,
    visible=lambda user: selectors.all_campaigns(),
    # A reply that was taken down while its delivery was queued must not be sent.
    visible_subjects=lambda user: selectors.all_replies().filter(status=ReplyStatus.APPROVED),
    describe=_describe,
)
APPROVED = Event("reply.approved", "A reply is approved", _CAMPAIGNS)
