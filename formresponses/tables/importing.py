from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, tzinfo
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from formresponses import schemas, selectors
from formresponses.models import FormResponse, FormVersion
from formresponses.services import responses
from formresponses.states import Status
from formresponses.tables.exporting import CONTEXT
from formresponses.tables.matching import Matching, Target, fields_of, names_of
from formresponses.tables.tool_columns import ToolColumns
from formresponses.tables.tool_matching import ToolMatching
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.foundations import strict_json
from survey_platform.foundations.refusals import Fault, Invalid, Refusal
from survey_platform.foundations.times import validate_moment, zone_named
from survey_platform.questionnaires import display
from survey_platform.questionnaires.definition import Item
from survey_platform.questionnaires.problems import quoted
from survey_platform.questionnaires.wording import BadValue
from survey_platform.tables.cells import Cell, as_text, is_empty
from survey_platform.tables.errors import Unreadable
from survey_platform.tables.kinds import CheckedFile, Import
from survey_platform.tables.reading.columns import ColumnReader, MomentReader, reader_for
from survey_platform.tables.reading.grid import Grid, find_grid
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.reading.summaries import without_summaries


class ImportedResponses(Import):
    name, noun = "form-responses", "response"
    explanation = (
        "One row for each response, under the fields' names or labels. An export from here, Google Forms, "
        "Microsoft Forms, Qualtrics, SurveyMonkey, KoboToolbox or LimeSurvey can come as it was downloaded."
    )

    def subject(self, user: User, subject_id: int) -> FormVersion:
        require(user, selectors.MANAGE)
        return selectors.one(FormVersion.objects.select_related("form"), pk=subject_id)

    def check(self, subject: FormVersion, data: bytes, options: ReadingOptions) -> CheckedFile:
        table = _Table(subject, data, options)
        items = sorted(
            (each for each in table.sources if isinstance(each, Item)), key=lambda each: table.sources[each].place
        )
        header = ["Status", "Answered"] if table.tool and table.tool.times else ["Status"]

        def shown(record: dict[str, Any]) -> list[str]:
            answered = record.get("submitted_at") or record.get("started_at")
            time = f"{timezone.localtime(datetime.fromisoformat(answered)):%Y-%m-%d %H:%M:%S}" if answered else ""
            return [
                *[record["status"].capitalize(), time][: len(header)],
                *("".join(display.lines(each, record["answers"].get(each.name))) for each in items),
            ]

        labels = [str(each.label) for each in items]
        return CheckedFile(header + labels, table.records(), table.faults, shown, table.notes, table.findings())

    def store(self, user: User, subject: FormVersion, records: Iterable[Any]) -> dict[str, int]:
        return {"created": responses.import_responses(actor=user, version=subject, records=records)}


def _matched(grid: Grid, items: tuple[Item, ...], options: ReadingOptions) -> Matching:
    matching = ToolMatching(grid, items, options, grid.layout) if grid.layout else Matching(grid, items, options)
    matching.match()
    return matching


