"""Exports a checked definition as an XLSForm. Each page becomes a field-list group, and the endings follow them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from django.utils.text import slugify

from survey_platform.foundations.refusals import Fault
from survey_platform.questionnaires import markdown
from survey_platform.questionnaires.definition import DEFAULT_LANGUAGES, Document, given, placed_items, spelled
from survey_platform.questionnaires.expressions.syntax import REFERENCE
from survey_platform.questionnaires.types import type_named
from survey_platform.tables.cells import Cell
from survey_platform.tables.writing.workbooks import write_workbook
from survey_platform.xlsform import conventions, losses, originals, row_types
from survey_platform.xlsform.choice_lists import ChoiceLists
from survey_platform.xlsform.formulas import all_of
from survey_platform.xlsform.languages import heading_for, in_language
from survey_platform.xlsform.logic_cells import LogicCells
from survey_platform.xlsform.outline import UniqueNames
from survey_platform.xlsform.references import References
from survey_platform.xlsform.report import Report, Severity
from survey_platform.xlsform.workbook import EXTRA_SETTINGS, EXTRAS_COLUMN, REMARKS_SHEET

# pyxform uses these names in every form.
_RESERVED = ("data", "meta", "instanceID")


@dataclass(frozen=True)
class Exported:
    data: bytes
    # What is left out, or will work differently in ODK. The workbook also lists these on a separate sheet.
    remarks: list[Fault]


def write_xlsform(title: str, definition: Document) -> bytes:
    return build_export(title, definition).data


def build_export(title: str, definition: Document, report: Report | None = None) -> Exported:
    """Build the workbook. `report` may already hold remarks about things outside the definition."""
    report = report or Report()
    form = _FormWriter(definition, report)
    survey = list(form.rows())
    originals.rename_exported(survey, form.lists.rows, form.new_names)
    losses.report_losses(definition, form.new_names, report)
    settings = {
        "form_title": title,
        "form_id": slugify(title) or "form",
        "style": "pages",
        "default_language": form.headings[form.languages[0]],
        "allow_choice_duplicates": "yes",
        EXTRAS_COLUMN: {key: definition[key] for key in EXTRA_SETTINGS if definition.get(key)}
        | {originals.TRANSLATED: True},
    }
    sheets = [
        ("survey", _table(survey, "type", "name")),
        ("choices", _table(form.lists.rows, "list_name", "name")),
        ("settings", _table([settings])),
    ]
    if remarks := report.faults(Severity.REMARK):
        sheets.append((REMARKS_SHEET, _table([{"where": fault.field, "remark": fault.message} for fault in remarks])))
    write_workbook(file := BytesIO(), sheets)
    return Exported(file.getvalue(), remarks)


def _table(rows: list[Document], *first: str) -> list[list[Cell]]:
    filled = dict.fromkeys([*first, *(column for row in rows for column, cell in row.items() if cell)])
    columns = sorted(filled, key=lambda column: column == EXTRAS_COLUMN)

    def to_cell(cell: Any) -> Cell:
        if cell and isinstance(cell, dict):
            # Hide the references: pyxform checks them in every column, and an original one may name no row.
            return json.dumps(cell, ensure_ascii=False).replace("${", "\\u0024{")
        return cell or None

    return [[*columns], *([to_cell(row.get(column)) for column in columns] for row in rows)]


class _FormWriter:
    def __init__(self, definition: Document, report: Report) -> None:
        self.definition = definition
        self.languages = definition.get("languages") or DEFAULT_LANGUAGES
        self.headings = {tag: heading_for(tag, definition) for tag in self.languages}
        items = [item for _, item in placed_items(definition)]
        names = [item["name"] for item in items]
        names += [conventions.row_name(item, row) for item in items for row in item.get("rows") or ()]
        self.names = UniqueNames(*_RESERVED, *names)
        self.new_names = {
            name: self.names.allocate(conventions.odk_name(name))
            for name in names
            if name in _RESERVED or conventions.odk_name(name) != name
        }
        self.references = References(definition)
        self.logic = LogicCells(self.references, report, self.languages[0])
        self.lists = ChoiceLists(self._text_cells)

    def rows(self) -> Iterator[Document]:
        for page in map(given, self.definition["pages"]):
            yield from self._group(page, "page", page.get("relevant"))
        earlier: list[str] = []
        for ending in map(given, self.definition.get("endings") or ()):
            yield from self._group(ending, "ending", all_of(*earlier, ending.get("relevant")))
            earlier.append(f"not({ending.get('relevant', 'true()')})")

    def _group(self, page: Document, role: str, relevant: str | None = None) -> Iterator[Document]:
        name = self.names.allocate(conventions.odk_name(page.get("name", role)))
        extras = {"as": role, "name": None if page.get("name") == name else page.get("name")}
        group = {
            "type": "begin_group",
            "name": name,
            **self._text_cells("label", page.get("title")),
            **self._text_cells("continue_label", page.get("continue_label")),
            "appearance": "field-list" if role != "other_options" else "",
            EXTRAS_COLUMN: given(extras | {key: page.get(key) for key in ("can_go_back", "can_cancel")}),
        }
        yield self.logic.fill(group, relevant=relevant)
        for item in map(given, page.get("items", ())):
            yield from self._matrix(item) if item.get("rows") else [self._question(item)]
        if not page.get("items"):
            # A group cannot be empty.
            filler = {"type": "note", "name": self.names.allocate(f"{name}_note"), EXTRAS_COLUMN: {"as": "filler"}}
            yield filler | self._text_cells("label", page.get("title", "…"))
        if "other_options" in page:
            yield from self._group(given(page["other_options"]), "other_options")
        yield {"type": "end_group"}

    def _matrix(self, item: Document) -> Iterator[Document]:
        group = {
            "type": "begin_group",
            "name": item["name"],
            **self._text_cells("label", item.get("label", item["name"])),
            **self._text_cells("hint", item.get("hint")),
            **self._text_cells("constraint_message", item.get("constraint_message")),
            "appearance": "" if "option_filter" in item else "table-list",
            EXTRAS_COLUMN: given({"as": item["type"], "constraint": item.get("constraint")}),
        }
        yield self.logic.fill(group, relevant=item.get("relevant"))
        shared = {key: item.get(key) for key in ("options", "option_filter", "required", "required_message")}
        for row in item["rows"]:
            extras = {
                "name": conventions.row_name(item, row),
                "type": row_types.WITH_CHOICES[type_named(item["type"]).xlsform_type],
                "label": row.get("label") or spelled(row["value"]),
                "default": (item.get("default") or {}).get(spelled(row["value"])),
            }
            question = self._question(given(shared | extras))
            yield question | {EXTRAS_COLUMN: question[EXTRAS_COLUMN] | {"value": row["value"]}}
        yield {"type": "end_group"}

    def _question(self, item: Document) -> Document:
        item_type = type_named(item["type"])
        label = item.get("label", None if "calculation" in item else item["name"])
        required = item.get("required") or item.get("blocks")
        extras = {key: item.get(key) for key in (() if item_type.is_scale else conventions.LIMITS)}
        extras |= {key: item.get(key) or None for key in ("exclusive", "blocks", "own_address")}
        row: Document = {"type": item_type.xlsform_type, "name": item["name"]}
        row[EXTRAS_COLUMN] = given({"type": None if item["type"] in row_types.RECOGNISED else item["type"]} | extras)
        row |= self._text_cells("label", label, is_html=item_type.has_html_label)
        for key in ("hint", "required_message", "constraint_message"):
            row |= self._text_cells(key, item.get(key))
        if item.get("options") or item_type.value_type is bool:
            name, option_filter = self.lists.add(item)
            row = self.logic.fill(row | {"type": f"{row['type']} {name}"}, choice_filter=option_filter)
        if item_type.is_scale:
            row["parameters"] = "start={min} end={max} step=1".format_map({**item_type.default_limits, **item})
        row |= {"appearance": "multiline" if item_type.is_multiline else "", "required": "yes" if required else ""}
        row = self.logic.fill(
            row,
            required=required if isinstance(required, str) else None,
            relevant=item.get("relevant"),
            calculation=item.get("calculation"),
        )
        return self.logic.with_default(self.logic.with_constraint(row, item), item)

    def _text_cells(self, column: str, text: Any, *, is_html: bool = False) -> Document:
        def translate(tag: str) -> str:
            words = in_language(text, tag, self.languages[0])
            words = REFERENCE.sub(lambda found: self.references.in_label(found[1]), words)
            return words if is_html or self.definition.get("markdown") else markdown.escaped(words)

        headings = self.headings.items() if text else ()
        return {f"{column}::{heading}" if heading else column: translate(tag) for tag, heading in headings}
