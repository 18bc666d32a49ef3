"""The export of survey responses, and the import of invitation lists."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from django.db.models import QuerySet

from lifecycle import rules, selectors
from lifecycle.api.serializers import ResponseFilters
from lifecycle.models import Collector, Survey, SurveyResponse
from lifecycle.responses import SURVEY_RESPONSES
from lifecycle.services import invitations
from survey_platform.accounts.models import User
from survey_platform.api.converters import IdConverter
from survey_platform.foundations.refusals import Fault
from survey_platform.results.services import catch_up
from survey_platform.tables.cells import as_text, is_empty
from survey_platform.tables.errors import Unreadable
from survey_platform.tables.kinds import CheckedFile, Export, ExportColumn, Import, datetime_column
from survey_platform.tables.reading.grid import Grid, find_grid
from survey_platform.tables.reading.names import Names, loosely
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.reading.summaries import without_summaries

_HEADINGS = [
    "email",
    "email address",
    "mail",
    "endereço de email",
    "courriel",
    "adresse email",
    "邮箱",
    "电子邮件",
    "电子邮箱",
]
_ROWS_SAMPLED = 200


class SurveyResponses(Export):
    """A survey's responses as a file. It takes the same filters as the list of responses."""

    name, app, kind = SURVEY_RESPONSES.export_name, "lifecycle", SURVEY_RESPONSES
    filters, path_filters = ResponseFilters, ["survey_id"]
    own = [
        ExportColumn("number", "The response's number"),
        ExportColumn("status", "started, completed or abandoned"),
        ExportColumn("version", "The version that it answered", SURVEY_RESPONSES.version_number),
        datetime_column("started_at", "When it was started"),
        datetime_column("completed_at", "When it was completed"),
        datetime_column("last_activity_at", "When it was last saved"),
        ExportColumn("flags", "Why it looks careless", lambda row: " ".join(flag.kind for flag in row.flags.all())),
        ExportColumn("review", "flagged, kept or excluded", "verdict"),
        ExportColumn("collector", "The collector's name", "collector.name"),
        ExportColumn("language", "The language that it was answered in"),
        ExportColumn("respondent_id", "The account, if it was recorded"),
        ExportColumn(
            "invited_email",
            "The invited address, if it was recorded",
            lambda row: row.invitation and row.invitation.email,
        ),
        ExportColumn("session_id", "As the client sent it"),
    ]

    def rows(self) -> QuerySet[SurveyResponse]:
        return SurveyResponse.objects.prefetch_related("collector", "invitation", "flags").order_by("number")

    def select(self, user: User, query: Mapping[str, str]) -> tuple[QuerySet[Any], Any]:
        survey = selectors.managed_survey(user, IdConverter().to_python(query.get("survey_id", "")))
        return survey.responses.all(), survey

    def prepare(self, subject: Survey) -> None:
        """Bring the flags up to date first, since the exported file is kept and must not lack any."""
        catch_up(SURVEY_RESPONSES, [subject.pk])


class Invitations(Import):
    name, noun, refuses_repeats = "invitations", "invitation", False
    explanation = "A table with a column of e-mail addresses. Each new address gets one mail, with a link of its own."

    def subject(self, user: User, subject_id: int) -> Collector:
        return selectors.managed_collector(user, subject_id)

    def check(self, subject: Collector, data: bytes, options: ReadingOptions) -> CheckedFile:
        headings = Names((heading, heading) for heading in _HEADINGS)
        grid, faults = find_grid(data, options, headings), list[Fault]()
        grid = without_summaries(grid, options, faults, is_option=lambda _column, _cell: False)
        column = _column_of_addresses(grid, headings, options)
        others = [grid.title(index) for index, heading in enumerate(grid.header) if index != column and heading.strip()]

        notes = [f"This is an export from {grid.layout.tool}."] if grid.layout else []
        notes += grid.notes
        if others:
            notes.append(f"Only the addresses are used, and not {', '.join(others)}.")

        def addresses() -> Iterator[str]:
            without_address = 0
            for index, (number, row) in enumerate(grid.rows()):
                cell = row[column] if column < len(row) else None
                # In a survey, people need not give their address.
                if grid.layout and (is_empty(cell) or loosely(as_text(cell)) in grid.layout.no_answer):
                    without_address += 1
                    continue
                address = rules.parse_address(as_text(cell).strip().removeprefix("mailto:"))
                # A first row without an address is a header that we do not know.
                if address is None and index == 0 and not grid.header and "@" not in as_text(cell):
                    continue
                if address is None:
                    message = "Is empty." if is_empty(cell) else "Is not an e-mail address."
                    faults.append(grid.fault(number, column, message))
                yield address or ""
            if without_address:
                notes.append(f"Responses without an address are left out: {without_address:,}.")

        return CheckedFile(["Address"], addresses(), faults, lambda address: [address], notes)

    def store(self, user: User, subject: Collector, records: Iterable[str]) -> dict[str, int]:
        counts, addresses = {"created": 0, "already invited": 0, "unsubscribed": 0}, iter(records)
        while batch := list(islice(addresses, invitations.MOST_AT_ONCE)):
            outcome = invitations.invite(actor=user, collector_id=subject.pk, emails=batch)
            for name, emails in zip(counts, [outcome.invited, outcome.repeated, outcome.unsubscribed], strict=True):
                counts[name] += len(emails)
        return counts


def _column_of_addresses(grid: Grid, headings: Names[str], options: ReadingOptions) -> int:
    columns = [column for column, heading in enumerate(grid.header) if headings.find(heading)]
    # A survey tool exports an address column even if it is empty, and few rows may have one, so read them all.
    if not columns or grid.layout:
        sample = grid.rows() if grid.layout else islice(grid.rows(), _ROWS_SAMPLED)
        texts = ((column, as_text(cell)) for _, row in sample for column, cell in enumerate(row))
        columns = sorted({column for column, text in texts if "@" in text and rules.parse_address(text)})
    columns = [column for column in columns if not grid.is_ignored(column, options)]
    if len(columns) > 1:
        raise Unreadable(f"Columns {', '.join(map(grid.title, columns))} all have addresses. Ignore all but one.")
    if not columns:
        raise Unreadable("No column has e-mail addresses.")
    return columns[0]
