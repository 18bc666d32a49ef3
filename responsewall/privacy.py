"""Finds and erases a person's data on the wall."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import QuerySet

from responsewall import rules
from responsewall.models import Reply, Vote
from responsewall.services import totals
from responsewall.services.verification import withdraw_links
from responsewall.services.votes import count_vote
from survey_platform.privacy.holdings import Holding, Someone, columns, in_batches

_REPLY = ["id", "campaign_id", "status", "created_at", "representative_name", "representative_title", "text"]
_SUBMITTER = ["submitter_name", "submitter_email", "submitter_ip", "comment", "screenshot_url"]


def forget_addresses(before: datetime) -> None:
    """Erase the IP addresses of old replies. Guests' votes are left alone, since they store only a keyed hash."""
    old = Reply.objects.filter(created_at__lt=before).exclude(submitter_ip=None)
    in_batches(old, lambda batch: batch.update(submitter_ip=None))


def holdings(person: Someone) -> Iterator[Holding]:
    votes = Vote.objects.filter(person.is_in("user"))
    submitted = Reply.objects.filter(person.is_in("submitter") | person.is_addressed_in("submitter_email"))
    written = Reply.objects.filter(person.is_addressed_in("representative_email"))

    def text_kept(reply: Reply) -> str:
        is_deleted = written.filter(pk=reply.pk).exists()
        return "" if is_deleted else f"{reply.representative_name}\n{reply.representative_title}\n{reply.text}"

    yield Holding("Upvotes", votes, columns("reply_id"), _remove_votes, "Taken back")
    yield Holding(
        "Replies that they submitted",
        submitted,
        columns(*_REPLY, *_SUBMITTER),
        _remove_submitter,
        "The reply's text stays, even if it names them. Who submitted it, the comment and the picture are removed",
        kind="reply",
        name_column="submitter_name",
        text_kept=text_kept,
    )
    yield Holding(
        "Replies that they wrote as a representative",
        written,
        columns(*_REPLY, "representative_email", "verified_at"),
        _delete_replies,
        name_column="representative_name",
    )


def _remove_votes(votes: QuerySet[Vote]) -> None:
    for reply in _lock_replies(Reply.objects.filter(pk__in=votes.values("reply"))):
        count_vote(reply, -1)
    votes.delete()


def _remove_submitter(replies: QuerySet[Reply]) -> None:
    # A verification mail that is still queued contains the submitter's name.
    withdraw_links(replies.values_list("pk", flat=True))
    for reply in replies:
        search_text = rules.search_text(reply.representative_name, reply.text, "")
        replies.filter(pk=reply.pk).update(search_text=search_text)
    replies.update(**dict.fromkeys(_SUBMITTER, "") | {"submitter": None, "submitter_ip": None})


def _delete_replies(replies: QuerySet[Reply]) -> None:
    withdraw_links(replies.values_list("pk", flat=True))
    for reply in _lock_replies(replies):
        totals.withdraw(reply)
    replies.delete()


def _lock_replies(replies: QuerySet[Reply]) -> list[Reply]:
    """Lock all the replies before any total is locked, and return them in the order of their `WallTotal` rows."""
    return list(replies.select_for_update().order_by("campaign_id", "level"))
