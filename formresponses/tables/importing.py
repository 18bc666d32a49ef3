from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from formresponses import schemas, selectors
from formresponses.models import FormResponse, FormVersion
from formresponses.services import responses
from formresponses.states import Status
from formresponses.tables.exporting import CONTEXT, FormResponses
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.api import strict_json
from survey_platform.api.refusals import Fault, Invalid, Refusal
from survey_platform.moments import validate_moment
from survey_platform.questionnaires import display
from survey_platform.questionnaires.definition import Item
from survey_platform.questionnaires.problems import did_you_mean, quoted
from survey_platform.questionnaires.wording import BadValue
from survey_platform.tables.cells import Cell, as_text, is_empty
from survey_platform.tables.errors import Unreadable
from survey_platform.tables.kinds import Checked, Import, Own
from survey_platform.tables.reading.columns import ColumnReader, MomentReader, reader_for
from survey_platform.tables.reading.grid import Names, find_grid
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.writing.formats import Column, apart_from

# These mean something only on the site that exported them. Together they mark one of our exports.
_NOT_CARRIED_OVER = {"id", "version", "user_id"}


class ImportedResponses(Import):
    name, noun = "form-responses", "response"
    explanation = (
        "One row for each response, under the fields' names or labels. An export of responses can come back as it is."
    )

    def subject(self, user: User, subject_id: int) -> FormVersion:
        require(user, selectors.MANAGE)
        return selectors.one(FormVersion.objects.select_related("form"), pk=subject_id)

    def check(self, subject: FormVersion, data: bytes, options: ReadingOptions) -> Checked:
        table = _Table(subject, data, options)
        items = [each for each in table.targets.values() if isinstance(each, Item)]

        def shown(record: dict[str, Any]) -> list[str]:
            return [
                record["status"].capitalize(),
                *("".join(display.lines(each, record["answers"].get(each.name))) for each in items),
            ]

        return Checked(
            ["Status", *(str(each.label) for each in items)], table.records(), table.faults, shown, table.notes
        )

    def store(self, user: User, subject: FormVersion, records: Iterable[Any]) -> dict[str, int]:
        return {"created": responses.import_responses(actor=user, version=subject, records=records)}


