"""A checked definition as an XLSForm. Each page is a field-list, and each ending a group after them."""

import json
import re
from collections.abc import Iterator
from io import BytesIO
from typing import Any

from django.utils.text import slugify

from survey_platform.questionnaires import markdown, values
from survey_platform.questionnaires.definition import (
    DEFAULT_LANGUAGES,
    DEFAULT_RATING,
    TEXTS,
    Document,
    Type,
    given,
    load_item,
    placed_items,
    spelled,
)
from survey_platform.questionnaires.expressions.syntax import REFERENCE, parse
from survey_platform.questionnaires.xlsform import idioms
from survey_platform.questionnaires.xlsform.formulas import all_of, is_dynamic
from survey_platform.questionnaires.xlsform.lists import Lists
from survey_platform.questionnaires.xlsform.outline import Names
from survey_platform.questionnaires.xlsform.tongues import heading_for, in_language
from survey_platform.questionnaires.xlsform.workbook import OWN_COLUMN
from survey_platform.tables.cells import Cell
from survey_platform.tables.writing.workbooks import write_workbook

_TYPES = {
    **dict.fromkeys(TEXTS, "text"),
    Type.HTML: "note",
    Type.NUMBER: "decimal",
    Type.DATETIME: "dateTime",
    Type.RATING: "range",
    Type.BOOLEAN: "select_one",
    Type.RANKING: "rank",
}
# They are read back as another type, unless the own column says which they were.
_DISGUISED = (Type.HTML, Type.EMAIL, Type.BOOLEAN, Type.RATING)
# Arithmetic on a date gives a number, which ODK Collect refuses as a date's default.
_CASTS = {Type.DATE: "date", Type.DATETIME: "date-time"}
_END = {"type": "end_group"}


def write_xlsform(title: str, definition: Document) -> bytes:
    form = _Form(definition)
    survey = list(form.rows())
    settings = {
        "form_title": title,
        "form_id": slugify(title) or "form",
        "style": "pages",
        "default_language": form.headings[form.languages[0]],
        "allow_choice_duplicates": "yes",
    }
    sheets = [
        ("survey", _table(survey, "type", "name")),
        ("choices", _table(form.lists.rows, "list_name", "name")),
        ("settings", _table([settings])),
    ]
    write_workbook(file := BytesIO(), sheets)
    return file.getvalue()


def _table(rows: list[Document], *first: str) -> list[list[Cell]]:
    filled = dict.fromkeys([*first, *(column for row in rows for column, cell in row.items() if cell)])
    columns = sorted(filled, key=lambda column: column == OWN_COLUMN)

    def written(cell: Any) -> Cell:
        return json.dumps(cell, ensure_ascii=False) if cell and isinstance(cell, dict) else cell or None

    return [[*columns], *([written(row.get(column)) for column in columns] for row in rows)]


