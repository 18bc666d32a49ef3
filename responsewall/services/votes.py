"""Adds and removes upvotes. A vote and the reply's count change together, under the reply's row lock."""

from django.db import IntegrityError, transaction

from responsewall import errors, selectors
from responsewall.models import Reply, Vote
from responsewall.services import totals
from responsewall.states import ReplyStatus
from survey_platform.accounts.models import User
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes


def add_vote(*, actor: User | None, reply_id: str, address: str) -> bool:
    """Upvote a reply. Return False if this voter had already voted."""
    try:
        with transaction.atomic():
            reply = selectors.reply_with(reply_id, lock=True)
            if reply.status != ReplyStatus.APPROVED:
                raise errors.ReplyNotApproved
            vote = Vote.objects.create(reply_id=reply_id, **selectors.voter(actor, address))
            audit.record("responsewall.vote.added", vote, actor=actor, reply=reply_id)
            count_vote(reply, 1)
    except IntegrityError:
        return False
    return True


@transaction.atomic
def remove_vote(*, actor: User | None, reply_id: str, address: str) -> bool:
    """Remove an upvote. Return False if this voter had not voted."""
    reply = selectors.reply_with(reply_id, lock=True)
    vote = reply.votes.filter(**selectors.voter(actor, address)).first()
    if vote is None:
        return False
    audit.record("responsewall.vote.removed", vote, actor=actor, reply=reply_id)
    vote.delete()
    count_vote(reply, -1)
    return True


def count_vote(reply: Reply, change: int) -> None:
    """Change the reply's vote count. Call it last: it locks the wall's total, which every other voter waits for."""
    with totals.following(reply):
        save_changes(reply, {"upvote_count": reply.upvote_count + change})
