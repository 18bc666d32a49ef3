"""Sends one mail to the SMTP server, or writes it to a file if no server is configured."""

import smtplib
from contextlib import suppress
from email.header import Header
from email.utils import formataddr, parseaddr
from typing import Any
from urllib.parse import urlsplit

from cryptography.exceptions import InvalidTag
from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.core.mail.backends.smtp import EmailBackend

from survey_platform.foundations import emails
from survey_platform.foundations.encryption import Seal
from survey_platform.outbox.errors import Undelivered
from survey_platform.outbox.models import Mail


def seal_body(text: str, html: str, headers: dict[str, str]) -> bytes:
    return Seal("mail").close([text, html, headers])


def send(mail: Mail) -> None:
    """Send the mail, and raise `Undelivered` for any failure."""
    try:
        message = _build_message(mail)
        if settings.SMTP:
            _send_by_smtp(message)
        else:
            _write_file(mail, message)
    except InvalidTag:
        raise Undelivered("Its body cannot be opened, because SECRET_KEY has changed.", permanent=True) from None
    except emails.BadAddress as error:
        raise Undelivered(str(error), permanent=True) from None
    except smtplib.SMTPRecipientsRefused as error:
        raise _smtp_failure(*next(iter(error.recipients.values()))) from None
    except smtplib.SMTPResponseException as error:
        raise _smtp_failure(error.smtp_code, error.smtp_error) from None
    except OSError as error:
        where = "The mail server could not be used" if settings.SMTP else "The file could not be written"
        raise Undelivered(f"{where}: {error}", permanent=False) from None
    except Exception as error:
        # If it propagated, the mail would be retried for ever, with no error to show.
        raise Undelivered(f"It cannot be put into a message: {error!r}", permanent=True) from None


def _smtp_failure(code: int, text: bytes | str) -> Undelivered:
    reason = text.decode(errors="replace") if isinstance(text, bytes) else text
    return Undelivered(f"The mail server answered {code} {reason}".replace("\0", ""), permanent=500 <= code < 600)


class _Message(EmailMultiAlternatives):
    def message(self, **options: Any) -> Any:
        message = super().message(**options)
        # A mail program would decode anything in a plain subject that looks like an encoded word.
        if "=?" in self.subject or not self.subject.isascii():
            del message["Subject"]
            message.set_raw("Subject", Header(str(self.subject), "utf-8", header_name="Subject").encode())
        return message


def _build_message(mail: Mail) -> EmailMultiAlternatives:
    text, html, headers = Seal("mail").open(mail.sealed_body)
    host = urlsplit(settings.PUBLIC_URL).hostname or ""
    domain = emails.ascii_domain(host) if host[-1:].isalpha() and ":" not in host else "localhost"
    return _Message(
        subject=mail.subject,
        body=text,
        alternatives=[(html, "text/html")],
        from_email=_sender(domain),
        # Django would encode a domain by IDNA 2003, which can name another one.
        to=[emails.in_ascii(mail.recipient)],
        headers={"Message-ID": f"<{mail.message_id}@{domain}>", "Auto-Submitted": "auto-generated", **headers},
    )


def _sender(domain: str) -> str:
    if not settings.EMAIL_FROM:
        return formataddr((settings.SITE_NAME, f"no-reply@{domain}"))
    name, address = parseaddr(settings.EMAIL_FROM)
    return str(settings.EMAIL_FROM) if address.isascii() else formataddr((name, emails.in_ascii(address)))


def _send_by_smtp(message: EmailMultiAlternatives) -> None:
    backend = EmailBackend(**settings.SMTP or {})
    try:
        backend.open()
        backend.send_messages([message])
    finally:
        # A failed QUIT does not affect delivery, so it must not cause the mail to be sent again.
        with suppress(OSError):
            backend.close()


def _write_file(mail: Mail, message: EmailMultiAlternatives) -> None:
    folder = settings.DATA_DIR / "mail"
    folder.mkdir(exist_ok=True)
    temporary = folder / f".{mail.message_id}"
    temporary.write_bytes(message.message().as_bytes())
    temporary.rename(folder / f"{mail.created_at:%Y%m%d-%H%M%S-%f}-{mail.pk:09}.eml")
