"""Updates a wall's totals in the transaction that changes a reply. The caller must lock the reply's row first."""

from collections.abc import Iterator
from contextlib import contextmanager

from responsewall.models import Reply
from responsewall.states import ReplyStatus
from survey_platform.foundations.database.statements import write

_ADD = """
    UPDATE responsewall_walltotal SET replies = replies + %s, verified = verified + %s, upvotes = upvotes + %s
    WHERE campaign_id = %s AND level = %s
"""


@contextmanager
def following(reply: Reply) -> Iterator[None]:
    """Update the totals by whatever the `with` block changes in the reply's status, verification or votes."""
    before = _counts_of(reply)
    yield
    _add(reply, *(new - old for new, old in zip(_counts_of(reply), before, strict=True)))


def withdraw(reply: Reply) -> None:
    """Subtract a reply that is being deleted from the totals."""
    _add(reply, *(-count for count in _counts_of(reply)))


def _counts_of(reply: Reply) -> tuple[int, int, int]:
    return (1, int(reply.is_verified), reply.upvote_count) if reply.status == ReplyStatus.APPROVED else (0, 0, 0)


def _add(reply: Reply, replies: int, verified: int, upvotes: int) -> None:
    if replies or verified or upvotes:
        write(_ADD, replies, verified, upvotes, reply.campaign_id, reply.level)
