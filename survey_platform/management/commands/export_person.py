from typing import Any

from django.core.management import CommandParser

from survey_platform.management.base import ServiceCommand
from survey_platform.privacy.services import export_person


class Command(ServiceCommand):
    help = "Print all that belongs to one person, as JSON."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("who", help="an e-mail address, or an account's number")
        parser.add_argument("--by", required=True, metavar="EMAIL", help="the SUPER_ADMIN who does it")

    def run(self, *, who: str, by: str, **options: Any) -> None:
        self.stdout.write(export_person(actor=self.account(by), who=who))
