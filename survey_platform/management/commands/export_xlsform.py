from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from survey_platform.management.base import ServiceCommand
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.responses.kinds import versioned_kinds
from survey_platform.xlsform.services import export_with_remarks


class Command(ServiceCommand):
    help = "Write the current version of a survey or an interview as an XLSForm."
    lists_faults = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=sorted(versioned_kinds()))
        parser.add_argument("key", help="a survey's id, or the last part of a link")
        parser.add_argument("file", type=Path)

    def run(self, *, kind: str, key: str, file: Path, **options: Any) -> None:
        row = versioned_kinds()[kind].find_subject(key)
        if row is None:
            raise CommandError(f"There is no {kind} '{key}'.")
        try:
            form = export_with_remarks(actor=None, row=row, definition=parsed_version(row.version_id).document)
            file.write_bytes(form.data)
        except OSError as error:
            raise CommandError(f"{file} cannot be written: {error.strerror}.") from None
        if form.remarks:
            self.stdout.write("\n  ".join(["Remarks:", *map(str, form.remarks)]))
        self.stdout.write(f"Wrote “{row.title}” to {file}.")
