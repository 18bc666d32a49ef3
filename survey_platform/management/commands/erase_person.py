from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser

from survey_platform.management.people import PersonCommand
from survey_platform.privacy import selectors, services, wording
from survey_platform.privacy.findings import Findings


class Command(PersonCommand):
    help = "Erase all that belongs to one person. Without --yes, it only says what that is."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--yes", action="store_true", help="erase, which cannot be undone")

    def run(self, *, who: str, by: str, mentions: bool, include: list[str] | None, yes: bool, **options: Any) -> None:
        actor = self.account(by)
        if mentions:
            if yes:
                raise CommandError("Nothing was erased: --mentions only prints. Leave out --mentions or --yes.")
            self.stdout.write(services.export_mentions(actor=actor, who=who))
            return
        found = Findings(selectors.someone(actor, who), include or [])
        self._describe(found)
        if not yes:
            raise CommandError(wording.NOTHING_HELD if found.is_empty else "Nothing was erased. Add --yes to erase.")
        for warning in wording.still_there(services.erase(actor=actor, found=found)):
            self.stderr.write(warning)
        self.stdout.write(wording.NOTHING_HELD if found.is_empty else wording.ERASED)

    def _describe(self, found: Findings) -> None:
        for holding, count in found.counts:
            self.stdout.write(f"{holding.label}: {count}. {holding.fate}.")
        if references := [mention.reference for mention in found.left_out]:
            self.stdout.write(
                f"Responses that only mention them: {len(references)} ({', '.join(references)}). Only the address is "
                "replaced. Read them with --mentions, and erase one as their own with --include."
            )
        for heading, records in [("Loses only the address", found.elsewhere), ("Remains", found.remains)]:
            for record in records:
                link = record.url and settings.PUBLIC_URL + record.url
                self.stdout.write(" ".join(filter(None, [f"{heading}: {record.label}.", record.note, link])))
