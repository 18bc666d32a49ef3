import secrets
from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from responsewall import errors, rules, selectors, webhooks
from responsewall.models import Reply
from responsewall.services import totals
from responsewall.states import Click
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.texts import digest, one_line
from survey_platform.outbox import services as outbox

MAIL_PURPOSE = "responsewall.verification"


def send_links(reply: Reply) -> None:
    """Mail the representative a verify link and a report link. Their new token replaces any earlier one."""
    token = secrets.token_hex(32)
    save_changes(reply, {"token_hash": digest(token), "token_sent_at": timezone.now(), "last_click": ""})
    # Mail scanners fetch every link, and a plain link would apply the click. With `confirm` it only shows a button.
    links = {
        f"{click}_url": settings.PUBLIC_URL + reverse(f"reply-{click}", args=[reply.pk, token], query={"confirm": 1})
        for click in Click.values
    }
    outbox.queue_mail(
        purpose=MAIL_PURPOSE,
        topic=reply.pk,
        to=reply.representative_email,
        subject=f'Please verify this response submission for "{reply.campaign.title}" campaign',
        template="responsewall/mail/verification",
        context={
            "reply": reply,
            "campaign": one_line(reply.campaign.title),
            "representative": one_line(reply.representative_name),
            "submitter": one_line(reply.public_name),
            "days": rules.LINK_LIFETIME.days,
            **links,
        },
    )


def withdraw_links(reply_ids: Iterable[str]) -> None:
    outbox.withdraw_mail(purpose=MAIL_PURPOSE, topics=reply_ids)


@transaction.atomic
def resend_links(*, actor: User, reply_id: str) -> None:
    require(actor, selectors.MODERATE)
    reply = selectors.reply_with(reply_id, lock=True)
    if not reply.representative_email:
        raise errors.NoRepresentativeEmail
    withdraw_links([reply.pk])
    send_links(reply)
    audit.record("responsewall.reply.verification_resent", reply, actor=actor)


@transaction.atomic
def follow_link(*, reply_id: str, token: str, click: Click) -> Reply:
    """Verify or report a reply. A repeated click changes nothing, and no click undoes a moderator's rejection."""
    reply = selectors.reply_behind_link(reply_id, token, timezone.now(), lock=True)
    if reply.last_click == click or (reply.rejected_by_moderator and click is Click.VERIFY):
        return reply
    before = reply.status
    event, changes = _changes_on_verify(reply) if click is Click.VERIFY else _changes_on_report(reply)
    status = rules.status_after(click, status=before, doubted=bool(changes["doubt"]))
    with totals.following(reply):
        save_changes(reply, {**changes, "status": status, "last_click": click})
    details: dict[str, Any] = {"doubt": reply.doubt} if reply.doubt else {}
    audit.record(f"responsewall.reply.{event}", reply, actor=None, before=before, after=status, **details)
    if rules.is_approval(before, status):
        outbox.announce(webhooks.APPROVED, reply.campaign, [reply.pk])
    return reply


def _changes_on_verify(reply: Reply) -> tuple[str, dict[str, Any]]:
    address = reply.representative_email
    own = [reply.submitter_email, reply.submitter.email if reply.submitter else ""]
    if doubt := rules.doubt_about(address, own_addresses=own, trusted_domains=reply.campaign.trusted_domains):
        return "verification_doubted", {"doubt": doubt, "is_verified": False, "verified_by": ""}
    verified_at = reply.verified_at if reply.is_verified else timezone.now()
    return "verified", {"doubt": "", "is_verified": True, "verified_at": verified_at, "verified_by": address}


def _changes_on_report(reply: Reply) -> tuple[str, dict[str, Any]]:
    return "reported", {"doubt": "", "is_verified": False, "verified_by": f"Disputed by {reply.representative_email}"}
