"""Keeps a wall's totals, in the transaction that changes a reply. The reply's row is locked first."""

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
    """Around a change to a reply's status, proof or votes."""
    before = _share_of(reply)
    yield
    _add(reply, *(new - old for new, old in zip(_share_of(reply), before, strict=True)))


def withdraw(reply: Reply) -> None:
    """For a reply that is being deleted."""
    _add(reply, *(-each for each in _share_of(reply)))


def _share_of(reply: Reply) -> tuple[int, int, int]:
    return (1, int(reply.is_verified), reply.upvote_count) if reply.status == ReplyStatus.APPROVED else (0, 0, 0)


def _add(reply: Reply, replies: int, verified: int, upvotes: int) -> None:
    if replies or verified or upvotes:
        write(_ADD, replies, verified, upvotes, reply.campaign_id, reply.level)
