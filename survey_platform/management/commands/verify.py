from typing import Any

from django.core.management import CommandError

from survey_platform.contributions import Recount
from survey_platform.foundations.contributions import contributed
from survey_platform.management.base import ServiceCommand


class Command(ServiceCommand):
    help = "Recount every stored counter, and exit 1 if any differs. Safe while the site is serving."

    def run(self, **options: Any) -> None:
        found = 0
        for recount in contributed(Recount):
            differences = list(recount.differences())
            self.stdout.write(f"{recount.name}: {'DIFFERENT' if differences else 'ok'}")
            for difference in differences:
                self.stdout.write(f"  {difference}")
            found += len(differences)
        if found:
            raise CommandError(f"Differences found: {found}.")
