from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.db import transaction
from django.template.loader import render_to_string
from django.utils import timezone

from survey_platform.access.checks import Actor, require
from survey_platform.audit import services as audit
from survey_platform.celery import send_task_on_commit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.texts import one_line
from survey_platform.outbox import errors
from survey_platform.outbox.models import Mail, Status
from survey_platform.outbox.selectors.backlog import longest_due
from survey_platform.outbox.selectors.mail import visible_mail
from survey_platform.outbox.services.sending import attempt
from survey_platform.outbox.transports import smtp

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
        sealed_body=smtp.seal_body(text, html, headers or {}),
    )
    send_task_on_commit(DELIVER_TASK, mail.pk)
    return mail


def withdraw_mail(*, purpose: str, topics: Iterable[str]) -> None:
    """Cancel the unsent mail with this purpose and these topics, because its links have stopped working."""
    unsent = Mail.objects.filter(purpose=purpose, topic__in=topics).exclude(status=Status.SENT)
    unsent.update(status=Status.WITHDRAWN, due_at=None, sealed_body=b"")


@transaction.atomic
def send_test_mail(*, actor: Actor, to: str) -> Mail:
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
def retry_mail(*, actor: Actor, mail_id: int) -> None:
    require(actor, "outbox.send_mail")
    mail = visible_mail(actor).select_for_update().get(pk=mail_id)
    if not mail.can_be_retried:
        raise errors.NotRetryable
    save_changes(mail, {"status": Status.QUEUED, "due_at": timezone.now()})
    audit.record("outbox.mail.retried", mail, actor=actor, owner_id=actor.pk)
    send_task_on_commit(DELIVER_TASK, mail.pk)


def deliver(mail_id: int) -> None:
    attempt(Mail, mail_id, smtp.send, sealed_body=b"")


def deliver_next() -> bool:
    """Try to send one mail that is due, and return whether there was one."""
    mail_id = longest_due(Mail.objects.all())
    if mail_id is not None:
        deliver(mail_id)
    return mail_id is not None
