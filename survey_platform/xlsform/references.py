"""What each `${name}` of a definition is, and how its export writes it."""

import re

from survey_platform.questionnaires.definition import Document, given, placed_items, spelled
from survey_platform.questionnaires.expressions.syntax import parse
from survey_platform.questionnaires.types import type_named
from survey_platform.xlsform import idioms, kinds
from survey_platform.xlsform.sorts import OF_VALUE_TYPES, Sort, with_calculations


class References:
    def __init__(self, definition: Document) -> None:
        items = [given(item) for _, item in placed_items(definition)]
        # A matrix's row is here as a single choice, under the name that an expression has for it.
        self.items = {item["name"]: item for item in items}
        self._row_names: dict[str, str] = {}
        for item in items:
            for row in item.get("rows") or ():
                if (name := f"{item['name']}.{spelled(row['value'])}") not in self.items:
                    self.items[name] = {
                        "name": name,
                        "type": kinds.LISTED[type_named(item["type"]).xlsform_type],
                        "options": item["options"],
                    }
                    self._row_names[name] = idioms.row_name(item, row)
        calculations = {item["name"]: parse(item["calculation"]) for item in items if "calculation" in item}
        self.sorts = with_calculations({name: _sort_of(item) for name, item in self.items.items()}, calculations)

    def rows_of(self, name: str) -> list[str]:
        """The references to a matrix's questions. Any other name has none."""
        item = self.items.get(name, {})
        return [f"${{{idioms.row_name(item, row)}}}" for row in item.get("rows") or ()]

    def in_xlsform(self, name: str) -> str:
        if rows := self.rows_of(name):
            return f"normalize-space(join(' ', {', '.join(rows)}))"
        return f"${{{self._row_names.get(name, name)}}}"

    def in_label(self, name: str) -> str:
        return " ".join(self.rows_of(name)) or self.in_xlsform(name)


def _sort_of(item: Document) -> Sort:
    values = [spelled(option["value"]) for option in item.get("options") or ()]
    if values and all(re.fullmatch(r"-?\d+", value, re.ASCII) for value in values):
        return Sort.DIGITS
    return OF_VALUE_TYPES[type_named(item["type"]).value_type]
