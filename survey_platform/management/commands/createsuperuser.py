import os
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from survey_platform.access.roles import Role


class Command(BaseCommand):
    """Replaces Django's `createsuperuser`, with the same options and variables, since a superuser here is a role."""

    help = "The same as createuser --role SUPER_ADMIN."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--email", default=os.environ.get("DJANGO_SUPERUSER_EMAIL"))
        parser.add_argument("--noinput", "--no-input", action="store_true", help="use DJANGO_SUPERUSER_PASSWORD")

    def handle(self, *args: Any, email: str | None, noinput: bool, **options: Any) -> None:
        password = os.environ.get("DJANGO_SUPERUSER_PASSWORD") if noinput else None
        if noinput and not (email and password):
            raise CommandError("--noinput needs --email and DJANGO_SUPERUSER_PASSWORD.")
        email = email or input("E-mail address: ")
        call_command("createuser", email, role=[Role.SUPER_ADMIN], password=password, stdout=self.stdout)
