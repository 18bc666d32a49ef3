"""Resolves each `${name}` of a definition for an export: its item, its data type and its spelling in XLSForm."""

import re

from survey_platform.questionnaires.definition import Document, given, placed_items, spelled
from survey_platform.questionnaires.expressions.syntax import parse
from survey_platform.questionnaires.types import type_named
from survey_platform.xlsform import conventions, row_types
from survey_platform.xlsform.data_types import BY_PYTHON_TYPE, DataType, infer_calculation_types


class References:
    def __init__(self, definition: Document) -> None:
        items = [given(item) for _, item in placed_items(definition)]
        # Each row of a matrix is added as a single choice, under the name that expressions use for it.
        self.items = {item["name"]: item for item in items}
        self._row_names: dict[str, str] = {}
        for item in items:
            for row in item.get("rows") or ():
                if (name := f"{item['name']}.{spelled(row['value'])}") not in self.items:
                    choice_type = row_types.WITH_CHOICES[type_named(item["type"]).xlsform_type]
                    self.items[name] = {"name": name, "type": choice_type, "options": item["options"]}
                    self._row_names[name] = conventions.row_name(item, row)
        calculations = {item["name"]: parse(item["calculation"]) for item in items if "calculation" in item}
        answer_types = {name: _data_type_of(item) for name, item in self.items.items()}
        self.data_types = infer_calculation_types(answer_types, calculations)

    def rows_of(self, name: str) -> list[str]:
        """Return a reference to each row of a matrix, or nothing if the name is not that of a matrix."""
        item = self.items.get(name, {})
        return [f"${{{conventions.row_name(item, row)}}}" for row in item.get("rows") or ()]

    def in_xlsform(self, name: str) -> str:
        if rows := self.rows_of(name):
            return f"normalize-space(join(' ', {', '.join(rows)}))"
        return f"${{{self._row_names.get(name, name)}}}"

    def in_label(self, name: str) -> str:
        return " ".join(self.rows_of(name)) or self.in_xlsform(name)


def _data_type_of(item: Document) -> DataType:
    values = [spelled(option["value"]) for option in item.get("options") or ()]
    if values and all(re.fullmatch(r"-?\d+", value, re.ASCII) for value in values):
        return DataType.DIGITS
    return BY_PYTHON_TYPE[type_named(item["type"]).value_type]
