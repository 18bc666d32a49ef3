"""What another survey tool's own columns say of a response: when it was answered, and whether it was finished."""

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
# Qualtrics's kinds of response that nobody gave in earnest, by name and by number.
_TRIALS = words("Survey Preview|Survey Test|Spam|Preview Spam|Imported Spam|Offline Survey Preview|1|2|8|9|12|17")
_USES = {
    Role.STARTED: "when it was started",
    Role.ENDED: "when it was answered",
    Role.SUBMITTED: "when it was answered",
    Role.FINISHED: "whether it was finished",
}
_ROWS_NAMED = 20


class ToolColumns:
    """It is shown every row, then `settle`d, and then asked to `read` them."""

    def __init__(self, matching: ToolMatching, options: ReadingOptions, faults: list[Fault]) -> None:
        self.matching, self.grid, self.layout = matching, matching.grid, matching.layout
        self.options, self.faults = options, faults
        self.places = {role: place for place in reversed(matching.own) if (role := self.grid.heading(place).role)}
        self.times = {role: self.places[role] for role in TIMES if role in self.places}
        self.zones = {place: self._zone_of(place) for place in self.times.values()}
        # One reader for all its times, since a tool writes them all in one way.
        self.reader = MomentReader(options, self.layout.date_order)
        self.has_local_times = False
        self.unfinished: list[int] = []
        self.trials: list[int] = []

    def _zone_of(self, place: int) -> tzinfo | None:
        """If the file or the person says it."""
        return zone_named(self.grid.heading(place).zone) or zone_named(self.options.timeZone)

    def watch(self, row: list[Cell]) -> None:
        for place in self.times.values():
            if not is_empty(row[place]):
                self.reader.watch(row[place])

    def settle(self) -> None:
        if doubt := self.reader.doubt():
            self.faults.append(self.grid.fault(None, min(self.times.values()), doubt, "ambiguous"))
            self.times = {}

    def read(self, number: int, row: list[Cell]) -> dict[str, Any]:
        """A response's status and times."""
        times = {role: self._time(number, row, place) for role, place in self.times.items()}
        started, ended, submitted, saved = map(times.get, TIMES)
        if Role.KIND in self.places and loosely(as_text(row[self.places[Role.KIND]])) in _TRIALS:
            self.trials.append(number)
        if self._is_finished(row):
            ended, submitted = ended or submitted or saved, submitted or ended or saved
            return {"started_at": started, "completed_at": ended, "submitted_at": submitted}
        return self.as_unfinished(number, {"started_at": started, "submitted_at": ended or saved})

    def as_unfinished(self, number: int, record: dict[str, Any]) -> dict[str, Any]:
        self.unfinished.append(number)
        started = record.get("started_at") or record.get("submitted_at")
        return record | {"status": Status.ABANDONED, "started_at": started, "completed_at": None, "submitted_at": None}

    def _is_finished(self, row: list[Cell]) -> bool:
        if Role.FINISHED in self.places:
            return spellings.parse_boolean(row[self.places[Role.FINISHED]]) is not False
        if self.layout.submits_only_finished and Role.SUBMITTED in self.places:
            return not is_empty(row[self.places[Role.SUBMITTED]])
        return True

    def _time(self, number: int, row: list[Cell], place: int) -> str | None:
        if is_empty(row[place]):
            return None
        try:
            moment: datetime = self.reader.read(row[place])
            validate_moment(moment)
        except (BadValue, ValidationError) as error:
            start, _space, last = as_text(row[place]).rpartition(" ")
            is_the_zone = last.isalpha() and is_time(start) and not is_time(row[place])
            message = (
                _("This time zone is not known. Name it in the option 'timeZone'.") if is_the_zone else error.message
            )
            self.faults.append(self.grid.fault(number, place, f"{quoted(as_text(row[place]))}: {message}"))
            return None
        if moment == _NO_TIME:
            return None
        self.has_local_times |= not (moment.tzinfo or self.zones[place])
        return (moment if moment.tzinfo else timezone.make_aware(moment, self.zones[place])).isoformat()

    def uses(self) -> dict[int, str]:
        """What becomes of each of the tool's own columns. It is empty for one that is not stored."""
        uses = {self.places[role]: use for role, use in _USES.items() if role in self.places}
        if {Role.ENDED, Role.SUBMITTED} <= self.places.keys():
            uses[self.places[Role.ENDED]] = "when it was completed"
        elif Role.SAVED in self.places and self.places.keys().isdisjoint({Role.ENDED, Role.SUBMITTED}):
            uses[self.places[Role.SAVED]] = _USES[Role.SUBMITTED]
        uses |= {source.place: f"the field {quoted(item.name)}" for item, source in self.matching.sources.items()}
        return {place: uses.get(place, "") for place in self.matching.own}

    def notes(self) -> list[str]:
        """Complete once all rows have been read."""
        uses, rows = self.uses(), self.layout.header_rows
        used = [f"{self.grid.title(place)} is {use}" for place, use in uses.items() if use]
        unused = [self.grid.title(place) for place, use in uses.items() if not use]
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
            notes.append(f"Unfinished responses are stored as abandoned: {_rows(self.unfinished)}.")
        if self.trials:
            notes.append(f"It marks some as previews, tests or spam, and they are stored too: {_rows(self.trials)}.")
        return notes


def _rows(numbers: list[int]) -> str:
    more = f" and {len(numbers) - _ROWS_NAMED:,} more" if len(numbers) > _ROWS_NAMED else ""
    return f"{'rows' if len(numbers) > 1 else 'row'} {', '.join(map(str, numbers[:_ROWS_NAMED]))}{more}"
