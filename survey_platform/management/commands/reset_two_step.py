from typing import Any

from django.core.management import CommandParser

from survey_platform.accounts.services import two_step
from survey_platform.management.base import ServiceCommand


class Command(ServiceCommand):
    help = "Remove an account's authenticator and recovery codes, for someone who has lost both."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email")

    def run(self, *, email: str, **options: Any) -> None:
        user = self.account(email)
        two_step.reset(actor=None, user=user)
        self.stdout.write(f"{user} has no authenticator and no API keys now, and is signed out everywhere.")
