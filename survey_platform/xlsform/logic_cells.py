"""Exports an item's expressions into the cells of its row, and reports where ODK will behave differently."""

from datetime import date, datetime, time

from survey_platform.questionnaires import values
from survey_platform.questionnaires.definition import Document, load_item, spelled
from survey_platform.questionnaires.expressions.casts import string
from survey_platform.questionnaires.expressions.syntax import BadExpression, parse
from survey_platform.questionnaires.types import type_named
from survey_platform.xlsform import conventions, java_patterns, originals
from survey_platform.xlsform.data_types import DataType, TypeInference
from survey_platform.xlsform.formulas import is_dynamic, looks_calculated
from survey_platform.xlsform.references import References
from survey_platform.xlsform.report import Location, Report
from survey_platform.xlsform.to_odk import CHANGED_BY_PYXFORM, PYXFORM_CHANGES
from survey_platform.xlsform.to_odk_calls import UNKNOWN_TO_JAVA, ToOdkWithCalls
from survey_platform.xlsform.workbook import EXTRAS_COLUMN

# Arithmetic on a date gives a number, which ODK Collect refuses as a date's default.
_CASTS: dict[type, str] = {date: "date", datetime: "date-time"}


class LogicCells:
    def __init__(self, references: References, report: Report, language: str) -> None:
        self.references, self.report, self.language = references, report, language

    def fill(self, row: Document, **expressions: str | None) -> Document:
        """Return the row with each expression translated into its column."""
        for column, ours in expressions.items():
            if ours:
                row = _with_cell(row, column, ours, self._translate(row, column, ours))
        return row

    def with_constraint(self, row: Document, item: Document) -> Document:
        """Return the row with a constraint that combines the item's own constraint and its limits."""
        pattern = item.get("regex") or ""
        if java_patterns.may_differ_in_java(pattern):
            self.report.remark(Location("survey", name=row["name"], column="constraint"), UNKNOWN_TO_JAVA)
        text = item.get("constraint", "")
        ours = _combine(conventions.limits_constraint(item), text)
        limits = conventions.limits_constraint(item | {"regex": java_patterns.to_java(pattern)})
        odk = _combine(limits, text and self._translate(row, "constraint", text))
        return _with_cell(row, "constraint", ours, odk) if ours else row

    def with_default(self, row: Document, item: Document) -> Document:
        text, expression = self._plain_default(item), item.get("default_expression")
        if CHANGED_BY_PYXFORM.search(text):
            self.report.remark(Location("survey", name=row["name"], column="default"), PYXFORM_CHANGES)
        if not expression and not looks_calculated(text):
            return row | {"default": text}
        row = row | {EXTRAS_COLUMN: row[EXTRAS_COLUMN] | ({"default": text} if text else {})}
        if not expression:
            return row | {"default": f"string({conventions.literal(text)})"}
        data_type = TypeInference(self.references.data_types).of(parse(expression))
        value_type = type_named(item["type"]).value_type
        if value_type in _CASTS and data_type not in (DataType.DATE, DataType.DATETIME):
            expression = f"{_CASTS[value_type]}({expression})"
        elif value_type is time and data_type not in (DataType.TIME, DataType.DATETIME):
            expression = f"date-time({expression})"
        elif (value_type is bool or "options" in item) and data_type not in (DataType.TEXT, DataType.DIGITS):
            expression = f"string({expression})"
        if text or not is_dynamic(expression):
            expression = f"coalesce({expression}, {conventions.literal(text)})"
        return self.fill(row, default=expression)

    def _plain_default(self, item: Document) -> str:
        value = values.clean(load_item(item, self.language), item.get("default"))
        if value is None:
            return ""
        if item.get("options"):
            return " ".join(map(conventions.choice_name, value if isinstance(value, list) else [value]))
        has_no_seconds = type_named(item["type"]).value_type in (time, datetime) and value.count(":") == 1
        return string(value) if isinstance(value, float) else spelled(value) + (":00" if has_no_seconds else "")

    def _translate(self, row: Document, column: str, text: str) -> str:
        translation = ToOdkWithCalls(self.references, row["name"])
        try:
            text = translation.rewrite_cell(text, column)
        except BadExpression:
            translation.remark("This is too long to be rewritten for ODK, which may refuse it or give another result.")
        for remark in translation.remarks:
            self.report.remark(Location("survey", name=row["name"], column=column), remark)
        return text


def _with_cell(row: Document, column: str, ours: str, odk: str) -> Document:
    return row | {column: odk, EXTRAS_COLUMN: row[EXTRAS_COLUMN] | originals.extras_for(column, ours, odk)}


def _combine(limits: str, constraint: str) -> str:
    return f"{limits} and ({constraint})" if limits and constraint else limits or constraint
