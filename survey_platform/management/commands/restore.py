from datetime import datetime
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from survey_platform.backups import archive, files, services
from survey_platform.serving import database

_WITHOUT_THE_KEY = (
    "Under another key every answer and password is kept, but everyone is signed out, unsent mail fails, "
    "webhooks need new secrets, and whatever else was signed or sealed with the old one stops working."
)


class Command(BaseCommand):
    help = "Fill an empty database from a backup of this or an earlier release, and migrate it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="- is standard input")
        parser.add_argument("--check", action="store_true", help="only check that the file is whole")
        parser.add_argument("--new-key", action="store_true", help="although SECRET_KEY is not the backup's")

    def handle(self, *args: Any, file: str, check: bool, new_key: bool, **options: Any) -> None:
        with files.open_for_reading(file) as source:
            header = archive.check(source)
            made = f"{datetime.fromisoformat(header.made_at):%Y-%m-%d %H:%M:%S} UTC"
            has_key = services.is_under_this_key(header)
            if check:
                self.stdout.write(
                    f"The backup of {made} is whole, and was made under {'this' if has_key else 'another'} SECRET_KEY."
                )
                return
            if not has_key and not new_key:
                raise CommandError(
                    "This backup was made under another SECRET_KEY. Set that one, or copy the old site's secret_key "
                    f"file into {settings.DATA_DIR}.\nIf it is lost, add --new-key. {_WITHOUT_THE_KEY}"
                )
            count = services.restore(source, header)
        database.migrate()
        self.stdout.write(f"Restored {count:,} rows from the backup of {made}.")
        if not has_key:
            self.stdout.write(_WITHOUT_THE_KEY)
