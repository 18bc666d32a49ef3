from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from survey_platform.foundations.contributions import contributed_by_name
from survey_platform.management.base import ServiceCommand
from survey_platform.tables import selectors
from survey_platform.tables.api import begin_filtered_export
from survey_platform.tables.kinds import Export
from survey_platform.tables.services import jobs
from survey_platform.tables.writing.formats import FORMATS


class Command(ServiceCommand):
    help = "Export a table, with the rights of an account and the filters of the table's route."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("table", choices=sorted(contributed_by_name(Export)))
        parser.add_argument("filters", nargs="*", metavar="NAME=VALUE", help="like survey_id=3 status=completed")
        parser.add_argument("--owner", required=True, metavar="EMAIL", help="the account that exports")
        parser.add_argument("--as", dest="form", choices=list(FORMATS), default="xlsx")
        parser.add_argument("--labels", action="store_true", help="options' labels in place of their values")
        parser.add_argument("--output", type=Path, help="without it, a file named after the table")

    def run(self, *, table: str, filters: list[str], owner: str, output: Path | None, **options: Any) -> None:
        export = contributed_by_name(Export)[table]
        query = {name: value for name, _, value in (argument.partition("=") for argument in filters)}
        known = [*export.path_filters, *export.filters.base_filters]
        if unknown := [name for name in query if name not in known]:
            raise CommandError(f"There is no filter '{unknown[0]}'. The filters are: {', '.join(known)}.")
        job = begin_filtered_export(self.account(owner), export, query, form=options["form"], labels=options["labels"])
        jobs.run(job.pk)
        job = jobs.finished(job)
        path = output or Path(job.file_name)
        unfinished = path.with_name(f"{path.name}.part")
        try:
            with unfinished.open("wb") as file:
                file.writelines(selectors.chunks_of(job, job.attempts))
            unfinished.replace(path)
        except OSError as error:
            raise CommandError(f"Cannot write {path}: {error.strerror}.") from None
        finally:
            job.delete()
        self.stdout.write(f"Wrote {job.total} rows to {path}.")
