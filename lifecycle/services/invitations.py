import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta

from cryptography.exceptions import InvalidTag
from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from lifecycle import errors, rules, selectors
from lifecycle.models import Claim, Collector, Invitation, Unsubscribed
from lifecycle.states import SurveyStatus
from survey_platform.accounts.models import User
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.encryption import Seal
from survey_platform.foundations.languages import catalogue_for
from survey_platform.foundations.texts import digest
from survey_platform.outbox import services as outbox
from survey_platform.questionnaires.selectors import parsed_version

MAIL_PURPOSE = "lifecycle.invitation"
MOST_AT_ONCE = 1000
# A second press of "remind" within this time is taken for a double click.
_MIN_REMINDER_INTERVAL = timedelta(minutes=10)


@dataclass
class Invited:
    """The addresses that were passed to `invite`, grouped by what happened to them."""

    invited: list[str] = field(default_factory=list)
    repeated: list[str] = field(default_factory=list)
    invalid: list[str] = field(default_factory=list)
    unsubscribed: list[str] = field(default_factory=list)


@transaction.atomic
def invite(*, actor: User, collector_id: int, emails: list[str]) -> Invited:
    """Mail each new address a personal link. Someone whose invitation was revoked unused is sent a new link."""
    collector = _lock_collector(actor, collector_id)
    if collector.survey.status != SurveyStatus.PUBLISHED:
        raise errors.NotInvitable
    # People may be invited before the survey opens, but not to a link that is closed for another reason.
    selectors.check_open(collector, max(filter(None, [timezone.now(), collector.survey.opens_at])))
    addresses = {text: rules.parse_address(text) for text in emails}
    valid = set(filter(None, addresses.values()))
    known = {invitation.email: invitation for invitation in collector.invitations.filter(email__in=valid)}
    unsubscribed = set(Unsubscribed.objects.filter(pk__in=map(digest, valid)).values_list("pk", flat=True))
    outcome = Invited()
    for text in emails:
        address = addresses[text]
        earlier = known.get(address or "")
        if address is None:
            outcome.invalid.append(text)
        elif earlier and not (earlier.is_revoked and earlier.done_on is None):
            outcome.repeated.append(text)
        elif digest(address) in unsubscribed:
            outcome.unsubscribed.append(text)
        else:
            known[address] = _send_invitation(earlier or Invitation(collector=collector, email=address))
            outcome.invited.append(address)
    if outcome.invited:
        _audit("invited", collector, actor, count=len(outcome.invited))
    return outcome


@transaction.atomic
def revoke(*, actor: User, collector_id: int, invitation_id: int) -> None:
    collector = selectors.managed_collector(actor, collector_id)
    invitation = collector.invitations.filter(pk=invitation_id)
    if not invitation.exists():
        raise errors.InvitationNotFound
    if invitation.filter(is_revoked=False).update(is_revoked=True):
        withdraw_mail([invitation_id])
        _audit("invitation_revoked", collector, actor, invitation=invitation_id)


@transaction.atomic
def remind(*, actor: User, collector_id: int) -> int:
    collector, now = _lock_collector(actor, collector_id), timezone.now()
    selectors.check_open(collector, now)
    not_just_reminded = Q(reminded_at=None) | Q(reminded_at__lte=now - _MIN_REMINDER_INTERVAL)
    return _send_reminders(collector, collector.invitations.filter(not_just_reminded), actor)


def send_due_reminders() -> None:
    """Send each invited person one reminder, `remind_after_days` after their invitation, if the link is open."""
    now = timezone.now()
    waiting = selectors.awaited_invitations().filter(reminded_at=None, collector__remind_after_days__isnull=False)
    collectors = Collector.objects.select_related("survey").select_for_update(of=["self"], no_key=True)
    for collector_id in set(waiting.values_list("collector", flat=True)):
        with suppress(errors.CollectorInactive), transaction.atomic():
            collector = collectors.get(pk=collector_id)
            selectors.check_open(collector, now)
            if collector.remind_after_days:
                cutoff = now - timedelta(days=collector.remind_after_days)
                _send_reminders(collector, collector.invitations.filter(reminded_at=None, invited_at__lte=cutoff), None)


@transaction.atomic
def unsubscribe(*, key: str) -> None:
    """Stop all of this site's invitations and reminders to an address. Its link to the survey still works."""
    email = selectors.invitation_to_leave(key).email
    Unsubscribed.objects.get_or_create(pk=digest(email))
    invitations = Invitation.objects.filter(email=email)
    invitations.update(is_unsubscribed=True)
    withdraw_mail(invitations.values_list("pk", flat=True))


def withdraw_mail(invitation_ids: Iterable[int]) -> None:
    outbox.withdraw_mail(purpose=MAIL_PURPOSE, topics=[str(pk) for pk in invitation_ids])


def _lock_collector(actor: User, collector_id: int) -> Collector:
    """Lock a collector, so that two requests to invite or remind people through it run one after the other."""
    collector = selectors.managed_collector(actor, collector_id)
    list(Collector.objects.select_for_update(no_key=True).filter(pk=collector_id).values_list("pk"))
    return collector


def _send_invitation(invitation: Invitation) -> Invitation:
    token = secrets.token_urlsafe(24)
    invitation.token_hash, invitation.sealed_token = digest(token), Seal("invitation").close(token)
    invitation.is_revoked, invitation.invited_at, invitation.reminded_at = False, timezone.now(), None
    invitation.save()
    # Drafts that were started through the revoked link may not be this person's.
    Claim.objects.filter(invitation=invitation).delete()
    _queue_mail(invitation, token, is_reminder=False)
    return invitation


def _send_reminders(collector: Collector, invitations: QuerySet[Invitation], actor: User | None) -> int:
    count = 0
    # An invitation whose response is being completed right now is locked, and is skipped.
    for invitation in (invitations & selectors.awaited_invitations()).select_for_update(skip_locked=True, no_key=True):
        save_changes(invitation, {"reminded_at": timezone.now()})
        # After a change of SECRET_KEY the link still works, but its token cannot be decrypted for a reminder.
        with suppress(InvalidTag):
            _queue_mail(invitation, Seal("invitation").open(invitation.sealed_token), is_reminder=True)
            count += 1
    if count:
        _audit("reminded", collector, actor, count=count)
    return count


def _queue_mail(invitation: Invitation, token: str, *, is_reminder: bool) -> None:
    survey = invitation.collector.survey
    url = settings.PUBLIC_URL + reverse("survey", args=[token])
    unsubscribe_url = settings.PUBLIC_URL + reverse("unsubscribe", args=[invitation.unsubscribe_key])
    with translation.override(catalogue_for(parsed_version(survey.version_id).definition.languages[0])):
        subject = _("Reminder: %(title)s") if is_reminder else _("Invitation: %(title)s")
        outbox.queue_mail(
            purpose=MAIL_PURPOSE,
            topic=str(invitation.pk),
            owner_id=survey.creator_id,
            to=invitation.email,
            subject=subject % {"title": survey.title},
            template="lifecycle/mail/invitation",
            context={"survey": survey, "url": url, "leave": unsubscribe_url},
            headers={"List-Unsubscribe": f"<{unsubscribe_url}>", "List-Unsubscribe-Post": "List-Unsubscribe=One-Click"},
        )


def _audit(event: str, collector: Collector, actor: User | None, **details: int) -> None:
    owner_id = collector.survey.creator_id
    audit.record(f"lifecycle.collector.{event}", collector, actor=actor, owner_id=owner_id, **details)
