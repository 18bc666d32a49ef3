"""Reads another survey tool's metadata columns: when a response was given, and whether it was finished."""

from datetime import datetime, tzinfo
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from formresponses.states import Status
from formresponses.tables.tool_matching import ToolMatching
from survey_platform.foundations.refusals import Fault
from survey_platform.foundations.times import validate_moment, zone_named
from survey_platform.questionnaires.problems import quoted
from survey_platform.questionnaires.wording import BadValue
from survey_platform.tables.cells import Cell, as_text, is_empty
from survey_platform.tables.reading import spellings
from survey_platform.tables.reading.columns import MomentReader
from survey_platform.tables.reading.names import loosely, words
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.reading.tools.layout import TIMES, Role, is_time

# LimeSurvey gives this time of submission where a survey keeps no times.
_NO_TIME = datetime.fromisoformat("1980-01-01")
# Qualtrics's response types for previews, tests and spam, by name and by number.
_TESTS = words("Survey Preview|Survey Test|Spam|Preview Spam|Imported Spam|Offline Survey Preview|1|2|8|9|12|17")
_USES = {
    Role.STARTED: "when it was started",
    Role.ENDED: "when it was answered",
    Role.SUBMITTED: "when it was answered",
    Role.FINISHED: "whether it was finished",
}
_MAX_ROWS_LISTED = 20


class ToolColumns:
    """Reads the metadata columns in two passes: call `watch` on every row, then `settle`, then `read` on each row."""

    def __init__(self, matching: ToolMatching, options: ReadingOptions, faults: list[Fault]) -> None:
        self.matching, self.grid, self.layout = matching, matching.grid, matching.layout
        self.options, self.faults = options, faults
        self.columns = {
            role: column for column in reversed(matching.metadata_columns) if (role := self.grid.heading(column).role)
        }
        self.times = {role: self.columns[role] for role in TIMES if role in self.columns}
        self.zones = {column: self._zone_of(column) for column in self.times.values()}
        # One reader for all its times, since a tool writes them all in one way.
        self.reader = MomentReader(options, self.layout.date_order)
        self.has_local_times = False
        self.unfinished: list[int] = []
        self.test_rows: list[int] = []

    def _zone_of(self, column: int) -> tzinfo | None:
        """Return the column's time zone, if its heading or the import's options name one."""
        return zone_named(self.grid.heading(column).zone) or zone_named(self.options.timeZone)

    def watch(self, row: list[Cell]) -> None:
        for column in self.times.values():
            if not is_empty(row[column]):
                self.reader.watch(row[column])

    def settle(self) -> None:
        if doubt := self.reader.doubt():
            self.faults.append(self.grid.fault(None, min(self.times.values()), doubt, "ambiguous"))
            self.times = {}

    def read(self, number: int, row: list[Cell]) -> dict[str, Any]:
        """Return the status and times of the response in this row."""
        times = {role: self._time(number, row, column) for role, column in self.times.items()}
        started, ended, submitted, saved = map(times.get, TIMES)
        if Role.KIND in self.columns and loosely(as_text(row[self.columns[Role.KIND]])) in _TESTS:
            self.test_rows.append(number)
        if self._is_finished(row):
            ended, submitted = ended or submitted or saved, submitted or ended or saved
            return {"started_at": started, "completed_at": ended, "submitted_at": submitted}
        return self.as_unfinished(number, {"started_at": started, "submitted_at": ended or saved})

    def as_unfinished(self, number: int, record: dict[str, Any]) -> dict[str, Any]:
        self.unfinished.append(number)
        started = record.get("started_at") or record.get("submitted_at")
        return record | {"status": Status.ABANDONED, "started_at": started, "completed_at": None, "submitted_at": None}

    def _is_finished(self, row: list[Cell]) -> bool:
        if Role.FINISHED in self.columns:
            return spellings.parse_boolean(row[self.columns[Role.FINISHED]]) is not False
        if self.layout.submits_only_finished and Role.SUBMITTED in self.columns:
            return not is_empty(row[self.columns[Role.SUBMITTED]])
        return True

    def _time(self, number: int, row: list[Cell], column: int) -> str | None:
        if is_empty(row[column]):
            return None
        try:
            moment: datetime = self.reader.read(row[column])
            validate_moment(moment)
        except (BadValue, ValidationError) as error:
            start, _space, last = as_text(row[column]).rpartition(" ")
            is_the_zone = last.isalpha() and is_time(start) and not is_time(row[column])
            unknown_zone = _("This time zone is not known. Name it in the option 'timeZone'.")
            message = unknown_zone if is_the_zone else error.message
            self.faults.append(self.grid.fault(number, column, f"{quoted(as_text(row[column]))}: {message}"))
            return None
        if moment == _NO_TIME:
            return None
        self.has_local_times |= not (moment.tzinfo or self.zones[column])
        return (moment if moment.tzinfo else timezone.make_aware(moment, self.zones[column])).isoformat()

    def uses(self) -> dict[int, str]:
        """Describe how each metadata column is used. The text is empty for a column that is not stored."""
        uses = {self.columns[role]: use for role, use in _USES.items() if role in self.columns}
        if {Role.ENDED, Role.SUBMITTED} <= self.columns.keys():
            uses[self.columns[Role.ENDED]] = "when it was completed"
        elif Role.SAVED in self.columns and self.columns.keys().isdisjoint({Role.ENDED, Role.SUBMITTED}):
            uses[self.columns[Role.SAVED]] = _USES[Role.SUBMITTED]
        uses |= {source.column: f"the field {quoted(item.name)}" for item, source in self.matching.sources.items()}
        return {column: uses.get(column, "") for column in self.matching.metadata_columns}

    def notes(self) -> list[str]:
        """Return notes for the user on how the file was read. Call it after all rows have been read."""
        uses, rows = self.uses(), self.layout.header_rows
        used = [f"{self.grid.title(column)} is {use}" for column, use in uses.items() if use]
        unused = [self.grid.title(column) for column, use in uses.items() if not use]
        header = f" Its {rows} header rows are not responses." if rows > 1 else ""
        notes = [f"This is an export from {self.layout.tool}.{header}"]
        if used:
            notes.append(f"Of its own columns, {'; '.join(used)}.")
        if unused:
            notes.append(f"These columns of its own are not stored: {', '.join(unused)}.")
        if self.has_local_times:
            zone = timezone.get_current_timezone_name()
            notes.append(f"Its times have no zone, and are read as {zone}. The option 'timeZone' names another.")
        if self.unfinished:
            notes.append(f"Unfinished responses are stored as abandoned: {_list_rows(self.unfinished)}.")
        if self.test_rows:
            notes.append(
                f"It marks some as previews, tests or spam, and they are stored too: {_list_rows(self.test_rows)}."
            )
        return notes


def _list_rows(numbers: list[int]) -> str:
    more = f" and {len(numbers) - _MAX_ROWS_LISTED:,} more" if len(numbers) > _MAX_ROWS_LISTED else ""
    return f"{'rows' if len(numbers) > 1 else 'row'} {', '.join(map(str, numbers[:_MAX_ROWS_LISTED]))}{more}"
