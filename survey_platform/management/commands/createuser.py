from typing import Any

from django.core.management import CommandParser

from survey_platform.access.roles import Role
from survey_platform.accounts.services import create_user
from survey_platform.management.base import ServiceCommand
from survey_platform.management.passwords import read_password


class Command(ServiceCommand):
    help = "Make an account. The password comes from a prompt, or from the first line of standard input."
    stealth_options = ("password",)
    lists_faults = False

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

    def run(self, *, email: str, name: str, role: list[str], **options: Any) -> None:
        password = options.get("password") or read_password()
        user = create_user(actor=None, email=email, password=password, name=name, roles=map(Role, role))
        self.stdout.write(f"Made {user.email} with {', '.join(user.roles) or 'no role'}.")
