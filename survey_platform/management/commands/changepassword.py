from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from survey_platform.accounts.models import User
from survey_platform.accounts.services import change_password
from survey_platform.foundations.refusals import Refusal
from survey_platform.management.passwords import read_password
from survey_platform.serving import database


class Command(BaseCommand):
    """In place of Django's own, which would not be audited."""

    help = "Set an account's password, from a prompt or from the first line of standard input."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email")

    def handle(self, *args: Any, email: str, **options: Any) -> None:
        database.require_migrated()
        try:
            user = User.objects.get_by_natural_key(email)
            change_password(actor=None, user=user, password=read_password())
        except User.DoesNotExist:
            raise CommandError(f"No account has the address {email}.") from None
        except Refusal as refusal:
            raise CommandError(refusal) from None
        self.stdout.write(f"{user} has a new password, and is signed out everywhere.")
