"""The base class of the commands that import a table from a file."""

import re
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.utils.text import camel_case_to_spaces

from survey_platform.accounts.api.viewsets import check_query
from survey_platform.management.base import ServiceCommand
from survey_platform.tables.reading.options import ReadingForm
from survey_platform.tables.services import imports


class ImportCommand(ServiceCommand):
    name: str
    # The flag that takes the id of the object, such as a survey, that the rows are imported into.
    subject_flag: str

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(self.subject_flag, dest="subject_id", type=int, required=True, metavar="ID")
        parser.add_argument("--owner", required=True, metavar="EMAIL", help="the account that imports")
        parser.add_argument("--dry-run", action="store_true", help="check and show the first rows, and store nothing")
        for name, field in ReadingForm.base_fields.items():
            keywords: Any = {"action": "store_true"} if name == "again" else {"default": ""}
            values = " or ".join(value for value, _ in getattr(field, "choices", []) if value)
            parser.add_argument(_flag(name), dest=name, help=values or str(field.help_text), **keywords)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            super().handle(*args, **options)
        except CommandError as error:
            raise CommandError(_with_flags(str(error))) from None

    def run(self, *, file: Path, subject_id: int, owner: str, dry_run: bool, **options: Any) -> None:
        form, actor = ReadingForm(options), self.account(owner)
        check_query(form)
        try:
            with file.open("rb") as opened:
                data = opened.read(settings.MAX_UPLOAD_BYTES + 1)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
        with imports.prepared(
            actor=actor, name=self.name, subject_id=subject_id, data=data, options=form.options
        ) as checked:
            for note in checked.preview["notes"]:
                self.stderr.write(_with_flags(note))
            if dry_run:
                checked.check_is_new()
                for row in [checked.preview["header"], *checked.preview["rows"]]:
                    self.stdout.write("\t".join(row))
            counts = {"checked": checked.count} if dry_run else checked.store(actor)
        self.stdout.write(" ".join(f"{name.capitalize()}: {count}." for name, count in counts.items()))


def _flag(option: str) -> str:
    return "--" + camel_case_to_spaces(option).replace(" ", "-")


def _with_flags(message: str) -> str:
    """Rewrite the option names in a message, which are spelled as in the API, as command-line flags."""
    return re.sub(f"(?<=option )'({'|'.join(ReadingForm.base_fields)})'", lambda match: _flag(match[1]), message)
