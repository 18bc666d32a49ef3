from typing import Any

from django.core.management import CommandError, CommandParser

from survey_platform.accounts.models import User
from survey_platform.accounts.services import change_password
from survey_platform.management.base import ServiceCommand
from survey_platform.management.passwords import read_password


class Command(ServiceCommand):
    """Replaces Django's `changepassword`, which would not record an audit event."""

    help = "Set an account's password, from a prompt or from the first line of standard input."
    lists_faults = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email")

    def run(self, *, email: str, **options: Any) -> None:
        user = User.objects.with_address(email)
        if user is None:
            raise CommandError(f"No account has the address {email}.")
        change_password(actor=None, user=user, password=read_password())
        self.stdout.write(f"{user} has a new password, and is signed out everywhere.")
