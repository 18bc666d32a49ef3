"""A checked definition as an XLSForm. Each page is a field-list, and each ending a group after them."""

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
from survey_platform.xlsform import idioms, kinds, losses, originals
from survey_platform.xlsform.formulas import all_of
from survey_platform.xlsform.lists import Lists
from survey_platform.xlsform.logic_cells import LogicCells
from survey_platform.xlsform.outline import Names
from survey_platform.xlsform.references import References
from survey_platform.xlsform.report import Report, Weight
from survey_platform.xlsform.tongues import heading_for, in_language
from survey_platform.xlsform.workbook import OWN_COLUMN, OWN_SETTINGS, REMARKS_SHEET

# pyxform gives these to parts of every form.
_RESERVED = ("data", "meta", "instanceID")


@dataclass(frozen=True)
class Exported:
    data: bytes
    # What is left out, or will work differently in ODK. The workbook has them too, on a sheet of their own.
    remarks: list[Fault]


def write_xlsform(title: str, definition: Document) -> bytes:
    return exported(title, definition).data


def exported(title: str, definition: Document, report: Report | None = None) -> Exported:
    """`report` may already hold remarks about what is not in the definition."""
    report = report or Report()
    form = _Form(definition, report)
    survey = list(form.rows())
    originals.rename_exported(survey, form.lists.rows, form.new_names)
    losses.report_losses(definition, form.new_names, report)
    settings = {
        "form_title": title,
        "form_id": slugify(title) or "form",
        "style": "pages",
        "default_language": form.headings[form.languages[0]],
        "allow_choice_duplicates": "yes",
        OWN_COLUMN: {key: definition[key] for key in OWN_SETTINGS if definition.get(key)}
        | {originals.TRANSLATED: True},
    }
    sheets = [
        ("survey", _table(survey, "type", "name")),
        ("choices", _table(form.lists.rows, "list_name", "name")),
        ("settings", _table([settings])),
    ]
    if remarks := report.faults(Weight.REMARK):
        sheets.append((REMARKS_SHEET, _table([{"where": each.field, "remark": each.message} for each in remarks])))
    write_workbook(file := BytesIO(), sheets)
    return Exported(file.getvalue(), remarks)


def _table(rows: list[Document], *first: str) -> list[list[Cell]]:
    filled = dict.fromkeys([*first, *(column for row in rows for column, cell in row.items() if cell)])
    columns = sorted(filled, key=lambda column: column == OWN_COLUMN)

    def written(cell: Any) -> Cell:
        if cell and isinstance(cell, dict):
            # pyxform checks the references in every column, and the original ones may name no row.
            return json.dumps(cell, ensure_ascii=False).replace("${", "\\u0024{")
        return cell or None

    return [[*columns], *([written(row.get(column)) for column in columns] for row in rows)]


