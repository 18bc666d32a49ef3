from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandParser

from survey_platform.backups import files, services


class Command(BaseCommand):
    help = "Write the whole database, as of one moment, to a file. Safe while the site is serving."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="packed if it ends in .gz; - is standard output")

    def handle(self, *args: Any, file: str, verbosity: int, **options: Any) -> None:
        with files.open_for_writing(file) as output:
            count = services.back_up(output)
        if verbosity:
            key_file = settings.DATA_DIR / "secret_key"
            is_in_file = key_file.is_file() and key_file.read_text().strip() == settings.SECRET_KEY
            key = f"SECRET_KEY, which is in {key_file}" if is_in_file else "SECRET_KEY"
            (self.stderr if file == files.PIPE else self.stdout).write(
                f"Backed up {count:,} rows.\nThe backup does not hold {key}. Keep a copy of that too.", str
            )
