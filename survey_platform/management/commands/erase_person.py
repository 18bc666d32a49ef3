from typing import Any

from django.core.management import CommandError, CommandParser

from survey_platform.management.base import ServiceCommand
from survey_platform.privacy import selectors
from survey_platform.privacy.services import erase_person


class Command(ServiceCommand):
    help = "Erase all that belongs to one person. Without --yes, it only says what that is."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("who", help="an e-mail address, or an account's number")
        parser.add_argument("--by", required=True, metavar="EMAIL", help="the SUPER_ADMIN who does it")
        parser.add_argument("--yes", action="store_true", help="erase, which cannot be undone")

    def run(self, *, who: str, by: str, yes: bool, **options: Any) -> None:
        actor = self.account(by)
        for each in selectors.holdings_of(selectors.someone(actor, who)):
            if count := each.rows.count():
                self.stdout.write(f"{each.label}: {count}. {each.fate}.")
        if not yes:
            raise CommandError("Nothing was erased. Add --yes to erase.")
        for place, count in erase_person(actor=actor, who=who).items():
            self.stderr.write(f"The address is still in {count} of the {place}, which cannot change.")
        self.stdout.write("The person is erased.")