class _Form:
    def __init__(self, definition: Document, report: Report) -> None:
        self.definition = definition
        self.languages = definition.get("languages") or DEFAULT_LANGUAGES
        self.headings = {tag: heading_for(tag, definition) for tag in self.languages}
        items = [item for _, item in placed_items(definition)]
        names = [item["name"] for item in items]
        names += [idioms.row_name(item, row) for item in items for row in item.get("rows") or ()]
        self.names = Names(*_RESERVED, *names)
        self.new_names = {
            name: self.names.free(idioms.odk_name(name))
            for name in names
            if name in _RESERVED or idioms.odk_name(name) != name
        }
        self.references = References(definition)
        self.logic = LogicCells(self.references, report, self.languages[0])
        self.lists = Lists(self._wording)

    def rows(self) -> Iterator[Document]:
        for page in map(given, self.definition["pages"]):
            yield from self._group(page, "page", page.get("relevant"))
        earlier: list[str] = []
        for ending in map(given, self.definition.get("endings") or ()):
            yield from self._group(ending, "ending", all_of(*earlier, ending.get("relevant")))
            earlier.append(f"not({ending.get('relevant', 'true()')})")

    def _group(self, page: Document, role: str, relevant: str | None = None) -> Iterator[Document]:
        name = self.names.free(idioms.odk_name(page.get("name", role)))
        own = {"as": role, "name": None if page.get("name") == name else page.get("name")}
        group = {
            "type": "begin_group",
            "name": name,
            **self._wording("label", page.get("title")),
            **self._wording("continue_label", page.get("continue_label")),
            "appearance": "field-list" if role != "other_options" else "",
            OWN_COLUMN: given(own | {key: page.get(key) for key in ("can_go_back", "can_cancel")}),
        }
        yield self.logic.fill(group, relevant=relevant)
        for item in map(given, page.get("items", ())):
            yield from self._matrix(item) if item.get("rows") else [self._question(item)]
        if not page.get("items"):
            # A group cannot be empty.
            filler = {"type": "note", "name": self.names.free(f"{name}_note"), OWN_COLUMN: {"as": "filler"}}
            yield filler | self._wording("label", page.get("title", "…"))
        if "other_options" in page:
            yield from self._group(given(page["other_options"]), "other_options")
        yield {"type": "end_group"}

    def _matrix(self, item: Document) -> Iterator[Document]:
        group = {
            "type": "begin_group",
            "name": item["name"],
            **self._wording("label", item.get("label", item["name"])),
            **self._wording("hint", item.get("hint")),
            **self._wording("constraint_message", item.get("constraint_message")),
            "appearance": "" if "option_filter" in item else "table-list",
            OWN_COLUMN: given({"as": item["type"], "constraint": item.get("constraint")}),
        }
        yield self.logic.fill(group, relevant=item.get("relevant"))
        shared = {key: item.get(key) for key in ("options", "option_filter", "required", "required_message")}
        for row in item["rows"]:
            own = {
                "name": idioms.row_name(item, row),
                "type": kinds.LISTED[type_named(item["type"]).xlsform_type],
                "label": row.get("label") or spelled(row["value"]),
                "default": (item.get("default") or {}).get(spelled(row["value"])),
            }
            question = self._question(given(shared | own))
            yield question | {OWN_COLUMN: question[OWN_COLUMN] | {"value": row["value"]}}
        yield {"type": "end_group"}

    def _question(self, item: Document) -> Document:
        kind = type_named(item["type"])
        label = item.get("label", None if "calculation" in item else item["name"])
        required = item.get("required") or item.get("blocks")
        own = {key: item.get(key) for key in (() if kind.is_scale else idioms.LIMITS)}
        own |= {key: item.get(key) or None for key in ("exclusive", "blocks", "own_address")}
        row: Document = {"type": kind.xlsform_type, "name": item["name"]}
        row[OWN_COLUMN] = given({"type": None if item["type"] in kinds.RECOGNISED else item["type"]} | own)
        row |= self._wording("label", label, is_html=kind.has_html_label)
        for key in ("hint", "required_message", "constraint_message"):
            row |= self._wording(key, item.get(key))
        if item.get("options") or kind.value_type is bool:
            name, option_filter = self.lists.add(item)
            row = self.logic.fill(row | {"type": f"{row['type']} {name}"}, choice_filter=option_filter)
        if kind.is_scale:
            row["parameters"] = "start={min} end={max} step=1".format_map({**kind.default_limits, **item})
        row |= {"appearance": "multiline" if kind.is_multiline else "", "required": "yes" if required else ""}
        row = self.logic.fill(
            row,
            required=required if isinstance(required, str) else None,
            relevant=item.get("relevant"),
            calculation=item.get("calculation"),
        )
        return self.logic.with_default(self.logic.with_constraint(row, item), item)

    def _wording(self, column: str, text: Any, *, is_html: bool = False) -> Document:
        def written(tag: str) -> str:
            words = in_language(text, tag, self.languages[0])
            words = REFERENCE.sub(lambda found: self.references.in_label(found[1]), words)
            return words if is_html or self.definition.get("markdown") else markdown.escaped(words)

        headings = self.headings.items() if text else ()
        return {f"{column}::{heading}" if heading else column: written(tag) for tag, heading in headings}
