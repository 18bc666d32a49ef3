"""The base class of the `export_person` and `erase_person` commands."""

from django.core.management import CommandParser

from survey_platform.management.base import ServiceCommand


class PersonCommand(ServiceCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("who", help="an e-mail address, or an account's number")
        parser.add_argument("--by", required=True, metavar="EMAIL", help="the SUPER_ADMIN who does it")
        choice = parser.add_mutually_exclusive_group()
        choice.add_argument(
            "--mentions", action="store_true", help="only print the responses that mention them, as JSON"
        )
        choice.add_argument(
            "--include",
            action="append",
            metavar="REFERENCE",
            help="count a response that mentions them as their own, like survey-12; it can be repeated",
        )
