import json
from typing import Any

from survey_platform.management.people import PersonCommand
from survey_platform.privacy import services


class Command(PersonCommand):
    help = "Print all that belongs to one person, as JSON. Responses that only mention them are counted and left out."

    def run(self, *, who: str, by: str, mentions: bool, include: list[str] | None, **options: Any) -> None:
        actor = self.account(by)
        if mentions:
            self.stdout.write(services.export_mentions(actor=actor, who=who))
            return
        exported = services.export_person(actor=actor, who=who, include=include or [])
        self.stdout.write(exported)
        if count := json.loads(exported)[services.LEFT_OUT]:
            self.stderr.write(f"{services.LEFT_OUT}: {count}. Read them with --mentions, and add one with --include.")
