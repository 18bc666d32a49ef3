"""What the wall holds on a person, and how it forgets it."""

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
    """A guest's vote has only a keyed hash of their address, and keeps it."""
    old = Reply.objects.filter(created_at__lt=before).exclude(submitter_ip=None)
    in_batches(old, lambda batch: batch.update(submitter_ip=None))


def holdings(person: Someone) -> Iterator[Holding]:
    votes = Vote.objects.filter(person.is_in("user"))
    submitted = Reply.objects.filter(person.is_in("submitter") | person.is_addressed_in("submitter_email"))
    written = Reply.objects.filter(person.is_addressed_in("representative_email"))

    def text_kept(reply: Reply) -> str:
        is_deleted = written.filter(pk=reply.pk).exists()
        return "" if is_deleted else f"{reply.representative_name}\n{reply.representative_title}\n{reply.text}"

    yield Holding("Upvotes", votes, columns("reply_id"), _take_back, "Taken back")
    yield Holding(
        "Replies that they submitted",
        submitted,
        columns(*_REPLY, *_SUBMITTER),
        _unsign,
        "The reply's text stays, even if it names them. Who submitted it, the comment and the picture are removed",
        kind="reply",
        name_column="submitter_name",
        text_kept=text_kept,
    )
    yield Holding(
        "Replies that they wrote as a representative",
        written,
        columns(*_REPLY, "representative_email", "verified_at"),
        _delete,
        name_column="representative_name",
    )


def _take_back(votes: QuerySet[Vote]) -> None:
    for reply in _locked(Reply.objects.filter(pk__in=votes.values("reply"))):
        count_vote(reply, -1)
    votes.delete()


def _unsign(replies: QuerySet[Reply]) -> None:
    # A verification mail that still waits has the submitter's name in it.
    withdraw_links(replies.values_list("pk", flat=True))
    for reply in replies:
        search_text = rules.search_text(reply.representative_name, reply.text, "")
        replies.filter(pk=reply.pk).update(search_text=search_text)
    replies.update(**dict.fromkeys(_SUBMITTER, "") | {"submitter": None, "submitter_ip": None})


def _delete(replies: QuerySet[Reply]) -> None:
    withdraw_links(replies.values_list("pk", flat=True))
    for reply in _locked(replies):
        totals.withdraw(reply)
    replies.delete()


def _locked(replies: QuerySet[Reply]) -> list[Reply]:
    """All of them before any total, and in the order of their totals."""
    return list(replies.select_for_update().order_by("campaign_id", "level"))
