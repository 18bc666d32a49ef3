"""Reads a workbook's sheets as rows of text, with legacy column names replaced by the current ones."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial

from survey_platform.foundations import strict_json
from survey_platform.foundations.refusals import Refusal
from survey_platform.foundations.texts import one_line
from survey_platform.questionnaires.definition import TEXT_KEYS, Document, Scalar
from survey_platform.questionnaires.problems import did_you_mean
from survey_platform.tables.cells import Cell, as_text, is_empty
from survey_platform.tables.reading.sheets import Sheet, read_sheets
from survey_platform.xlsform.report import Location, Report, form_refused, format_row_numbers

# The "extras" column holds, as JSON, what an export needs and XLSForm has no column for. Other tools ignore it.
EXTRAS_COLUMN = "survey_platform"
# The keys of a definition that the settings sheet holds in that column.
EXTRA_SETTINGS = ("quote_labels", "translations")
# Where an export lists what will work differently in ODK.
REMARKS_SHEET = "export_remarks"
MEDIA = ("image", "big-image", "audio", "video")
FLAGS = {"yes": True, "true": True, "true()": True, "no": False, "false": False, "false()": False}
MAX_ROWS = 200_000

_TRANSLATED = {*TEXT_KEYS - {"title"}, *MEDIA, "guidance_hint"}
_OLD_NAMES = {
    "caption": "label",
    "command": "type",
    "tag": "name",
    "value": "name",
    "listname": "list_name",
    "relevance": "relevant",
    "calculate": "calculation",
    "readonly": "read_only",
    "constraining_message": "constraint_message",
    "constraintmsg": "constraint_message",
    "requiredmsg": "required_message",
    "big_image": "big-image",
    "set_form_title": "form_title",
    "title": "form_title",
    "set_form_id": "form_id",
    "id_string": "form_id",
}
_HEADING = re.compile(r"(?:(?:bind|body|control|media)\s*::?\s*)?(?:jr:)?([^:]*)(?:::?(.*))?", re.IGNORECASE)
_FULL_WIDTH_PUNCTUATION = str.maketrans("（）：", "():")
_INVISIBLE = re.compile("[\0\ufeff\u200b]|_x000D_|\r(?=\n)")
# The columns that tell each sheet's header row from a title above it.
_KEY_COLUMNS = {"survey": {"type"}, "choices": {"list_name"}, "settings": {"form_title", "form_id", "default_language"}}


@dataclass(eq=False)
class Row:
    """A row of a sheet. `take` marks a cell as used and `peek` does not, so that unused cells can be reported."""

    sheet: str
    number: int
    # By column, and then by the language in the heading, which is "" where there is none.
    cells: dict[str, dict[str, str]]
    taken: set[str] = field(default_factory=lambda: {EXTRAS_COLUMN})
    # The columns whose expression is ours, restored from an export, and not ODK's.
    originals: set[str] = field(default_factory=set)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def peek(self, column: str) -> str:
        return next(iter(self.cells.get(column, {}).values()), "")

    def take(self, column: str) -> str:
        self.taken.add(column)
        return self.peek(column)

    def take_all(self) -> None:
        self.taken.update(self.cells)

    def is_yes(self, column: str) -> bool:
        """Return whether a cell is a plain yes. A cell that holds an expression is not marked as used."""
        answer = (FLAGS | {"1": True, "0": False}).get(self.peek(column).lower())
        if answer is not None:
            self.taken.add(column)
        return bool(answer)

    def at(self, column: str = "") -> Location:
        return Location(self.sheet, self.number, self.peek("name"), column)

    @cached_property
    def extras(self) -> dict[str, Scalar]:
        return {key: value for key, value in self.read_extras().items() if isinstance(value, Scalar)}

    def read_extras(self) -> Document:
        with suppress(Refusal):
            if isinstance(keys := strict_json.loads(self.peek(EXTRAS_COLUMN) or "{}"), dict):
                return keys
        self.taken.discard(EXTRAS_COLUMN)
        return {}


@dataclass(frozen=True)
class Workbook:
    survey: list[Row]
    choices: list[Row]
    settings: Row

    @classmethod
    def read(cls, data: bytes, report: Report) -> "Workbook":
        found = read_sheets(data)
        sheets = _split_csv(found[0]) if len(found) == 1 else {sheet.name.strip().lower(): sheet for sheet in found}
        if "survey" not in sheets:
            raise form_refused(f"An XLSForm has a sheet named 'survey', and this has none.{_suggest_rename(sheets)}")
        survey, choices, settings = (
            list(_rows(name, sheets[name], report)) if name in sheets else [] for name in _KEY_COLUMNS
        )
        for name in sheets.keys() - _KEY_COLUMNS:
            if name == "entities":
                report.unsupported(Location(name), "Entities are external data, which is not supported.")
            elif name != REMARKS_SHEET:
                hint = did_you_mean(name, _KEY_COLUMNS - sheets.keys())
                report.remark(Location(name), f"This sheet is not read.{hint}")
        for extra in settings[1:]:
            report.remark(extra.at(), "Only the first row of settings is read.")
        chosen = settings[0] if settings else Row("settings", 2, {})
        return cls([row for row in survey if not _move_to_settings(chosen, row)], choices, chosen)

    @cached_property
    def lists(self) -> dict[str, list[Row]]:
        """The choices, by the name of their list."""
        lists: dict[str, list[Row]] = {}
        for row in self.choices:
            lists.setdefault(row.peek("list_name"), []).append(row)
        return lists

    def report_unused(self, report: Report) -> None:
        unused: defaultdict[Location, list[int]] = defaultdict(list)
        for row in (*self.survey, *self.choices, self.settings):
            for column in row.cells.keys() - row.taken:
                if FLAGS.get(row.peek(column).lower()) is not False:
                    unused[Location(row.sheet, column=column)].append(row.number)
        for location, numbers in unused.items():
            noun = "rows" if len(numbers) > 1 else "row"
            report.remark(location, f"Has no effect here, in {noun} {format_row_numbers(numbers)}.")


def parse_heading(heading: str) -> tuple[str, str]:
    """Return the column name and the language in a heading."""
    parts = _HEADING.fullmatch(one_line(heading).translate(_FULL_WIDTH_PUNCTUATION))
    if parts is None:
        return heading, ""
    column = parts[1].strip().lower().replace(" ", "_")
    if column == "type" and heading.lower().startswith("bind"):
        return "bind::type", ""
    column, language = _OLD_NAMES.get(column, column), (parts[2] or "").strip()
    return (column, language) if column in _TRANSLATED or not language else (parts[0], "")


def _split_csv(sheet: Sheet) -> dict[str, Sheet]:
    """Split a whole form saved as CSV, with sheet names in its first column. Any other lone sheet is the survey."""
    lines = [cells for _, cells in _lines("survey", sheet)]
    if len(lines) < 2 or lines[0].get(0, "").lower() not in _KEY_COLUMNS or 0 in lines[1]:
        return {"survey": sheet}

    def rows_of(wanted: str) -> Iterator[list[Cell]]:
        """Yield the rows of other sheets as empty ones, so that every row keeps its number."""
        name = ""
        for cells in sheet.rows():
            if cells and not is_empty(cells[0]):
                name = as_text(cells[0]).strip().lower()
            yield cells[1:] if name == wanted else []

    return {name: Sheet(name, partial(rows_of, name)) for name in (line[0].lower() for line in lines if 0 in line)}


def _move_to_settings(settings: Row, row: Row) -> bool:
    """Copy a title or an id to the settings, and return whether the row was one. Old forms have them as survey rows."""
    column = parse_heading(row.peek("type"))[0]
    if is_setting := column in ("form_title", "form_id") and "name" in row:
        settings.cells[column] = row.cells["name"]
    return is_setting


def _suggest_rename(sheets: dict[str, Sheet]) -> str:
    return next((f" Rename '{name}'." for name in sheets if did_you_mean(name, ["survey"])), "")


def _rows(name: str, sheet: Sheet, report: Report) -> Iterator[Row]:
    lines = _lines(name, sheet)
    header = next((cells for _, cells in lines if _is_header(name, cells)), None)
    if header is None and name != "settings" and any(_lines(name, sheet)):
        raise form_refused(f"There is no column '{min(_KEY_COLUMNS[name])}'.", name)
    columns = {index: parse_heading(heading) for index, heading in (header or {}).items()}
    for number, cells in lines:
        row = Row(name, number, {})
        for index, text in cells.items():
            column, language = columns.get(index, (f"{index + 1}, which has no heading", ""))
            if row.cells.setdefault(column, {}).setdefault(language, text) != text:
                report.remark(row.at(column), "Two columns mean this. The first is read.")
        yield row


def _is_header(name: str, cells: dict[int, str]) -> bool:
    known = _KEY_COLUMNS[name] | ({"style", "version"} if name == "settings" else set())
    return any(parse_heading(text)[0] in known for text in cells.values())


def _text_of(cell: Cell) -> str:
    """Return a cell's text. As in ODK, a number gives its value, however the cell is formatted."""
    return _INVISIBLE.sub("", as_text(cell.real if isinstance(cell, float) else cell)).strip()


def _lines(name: str, sheet: Sheet) -> Iterator[tuple[int, dict[int, str]]]:
    for number, cells in enumerate(sheet.rows(), 1):
        texts = {index: text for index, cell in enumerate(cells) if (text := _text_of(cell))}
        if texts and number > MAX_ROWS:
            raise form_refused(f"A sheet has at most {MAX_ROWS} rows.", name)
        if texts:
            yield number, texts
