"""Imports the lists of the choices sheet as the options of items."""

from collections.abc import Collection, Mapping

from survey_platform.questionnaires.definition import Document, given
from survey_platform.questionnaires.expressions.syntax import BadExpression, parse
from survey_platform.questionnaires.problems import did_you_mean, quoted
from survey_platform.xlsform.conventions import choice_name
from survey_platform.xlsform.languages import Languages
from survey_platform.xlsform.outline import Node, report_media
from survey_platform.xlsform.report import Location, Report, form_refused, format_row_numbers
from survey_platform.xlsform.workbook import Row, parse_heading

# Each question gets its own copy of its list, so a small file could make a huge definition.
MAX_TOTAL_OPTIONS = 100_000


class Choices:
    def __init__(self, lists: Mapping[str, list[Row]], languages: Languages, report: Report) -> None:
        self.lists, self.languages, self.report = lists, languages, report
        self.columns = {"name", *(column for rows in lists.values() for row in rows for column in row.cells)}
        self._count = 0

    def columns_in(self, option_filter: str) -> set[str]:
        """Return the bare words in a filter that name columns of the choices sheet."""
        try:
            words = {node.value for node in parse(option_filter).walk() if node.kind == "word"}
        except BadExpression:
            return set()
        return {word for word in words if parse_heading(word)[0] in self.columns}

    def options(self, node: Node, columns: Collection[str]) -> list[Document]:
        name = node.kind.list_name
        if not name or name not in self.lists:
            message = f"The choices sheet has no list {quoted(name)}.{did_you_mean(name, self.lists)}"
            self.report.error(node.row.at("type"), message if name else "Name a list of choices after the type.")
            return [{"value": "missing"}]
        self._count += len(self.lists[name])
        if self._count > MAX_TOTAL_OPTIONS:
            raise form_refused(f"A form's questions have at most {MAX_TOTAL_OPTIONS} choices together.", "choices")
        options: dict[str, Document] = {}
        for row in self.lists[name]:
            option = self._option(row, columns)
            if (first := options.setdefault(row.peek("name"), option)) is not option:
                self._merge(first, option, row)
        return list(options.values())

    def report_unused(self) -> None:
        unused = [row for rows in self.lists.values() for row in rows if "list_name" not in row.taken]
        for row in unused:
            row.take_all()
        if unused:
            numbers = format_row_numbers(row.number for row in unused)
            self.report.remark(Location("choices"), f"No imported question uses rows {numbers}.")

    def _option(self, row: Row, columns: Collection[str]) -> Document:
        row.take("list_name")
        report_media(row, self.report)
        if not (name := row.take("name")):
            self.report.error(row.at("name"), "Is empty.")
        value = row.extras.get("value", name)
        if not given({"value": value}) or choice_name(value) != name.partition("~")[0]:
            value = name or "missing"
        option = {
            "value": value,
            "label": self.languages.take(row, "label"),
            "exclusive": row.extras.get("exclusive"),
            "attributes": {word: row.take(parse_heading(word)[0]) for word in sorted(columns) if word != "name"}
            or None,
        }
        return given(option)

    def _merge(self, first: Document, repeated: Document, row: Row) -> None:
        """Merge a choice into an earlier one of the same name, such as a town that is listed under two regions."""
        if repeated.get("attributes") != first.get("attributes"):
            alternative = given({key: repeated.get(key) for key in ("label", "attributes")})
            first.setdefault("alternatives", []).append(alternative)
            if repeated.get("label") != first.get("label"):
                self.report.remark(row.at(), "An earlier choice has this name. Results count both under its label.")
        elif repeated.get("label") != first.get("label"):
            first["label"] = self.languages.joined(" / ", first.get("label", ""), repeated.get("label", ""))
            self.report.remark(row.at(), "An earlier choice has this name, so they are offered as one.")
