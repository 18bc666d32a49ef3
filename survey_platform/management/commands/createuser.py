from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from survey_platform.access.roles import Role
from survey_platform.accounts.services import create_user
from survey_platform.foundations.refusals import Refusal
from survey_platform.management.passwords import read_password
from survey_platform.serving import database


class Command(BaseCommand):
    help = "Make an account. The password comes from a prompt, or from the first line of standard input."
    stealth_options = ("password",)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email")
        parser.add_argument("--name", default="")
        parser.add_argument(
            "--role",
            action="append",
            default=[],
            type=lambda text: text.upper().replace("SUPERADMIN", Role.SUPER_ADMIN),
            choices=[role.value for role in Role],
            help="a role to hold; repeat it for several",
        )

    def handle(self, *args: Any, email: str, name: str, role: list[str], **options: Any) -> None:
        password = options.get("password") or read_password()
        database.require_migrated()
        try:
            user = create_user(actor=None, email=email, password=password, name=name, roles=map(Role, role))
        except Refusal as refusal:
            raise CommandError(refusal) from None
        self.stdout.write(f"Made {user.email} with {', '.join(user.roles) or 'no role'}.")
