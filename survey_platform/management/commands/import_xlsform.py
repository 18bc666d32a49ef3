import re
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser

from survey_platform.accounts.models import User
from survey_platform.foundations.refusals import Fault, Refusal
from survey_platform.management.base import ServiceCommand
from survey_platform.responses.kinds import versioned_kinds
from survey_platform.xlsform.importing import read_xlsform
from survey_platform.xlsform.report import FormUnsupported


class Command(ServiceCommand):
    help = "Publish an XLSForm as a survey or an interview, and print its link."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--as", dest="kind", required=True, choices=sorted(versioned_kinds()))
        parser.add_argument("--owner", required=True, metavar="EMAIL")
        parser.add_argument("--slug", default="", help="the last part of the link")
        parser.add_argument(
            "--skip-unsupported", action="store_true", help="leave out repeats, media, GPS and external data"
        )

    def run(self, *, file: Path, kind: str, owner: str, slug: str, **options: Any) -> None:
        if not re.fullmatch(r"[\w-]{0,64}", slug, re.ASCII):
            raise CommandError("A slug has at most 64 letters, digits, hyphens and underscores.")
        if (actor := User.objects.with_address(owner)) is None:
            raise CommandError(f"There is no account for {owner}.")
        try:
            with file.open("rb") as opened:
                data = opened.read(settings.MAX_UPLOAD_BYTES + 1)
            form = read_xlsform(data, skip_unsupported=options["skip_unsupported"])
            title = form.title or file.stem
            link = versioned_kinds()[kind].publish(actor=actor, title=title, definition=form.definition, slug=slug)
        except OSError as error:
            raise CommandError(f"{file} cannot be read: {error.strerror}.") from None
        except Refusal as refusal:
            advice = "\nWith --skip-unsupported they are left out." if isinstance(refusal, FormUnsupported) else ""
            raise CommandError(_listing(refusal.message, refusal.faults) + advice) from None
        for heading, faults in (("Left out:", form.left_out), ("Remarks:", form.remarks)):
            if faults:
                self.stdout.write(_listing(heading, faults))
        self.stdout.write(f"Published the {kind} “{title}”:\n{link}")


def _listing(heading: str, faults: list[Fault]) -> str:
    return "\n  ".join([heading, *map(str, faults)])
