from datetime import timedelta
from typing import Any

from django.db import transaction
from prometheus_client import Counter

from responsewall import errors, rules, selectors, webhooks
from responsewall.models import Campaign, Reply
from responsewall.services import totals, verification
from responsewall.states import ReplyStatus
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.api.limits import Limit
from survey_platform.audit import services as audit
from survey_platform.foundations.database.locks import lock_against_delete
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.outages import record_metric
from survey_platform.outbox import services as outbox

_SUBMISSIONS = Limit("WALL_SUBMISSIONS_PER_MINUTE", timedelta(minutes=1), "replies a minute from one address")
_MAILS = Limit("VERIFICATION_MAILS_PER_DAY", timedelta(days=1), "mails a day to one representative")
_SUBMITTED = Counter("responsewall_submissions", "Replies submitted to a wall.")


def admit_reply(*, address: str, send_verification: bool, representative_email: str, **values: Any) -> None:
    """Count a submission against the client's rate limit, unless it is invalid. Call it outside any transaction."""
    rules.check_verification_address(send_verification, representative_email)
    _SUBMISSIONS.spend(address)


@transaction.atomic
def submit_reply(
    *, actor: User | None, slug: str, address: str, send_verification: bool = False, **values: Any
) -> Reply:
    """Save a pending reply. Its `token_sent_at` is set if the representative is sent a verification mail."""
    campaign = selectors.campaign_at(slug)
    if not lock_against_delete(Campaign, campaign.pk):
        raise errors.CampaignNotFound
    rules.check_takes_replies(campaign.status, campaign.show_wall)
    reply = Reply(campaign=campaign, submitter=actor, submitter_ip=address or None, **values)
    rules.check_verification_address(send_verification, reply.representative_email)
    reply.search_text = rules.search_text(reply.representative_name, reply.text, reply.submitter_name)
    reply.text_digest = rules.text_digest(reply.text)
    reply.save(force_insert=True)
    is_mailed = send_verification and _MAILS.admits(rules.normalize_address(reply.representative_email))
    if is_mailed:
        verification.send_links(reply)
    audit.record("responsewall.reply.submitted", reply, actor=actor, campaign=campaign.pk, mailed=is_mailed)
    transaction.on_commit(lambda: record_metric(_SUBMITTED.inc))
    return reply


@transaction.atomic
def moderate_reply(*, actor: User, reply_id: str, status: str, seen_status: str | None = None) -> Reply:
    """Set a reply's status. With `seen_status`, it is refused if another moderator has since decided differently."""
    require(actor, selectors.MODERATE)
    reply = selectors.reply_with(reply_id, lock=True)
    before = reply.status
    if seen_status and before not in (seen_status, status):
        raise errors.StatusChanged(before)
    with totals.following(reply):
        changed = save_changes(reply, {"status": status, "rejected_by_moderator": status == ReplyStatus.REJECTED})
    if changed:
        audit.record("responsewall.reply.moderated", reply, actor=actor, before=before, after=status)
    if rules.is_approval(before, status):
        outbox.announce(webhooks.APPROVED, reply.campaign, [reply.pk])
    return reply


@transaction.atomic
def delete_reply(*, actor: User, reply_id: str) -> None:
    require(actor, selectors.MODERATE)
    reply = selectors.reply_with(reply_id, lock=True)
    audit.record("responsewall.reply.deleted", reply, actor=actor, campaign=reply.campaign_id, status=reply.status)
    verification.withdraw_links([reply.pk])
    totals.withdraw(reply)
    reply.delete()
