import asyncio
import email
import email.policy

from aiosmtpd.controller import Controller
from django.conf import settings

from survey_platform.outbox.services import mail
from survey_platform.settings import environment
from survey_platform.tests.site import free_port


def parse(content):
    return email.message_from_bytes(content, policy=email.policy.default)


def mail_in(folder):
    return [parse(path.read_bytes()) for path in sorted((folder / "mail").glob("*.eml"))]


def delivered():
    """Do the worker's job, and give all mail that has been written to files."""
    while mail.deliver_next():
        pass
    return mail_in(settings.DATA_DIR)


class MailServer:
    """Its attributes say how it answers."""

    def __init__(self):
        self.port = free_port()
        self.url = f"smtp://127.0.0.1:{self.port}"
        self.received = []
        self.recipient_answer = self.data_answer = "250 OK"
        self.delay = 0
        self.controller = None

    def settings(self, scheme="smtp", login=""):
        return environment.smtp(f"{scheme}://{login}127.0.0.1:{self.port}")

    def start(self, **options):
        self.stop()
        self.controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=30, **options)
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
            self.controller = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self.recipient_answer.startswith("2"):
            envelope.rcpt_tos.append(address)
        return self.recipient_answer

    async def handle_DATA(self, server, session, envelope):
        await asyncio.sleep(self.delay)
        if self.data_answer.startswith("2"):
            self.received.append(parse(envelope.content))
            self.recipients = envelope.rcpt_tos
        return self.data_answer