class _Form:
    def __init__(self, definition: Document) -> None:
        self.definition = definition
        self.languages = definition.get("languages") or DEFAULT_LANGUAGES
        self.headings = {tag: heading_for(tag, definition) for tag in self.languages}
        items = [item for _, item in placed_items(definition)]
        self.phrases = idioms.phrases_of(items)
        rows = (idioms.row_name(item, row) for item in items for row in item.get("rows") or ())
        self.names = Names("data", "meta", *(item["name"] for item in items), *rows)
        self.lists = Lists(self._wording)

    def rows(self) -> Iterator[Document]:
        for page in map(given, self.definition["pages"]):
            yield from self._group(page, "page", page.get("relevant"))
        earlier: list[str] = []
        for ending in map(given, self.definition.get("endings") or ()):
            yield from self._group(ending, "ending", all_of(*earlier, ending.get("relevant")))
            earlier.append(f"not({ending.get('relevant', 'true()')})")

    def _group(self, page: Document, role: str, relevant: str | None = None) -> Iterator[Document]:
        name = self.names.free(page.get("name", role))
        own = {"as": role, "name": None if page.get("name") == name else page.get("name")}
        yield {
            "type": "begin_group",
            "name": name,
            **self._wording("label", page.get("title")),
            **self._wording("continue_label", page.get("continue_label")),
            "appearance": "field-list" if role != "other_options" else "",
            "relevant": self._expression(relevant),
            OWN_COLUMN: given(own | {key: page.get(key) for key in ("can_go_back", "can_cancel")}),
        }
        for item in map(given, page.get("items", ())):
            yield from self._matrix(item) if item["type"] == Type.MATRIX else [self._question(item)]
        if not page.get("items"):
            # A group cannot be empty.
            filler = {"type": "note", "name": self.names.free(f"{name}_note"), OWN_COLUMN: {"as": "filler"}}
            yield filler | self._wording("label", page.get("title", "…"))
        if "other_options" in page:
            yield from self._group(given(page["other_options"]), "other_options")
        yield _END

    def _matrix(self, item: Document) -> Iterator[Document]:
        yield {
            "type": "begin_group",
            "name": item["name"],
            **self._wording("label", item.get("label", item["name"])),
            **self._wording("hint", item.get("hint")),
            **self._wording("constraint_message", item.get("constraint_message")),
            "appearance": "" if "option_filter" in item else "table-list",
            "relevant": self._expression(item.get("relevant")),
            OWN_COLUMN: given({"as": "matrix", "constraint": item.get("constraint")}),
        }
        shared = {key: item.get(key) for key in ("options", "option_filter", "required", "required_message")}
        for row in item["rows"]:
            own = {
                "name": idioms.row_name(item, row),
                "type": Type.SELECT_ONE,
                "label": row.get("label") or spelled(row["value"]),
                "default": (item.get("default") or {}).get(spelled(row["value"])),
            }
            yield self._question(given(shared | own)) | {OWN_COLUMN: {"value": row["value"]}}
        yield _END

    def _question(self, item: Document) -> Document:
        kind = item["type"]
        label = item.get("label", None if kind == Type.CALCULATE else item["name"])
        required = item.get("required") or item.get("blocks")
        own = {key: item.get(key) for key in (() if kind == Type.RATING else idioms.LIMITS)}
        own |= {key: item.get(key) or None for key in ("exclusive", "blocks")}
        row = {"type": _TYPES.get(kind, kind), "name": item["name"]}
        row |= self._wording("label", label, is_html=kind == Type.HTML)
        for key in ("hint", "required_message", "constraint_message"):
            row |= self._wording(key, item.get(key))
        if item.get("options") or kind == Type.BOOLEAN:
            name, option_filter = self.lists.add(item)
            row |= {"type": f"{row['type']} {name}", "choice_filter": self._expression(option_filter)}
        if kind == Type.RATING:
            low, high = item.get("min", DEFAULT_RATING[0]), item.get("max", DEFAULT_RATING[1])
            row["parameters"] = f"start={low} end={high} step=1"
        if "default_expression" in item:
            own["default"] = self._plain_default(item) or None
        return row | {
            "appearance": "multiline" if kind == Type.LONG_TEXT else "",
            "required": "yes" if required is True else self._expression(required),
            "relevant": self._expression(item.get("relevant")),
            "constraint": self._constraint(item),
            "calculation": self._expression(item.get("calculation")),
            "default": self._default(item),
            OWN_COLUMN: given({"type": kind if kind in _DISGUISED else None} | own),
        }

    def _constraint(self, item: Document) -> str:
        limits, text = idioms.limits_of(item), item.get("constraint", "")
        if text and item["type"] == Type.BOOLEAN:
            text = idioms.replace_nodes(text, lambda node: f"${{{item['name']}}}" if node.kind == "dot" else None)
        text = idioms.rephrased(self._expression(text), idioms.own_phrases(item))
        return f"{limits} and ({text})" if limits and text else limits or text

    def _plain_default(self, item: Document) -> str:
        value = values.clean(load_item(item, self.languages[0]), item.get("default"))
        if value is None:
            return ""
        if item.get("options"):
            return " ".join(map(idioms.choice_name, value if isinstance(value, list) else [value]))
        has_no_seconds = item["type"] in (Type.TIME, Type.DATETIME) and value.count(":") == 1
        return spelled(value) + ":00" * has_no_seconds

    def _default(self, item: Document) -> str:
        text = self._plain_default(item)
        if expression := self._expression(item.get("default_expression")):
            if item["type"] in _CASTS and parse(expression).kind == "chain":
                expression = f"{_CASTS[item['type']]}({expression})"
            stands_alone = is_dynamic(expression) and not text
            return expression if stands_alone else f"coalesce({expression}, {idioms.literal(text)})"
        # XLSForm would take these for an expression, or trim them.
        is_mistakable = item["type"] in TEXTS and re.search(r"[-+*|(\[$]|\b(div|mod)\b|^\s|\s$", text)
        return f"string({idioms.literal(text)})" if is_mistakable else text

    def _expression(self, text: str | None) -> str:
        return idioms.rephrased(REFERENCE.sub(r"${\1}", text), self.phrases) if text else ""

    def _wording(self, column: str, text: Any, *, is_html: bool = False) -> Document:
        def written(tag: str) -> str:
            words = REFERENCE.sub(r"${\1}", in_language(text, tag, self.languages[0]))
            return words if is_html or self.definition.get("markdown") else markdown.escaped(words)

        headings = self.headings.items() if text else ()
        return {f"{column}::{heading}" if heading else column: written(tag) for tag, heading in headings}