class _Table:
    """A file read against one version."""

    def __init__(self, version: FormVersion, data: bytes, options: ReadingOptions) -> None:
        self.version, self.options, items = version, options, schemas.compiled(version.source).inputs
        grid = find_grid(
            data, options, names_of(items), expected=f"{version.form.name} {version.source}", fields=fields_of(items)
        )
        if not grid.header:
            names = ", ".join(item.name for item in items[:20])
            raise Unreadable(_("No row has the names or labels of this form's fields: %(names)s.") % {"names": names})
        self.faults: list[Fault] = []
        matching = _matched(grid, items, options)
        if matching.is_our_export:
            # Every digit in it was in the answer.
            grid = replace(grid, sheet=replace(grid.sheet, rows=grid.sheet.exact_rows or grid.sheet.rows))
        self.grid = without_summaries(grid, options, self.faults, is_option=matching.is_option)
        if self.grid.left_out_rows:
            # A sum under a column of ones and zeros hides that they mark an option.
            matching = _matched(self.grid, items, options)
        self.faults += matching.faults
        self.sources, self.strays, self.is_our_export = matching.sources, matching.strays, matching.is_our_export
        self.tool = ToolColumns(matching, options, self.faults) if isinstance(matching, ToolMatching) else None
        self.notes, self.zone = [*self.grid.notes, *matching.notes], zone_named(options.timeZone)
        self.missing: set[str] = set()

    def findings(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if self.tool:
            uses = self.tool.uses().items()
            found["tool"] = self.tool.layout.tool
            found["tool_columns"] = [
                {"heading": self.grid.header[place], "used_as": use or None} for place, use in uses
            ]
        if self.grid.left_out_rows:
            found["summary_rows"] = sorted(self.grid.left_out_rows)
        return found

    def _readers(self) -> dict[Target, ColumnReader]:
        """Reads the whole file once, to settle each column. One that stays in doubt is left out."""
        readers = {target: self._reader(target) for target in self.sources}
        for _number, row in self.grid.rows():
            for target, reader in readers.items():
                with suppress(BadValue):
                    if not is_empty(cell := self.sources[target].cell(row)):
                        reader.watch(cell)
            if self.tool:
                self.tool.watch(row)
        if self.tool:
            self.tool.settle()
        self.faults += [
            self.grid.fault(None, self.sources[target].place, each.doubt(), "ambiguous")
            for target, each in readers.items()
            if each.doubt()
        ]
        return {target: each for target, each in readers.items() if not each.doubt()}

    def _reader(self, target: Target) -> ColumnReader:
        if isinstance(target, Item):
            return reader_for(
                target,
                self.options,
                is_our_export=self.is_our_export,
                delimiter=self.grid.sheet.delimiter,
                layout=self.grid.layout,
            )
        return MomentReader(self.options) if target.type == "moment" else ColumnReader(keeps_spaces=self.is_our_export)

    def records(self) -> Iterator[dict[str, Any]]:
        readers = self._readers()
        items = {each.name: each for each in self.sources if isinstance(each, Item)}
        for number, row in self.grid.rows():
            record = {"status": Status.COMPLETED, "answers": {}} | (self.tool.read(number, row) if self.tool else {})
            for target, reader in readers.items():
                self._read(record, number, row, target, reader)
            self._refuse_strays(number, row)
            faults = self._clean(record)
            is_partial = faults and all(each.reason == "required" and each.field in items for each in faults)
            if is_partial and self.tool and self.tool.layout.hides_unfinished:
                record = self.tool.as_unfinished(number, record)
                faults = self._clean(record)
            for fault in faults:
                if fault.field not in items:
                    self._refuse_missing(fault.field)
                elif items[fault.field] in readers:
                    place = self.sources[items[fault.field]].place
                    self.faults.append(self._fault(number, row, place, fault.message, fault.reason))
            yield record | {"answers": {}} if faults else record
        if self.tool:
            self.notes[:0] = self.tool.notes()

    def _clean(self, record: dict[str, Any]) -> list[Fault]:
        is_completed = record["status"] == Status.COMPLETED
        try:
            record["answers"] = schemas.cleaned(self.version.source, record["answers"], completed=is_completed)
        except Invalid as invalid:
            return invalid.faults
        return []

    def _refuse_missing(self, name: str) -> None:
        if name not in self.missing:
            self.missing.add(name)
            self.faults.append(Fault(name, _("This field is required, and the file has no column for it."), "required"))

    def _refuse_strays(self, number: int, row: list[Cell]) -> None:
        for place in [*sorted(self.strays), *range(len(self.grid.header), len(row))]:
            if not is_empty(row[place]) and not self.grid.is_ignored(place, self.options):
                self.faults.append(self._fault(number, row, place, _("This cell has no heading above it.")))

    def _read(self, record: dict[str, Any], number: int, row: list[Cell], target: Target, reader: ColumnReader) -> None:
        source = self.sources[target]
        try:
            if is_empty(cell := source.cell(row)):
                return
            value = reader.read(cell)
            if isinstance(value, str) and "\0" in value:
                raise BadValue("invalid", _("Must not contain a NUL character or half of a surrogate pair."))
            if isinstance(target, Item):
                record["answers"][target.name] = value
            else:
                record[target.name] = _own_value(target.name, value, self.zone)
        except BadValue as fault:
            if isinstance(target, Item):
                # The schema's check reports it, in its place among the row's other faults.
                record["answers"][target.name] = fault
            else:
                self.faults.append(self._fault(number, row, source.place, fault.message))

    def _fault(self, number: int, row: list[Cell], place: int, message: str, reason: str = "invalid") -> Fault:
        found = "" if is_empty(row[place]) else f"{quoted(as_text(row[place]))}: "
        return self.grid.fault(number, place, found + message, reason)


def _own_value(name: str, value: Any, zone: tzinfo | None) -> Any:
    try:
        if isinstance(value, datetime):
            validate_moment(value)
            return (value if value.tzinfo else timezone.make_aware(value, zone)).isoformat()
        if name == "metadata" and not isinstance(value := strict_json.loads(value), dict):
            raise BadValue("invalid", _("Must be an object."))
    except (ValidationError, Refusal) as error:
        raise BadValue("invalid", str(error.message)) from None
    if name == "status" and (value := value.strip().upper()) not in Status.values:
        raise BadValue("invalid", _("Must be one of %(values)s.") % {"values": ", ".join(Status.values)})
    if name in CONTEXT and len(value) > (limit := getattr(FormResponse, name).field.max_length):
        raise BadValue("too_long", limit=limit)
    return value
