"""The choices sheet's lists as options."""

from collections.abc import Collection, Mapping

from survey_platform.questionnaires.definition import Document, given
from survey_platform.questionnaires.expressions.syntax import BadExpression, parse
from survey_platform.questionnaires.problems import did_you_mean, quoted
from survey_platform.xlsform.idioms import choice_name
from survey_platform.xlsform.outline import Node, report_media
from survey_platform.xlsform.report import Report, Spot, listed, refusal
from survey_platform.xlsform.tongues import Tongues
from survey_platform.xlsform.workbook import Row, column_of

# Each question gets its own copy of its list, so a small file could make a huge definition.
MOST_OPTIONS_IN_ALL = 100_000


class Choices:
    def __init__(self, lists: Mapping[str, list[Row]], tongues: Tongues, report: Report) -> None:
        self.lists, self.tongues, self.report = lists, tongues, report
        self.columns = {"name", *(column for rows in lists.values() for row in rows for column in row.cells)}
        self._count = 0

    def columns_in(self, option_filter: str) -> set[str]:
        """The bare words of a filter that are columns of the sheet."""
        try:
            words = {node.value for node in parse(option_filter).walk() if node.kind == "word"}
        except BadExpression:
            return set()
        return {word for word in words if column_of(word)[0] in self.columns}

    def options(self, node: Node, columns: Collection[str]) -> list[Document]:
        name = node.kind.list_name
        if not name or name not in self.lists:
            message = f"The choices sheet has no list {quoted(name)}.{did_you_mean(name, self.lists)}"
            self.report.mistake(node.row.at("type"), message if name else "Name a list of choices after the type.")
            return [{"value": "missing"}]
        self._count += len(self.lists[name])
        if self._count > MOST_OPTIONS_IN_ALL:
            raise refusal(f"A form's questions have at most {MOST_OPTIONS_IN_ALL} choices together.", "choices")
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
            self.report.remark(Spot("choices"), f"No imported question uses rows {listed(r.number for r in unused)}.")

    def _option(self, row: Row, columns: Collection[str]) -> Document:
        row.take("list_name")
        report_media(row, self.report)
        if not (name := row.take("name")):
            self.report.mistake(row.at("name"), "Is empty.")
        value = row.own.get("value", name)
        if not given({"value": value}) or choice_name(value) != name.partition("~")[0]:
            value = name or "missing"
        option = {
            "value": value,
            "label": self.tongues.take(row, "label"),
            "exclusive": row.own.get("exclusive"),
            "attributes": {word: row.take(column_of(word)[0]) for word in sorted(columns) if word != "name"} or None,
        }
        return given(option)

    def _merge(self, first: Document, again: Document, row: Row) -> None:
        """A name may recur in a list, as one town's does under two regions."""
        if again.get("attributes") != first.get("attributes"):
            first.setdefault("alternatives", []).append(given({key: again.get(key) for key in ("label", "attributes")}))
            if again.get("label") != first.get("label"):
                self.report.remark(row.at(), "An earlier choice has this name. Results count both under its label.")
        elif again.get("label") != first.get("label"):
            first["label"] = self.tongues.joined(" / ", first.get("label", ""), again.get("label", ""))
            self.report.remark(row.at(), "An earlier choice has this name, so they are offered as one.")
