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
        fields = [target for target in table.sources if isinstance(target, Item)]
        items = sorted(fields, key=lambda item: table.sources[item].column)
        header = ["Status", "Answered"] if table.tool and table.tool.times else ["Status"]

        def preview_row(record: dict[str, Any]) -> list[str]:
            answered = record.get("submitted_at") or record.get("started_at")
            time = f"{timezone.localtime(datetime.fromisoformat(answered)):%Y-%m-%d %H:%M:%S}" if answered else ""
            return [
                *[record["status"].capitalize(), time][: len(header)],
                *("".join(display.lines(item, record["answers"].get(item.name))) for item in items),
            ]

        labels = [str(item.label) for item in items]
        return CheckedFile(header + labels, table.records(), table.faults, preview_row, table.notes, table.findings())

    def store(self, user: User, subject: FormVersion, records: Iterable[Any]) -> dict[str, int]:
        return {"created": responses.import_responses(actor=user, version=subject, records=records)}


def _match_columns(grid: Grid, items: tuple[Item, ...], options: ReadingOptions) -> Matching:
    matching = ToolMatching(grid, items, options, grid.layout) if grid.layout else Matching(grid, items, options)
    matching.match()
    return matching


class _Table:
    """An uploaded file, whose columns are matched to the fields of one form version."""

    def __init__(self, version: FormVersion, data: bytes, options: ReadingOptions) -> None:
        self.version, self.options, items = version, options, schemas.compiled(version.source).inputs
        grid = find_grid(
            data, options, names_of(items), expected=f"{version.form.name} {version.source}", fields=fields_of(items)
        )
        if not grid.header:
            names = ", ".join(item.name for item in items[:20])
            raise Unreadable(_("No row has the names or labels of this form's fields: %(names)s.") % {"names": names})
        self.faults: list[Fault] = []
        matching = _match_columns(grid, items, options)
        if matching.is_our_export:
            # Our own exports hold numbers exactly as they were answered, so they are read without rounding.
            grid = replace(grid, sheet=replace(grid.sheet, rows=grid.sheet.exact_rows or grid.sheet.rows))
        self.grid = without_summaries(grid, options, self.faults, is_option=matching.is_option)
        if self.grid.left_out_rows:
            # Match again, since a total under a column of ones and zeros hides that the column marks an option.
            matching = _match_columns(self.grid, items, options)
        self.faults += matching.faults
        self.sources, self.unheaded_columns = matching.sources, matching.unheaded_columns
        self.is_our_export = matching.is_our_export
        self.tool = ToolColumns(matching, options, self.faults) if isinstance(matching, ToolMatching) else None
        self.notes, self.zone = [*self.grid.notes, *matching.notes], zone_named(options.timeZone)
        self.missing: set[str] = set()

    def findings(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if self.tool:
            uses = self.tool.uses().items()
            found["tool"] = self.tool.layout.tool
            found["tool_columns"] = [
                {"heading": self.grid.header[column], "used_as": use or None} for column, use in uses
            ]
        if self.grid.left_out_rows:
            found["summary_rows"] = sorted(self.grid.left_out_rows)
        return found

    def _readers(self) -> dict[Target, ColumnReader]:
        """Scan the file once to detect each column's format. A column that stays ambiguous is reported and left out."""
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
            self.grid.fault(None, self.sources[target].column, reader.doubt(), "ambiguous")
            for target, reader in readers.items()
            if reader.doubt()
        ]
        return {target: reader for target, reader in readers.items() if not reader.doubt()}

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
        items = {target.name: target for target in self.sources if isinstance(target, Item)}
        for number, row in self.grid.rows():
            record = {"status": Status.COMPLETED, "answers": {}} | (self.tool.read(number, row) if self.tool else {})
            for target, reader in readers.items():
                self._read(record, number, row, target, reader)
            self._refuse_unheaded_cells(number, row)
            faults = self._clean(record)
            is_partial = faults and all(fault.reason == "required" and fault.field in items for fault in faults)
            if is_partial and self.tool and self.tool.layout.hides_unfinished:
                record = self.tool.as_unfinished(number, record)
                faults = self._clean(record)
            for fault in faults:
                if fault.field not in items:
                    self._refuse_missing(fault.field)
                elif items[fault.field] in readers:
                    column = self.sources[items[fault.field]].column
                    self.faults.append(self._fault(number, row, column, fault.message, fault.reason))
            yield record | {"answers": {}} if faults else record
        if self.tool:
            self.notes[:0] = self.tool.notes()

    def _clean(self, record: dict[str, Any]) -> list[Fault]:
        is_completed = record["status"] == Status.COMPLETED
        try:
            record["answers"] = schemas.clean_answers(self.version.source, record["answers"], completed=is_completed)
        except Invalid as invalid:
            return invalid.faults
        return []

    def _refuse_missing(self, name: str) -> None:
        if name not in self.missing:
            self.missing.add(name)
            self.faults.append(Fault(name, _("This field is required, and the file has no column for it."), "required"))

    def _refuse_unheaded_cells(self, number: int, row: list[Cell]) -> None:
        for column in [*sorted(self.unheaded_columns), *range(len(self.grid.header), len(row))]:
            if not is_empty(row[column]) and not self.grid.is_ignored(column, self.options):
                self.faults.append(self._fault(number, row, column, _("This cell has no heading above it.")))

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
                record[target.name] = _clean_own_value(target.name, value, self.zone)
        except BadValue as fault:
            if isinstance(target, Item):
                # The schema's validation reports it, in order with the row's other faults.
                record["answers"][target.name] = fault
            else:
                self.faults.append(self._fault(number, row, source.column, fault.message))

    def _fault(self, number: int, row: list[Cell], column: int, message: str, reason: str = "invalid") -> Fault:
        found = "" if is_empty(row[column]) else f"{quoted(as_text(row[column]))}: "
        return self.grid.fault(number, column, found + message, reason)


def _clean_own_value(name: str, value: Any, zone: tzinfo | None) -> Any:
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
