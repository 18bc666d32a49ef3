from typing import Any

from django.core.management import BaseCommand, CommandError

from survey_platform.contributions import Recount
from survey_platform.foundations.contributions import contributed
from survey_platform.serving import database


class Command(BaseCommand):
    help = "Recount every stored counter, and exit 1 if any differs. Safe while the site is serving."

    def handle(self, *args: Any, **options: Any) -> None:
        database.require_migrated()
        found = 0
        for recount in contributed(Recount):
            differences = list(recount.differences())
            self.stdout.write(f"{recount.name}: {'DIFFERENT' if differences else 'ok'}")
            for difference in differences:
                self.stdout.write(f"  {difference}")
            found += len(differences)
        if found:
            raise CommandError(f"Differences found: {found}.")
