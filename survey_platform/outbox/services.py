import logging
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import F, QuerySet
from django.template.loader import render_to_string
from django.utils import timezone

from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.audit import services as audit
from survey_platform.celery import wake
from survey_platform.outbox import errors, rules, selectors, transport
from survey_platform.outbox.models import Mail, Status
from survey_platform.texts import one_line

logger = logging.getLogger(__name__)

DELIVER_TASK = "outbox.deliver"


def queue_mail(
    *,
    purpose: str,
    to: str,
    subject: str,
    template: str,
    context: dict[str, Any],
    topic: str = "",
    owner_id: int | None = None,
    headers: dict[str, str] | None = None,
) -> Mail:
    """Queue a mail in the caller's transaction, from the templates `template`.txt and `template`.html."""
    subject = one_line(subject)
    text, html = (render_to_string(f"{template}.{kind}", {"subject": subject, **context}) for kind in ("txt", "html"))
    mail = Mail.objects.create(
        purpose=purpose,
        topic=topic,
        owner_id=owner_id,
        recipient=to,
        subject=subject,
        sealed_body=transport.seal_body(text, html, headers or {}),
    )
    wake(DELIVER_TASK, mail.pk)
    return mail


def withdraw_mail(*, purpose: str, topics: Iterable[str]) -> None:
    """Drop unsent mail whose links have stopped working."""
    unsent = Mail.objects.filter(purpose=purpose, topic__in=topics).exclude(status=Status.SENT)
    unsent.update(status=Status.WITHDRAWN, due_at=None, sealed_body=b"")


@transaction.atomic
def send_test_mail(*, actor: User, to: str) -> Mail:
    require(actor, "outbox.send_mail")
    mail = queue_mail(
        purpose="outbox.test",
        to=to,
        subject=f"A test mail from {settings.SITE_NAME}",
        template="outbox/test_mail",
        context={"url": settings.PUBLIC_URL},
        owner_id=actor.pk,
    )
    audit.record("outbox.mail.tested", mail, actor=actor, owner_id=actor.pk)
    return mail


@transaction.atomic
def retry_mail(*, actor: User, mail_id: int) -> None:
    require(actor, "outbox.send_mail")
    mail = selectors.visible_mail(actor).select_for_update().get(pk=mail_id)
    if not mail.can_be_retried:
        raise errors.NotRetryable
    audit.apply_changes(mail, {"status": Status.QUEUED, "due_at": timezone.now()})
    audit.record("outbox.mail.retried", mail, actor=actor, owner_id=actor.pk)
    wake(DELIVER_TASK, mail.pk)


def deliver(mail_id: int) -> None:
    """Claim a mail if it is due, send it outside any transaction, and note how that went."""
    now = timezone.now()
    with transaction.atomic():
        due = Mail.objects.filter(pk=mail_id, due_at__lte=now)
        if not due.update(status=Status.SENDING, due_at=now + rules.CLAIM, tries=F("tries") + 1):
            return
        mail = Mail.objects.get(pk=mail_id)
    # Stops matching once the mail is withdrawn, or another sender has taken it over.
    claim = Mail.objects.filter(pk=mail_id, status=Status.SENDING, tries=mail.tries)
    try:
        with _renewing(claim):
            transport.send(mail)
    except errors.Undelivered as failure:
        logger.warning("Mail %s was not sent: %s", mail_id, failure)
        if failure.permanent or mail.tries >= rules.MOST_TRIES:
            claim.update(status=Status.FAILED, due_at=None, last_error=str(failure))
        else:
            due_at = timezone.now() + rules.wait_after(mail.tries)
            claim.update(status=Status.QUEUED, due_at=due_at, last_error=str(failure))
    else:
        sent = {"status": Status.SENT, "sent_at": timezone.now(), "due_at": None, "sealed_body": b"", "last_error": ""}
        Mail.objects.filter(pk=mail_id).update(**sent)


def deliver_next() -> bool:
    """Try one mail that is due. False when none is."""
    mail_id = selectors.next_due()
    if mail_id is not None:
        deliver(mail_id)
    return mail_id is not None


@contextmanager
def _renewing(claim: QuerySet[Mail]) -> Iterator[None]:
    """Keep a claim while a slow server takes its time, or a second sender would repeat the mail."""
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(rules.CLAIM.total_seconds() / 4):
            with suppress(DatabaseError):
                claim.update(due_at=timezone.now() + rules.CLAIM)
            connection.close()

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