class _Table:
    """A file read against one version. Each column's target is a field, or one of a response's own columns."""

    def __init__(self, version: FormVersion, data: bytes, options: ReadingOptions) -> None:
        self.version, self.options, self.items = version, options, schemas.compiled(version.source).inputs
        own = apart_from([Column(each.name) for each in FormResponses.own], [item.name for item in self.items])
        self.names: Names[Item | Own] = Names(
            [(item.name, item) for item in self.items],
            [(column.name, each) for column, each in zip(own, FormResponses.own, strict=True)],
            [(str(item.label), item) for item in self.items],
        )
        self.fields = Names(
            [(item.name, item) for item in self.items], [(str(item.label), item) for item in self.items]
        )
        self.grid = find_grid(data, options, self.names, expected=f"{version.form.name} {version.source}")
        if not self.grid.header:
            names = ", ".join(item.name for item in self.items[:20])
            raise Unreadable(_("No row has the names or labels of this form's fields: %(names)s.") % {"names": names})
        self.faults: list[Fault] = []
        self.notes = list(self.grid.notes)
        self.is_our_export = {
            getattr(self.names.find(each), "name", "") for each in self.grid.header
        } >= _NOT_CARRIED_OVER | {"created_at"}
        self.targets: dict[int, Item | Own] = {}
        self.strays: set[int] = set()
        self._match_columns()

    def _match_columns(self) -> None:
        for place, heading in enumerate(self.grid.header):
            # In a file that is not ours, a field labelled "Status" or "Source" is what such a column means.
            target = (not self.is_our_export and self.fields.find(heading)) or self.names.find(heading)
            is_local = isinstance(target, Own) and target.name in _NOT_CARRIED_OVER
            if self.grid.is_ignored(place, self.options):
                self.notes.append(f"Column {self.grid.title(place)} is ignored.")
            elif not heading.strip() or (is_local and self.is_our_export):
                self.strays |= set() if is_local else {place}
            elif target is None or is_local:
                hint = did_you_mean(heading, [item.name for item in self.items])
                self.faults.append(
                    self.grid.fault(
                        None,
                        place,
                        _("This form has no such field. Remove the column, or name it in the option 'ignore'.") + hint,
                        "unknown",
                    )
                )
            elif any(target is each for each in self.targets.values()):
                self.faults.append(
                    self.grid.fault(
                        None, place, _("Another column is already for %(name)s.") % {"name": quoted(target.name)}
                    )
                )
            else:
                self.targets[place] = target

    def _readers(self) -> dict[int, ColumnReader]:
        """Reads the whole file once, to settle each column. One that stays in doubt is left out."""
        readers = {place: self._reader(target) for place, target in self.targets.items()}
        for _number, row in self.grid.rows():
            for place, reader in readers.items():
                if not is_empty(row[place]):
                    reader.watch(row[place])
        self.faults += [
            self.grid.fault(None, place, each.doubt(), "ambiguous") for place, each in readers.items() if each.doubt()
        ]
        return {place: each for place, each in readers.items() if not each.doubt()}

    def _reader(self, target: Item | Own) -> ColumnReader:
        if isinstance(target, Item):
            return reader_for(
                target, self.options, is_our_export=self.is_our_export, delimiter=self.grid.sheet.delimiter
            )
        return MomentReader(self.options) if target.type == "moment" else ColumnReader(keeps_spaces=self.is_our_export)

    def records(self) -> Iterator[dict[str, Any]]:
        readers = self._readers()
        places = {target.name: place for place, target in self.targets.items() if isinstance(target, Item)}
        missing: set[str] = set()
        for number, row in self.grid.rows():
            record = self._record(number, row, readers)
            try:
                record["answers"] = schemas.cleaned(
                    self.version.source, record["answers"], completed=record["status"] == Status.COMPLETED
                )
            except Invalid as invalid:
                for fault in invalid.faults:
                    if places.get(fault.field) in readers:
                        self.faults.append(self._fault(number, row, places[fault.field], fault.message, fault.reason))
                    elif fault.field not in places and fault.field not in missing:
                        missing.add(fault.field)
                        self.faults.append(
                            Fault(
                                fault.field, _("This field is required, and the file has no column for it."), "required"
                            )
                        )
                record["answers"] = {}
            yield record

    def _record(self, number: int, row: list[Cell], readers: dict[int, ColumnReader]) -> dict[str, Any]:
        record: dict[str, Any] = {"status": Status.COMPLETED, "answers": {}}
        for place, cell in enumerate(row):
            if is_empty(cell):
                continue
            if place in readers:
                self._read(record, number, row, place, readers[place])
            elif (place in self.strays or place >= len(self.grid.header)) and not self.grid.is_ignored(
                place, self.options
            ):
                self.faults.append(self._fault(number, row, place, _("This cell has no heading above it.")))
        return record

    def _read(self, record: dict[str, Any], number: int, row: list[Cell], place: int, reader: ColumnReader) -> None:
        target = self.targets[place]
        try:
            value = reader.read(row[place])
            if isinstance(value, str) and "\0" in value:
                raise BadValue("invalid", _("Must not contain a NUL character or half of a surrogate pair."))
            if isinstance(target, Item):
                record["answers"][target.name] = value
            else:
                record[target.name] = _own_value(target.name, value)
        except BadValue as fault:
            if isinstance(target, Item):
                # The schema's check reports it, in its place among the row's other faults.
                record["answers"][target.name] = fault
            else:
                self.faults.append(self._fault(number, row, place, fault.message))

    def _fault(self, number: int, row: list[Cell], place: int, message: str, reason: str = "invalid") -> Fault:
        found = "" if is_empty(row[place]) else f"{quoted(as_text(row[place]))}: "
        return self.grid.fault(number, place, found + message, reason)


def _own_value(name: str, value: Any) -> Any:
    try:
        if isinstance(value, datetime):
            validate_moment(value)
            return (value if value.tzinfo else timezone.make_aware(value)).isoformat()
        if name == "metadata" and not isinstance(value := strict_json.loads(value), dict):
            raise BadValue("invalid", _("Must be an object."))
    except (ValidationError, Refusal) as error:
        raise BadValue("invalid", str(error.message)) from None
    if name == "status" and (value := value.strip().upper()) not in Status.values:
        raise BadValue("invalid", _("Must be one of %(values)s.") % {"values": ", ".join(Status.values)})
    if name in CONTEXT and len(value) > (limit := getattr(FormResponse, name).field.max_length):
        raise BadValue("too_long", limit=limit)
    return value
