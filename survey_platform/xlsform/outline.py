"""Parses the survey sheet into a tree of groups and questions, leaving out what is not supported."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

from django.conf import settings

from survey_platform.questionnaires.problems import did_you_mean, quoted
from survey_platform.xlsform import row_types
from survey_platform.xlsform.report import Report, form_refused
from survey_platform.xlsform.row_types import RowType
from survey_platform.xlsform.workbook import MEDIA, Row

MAX_GROUP_DEPTH = 50


@dataclass(eq=False)
class Node:
    row: Row
    kind: RowType
    parent: "Node | None" = None
    name: str = ""
    children: list["Node"] = field(default_factory=list)

    @property
    def is_group(self) -> bool:
        return self.kind.name == "begin_group"

    @cached_property
    def appearances(self) -> set[str]:
        return set(self.row.peek("appearance").lower().split())

    def has_appearance(self, *known: str) -> bool:
        """Return whether the row has one of these appearances. The cell counts as used only if it has no other."""
        if self.appearances <= set(known):
            self.row.take("appearance")
        return not self.appearances.isdisjoint(known)

    def parameters(self, *known: str) -> dict[str, str]:
        """Parse the `parameters` cell. It counts as used only if all of its keys are in `known`."""
        found = dict(re.findall(r"([\w-]{1,40})\s*=\s*([^\s;,]*)", self.row.peek("parameters").lower()))
        if found and found.keys() <= set(known):
            self.row.take("parameters")
        return found

    @cached_property
    def is_computed(self) -> bool:
        """Whether the value is calculated, and not entered by the respondent."""
        row = self.row
        if self.kind.name in row_types.CALCULATED:
            return True
        is_unseen = "label" not in row and "hint" not in row
        has_value = "calculation" in row or "default" in row
        is_fixed = self.kind.name == "note" or row.is_yes("read_only") or (is_unseen and "calculation" in row)
        return has_value and is_fixed and not self.is_group

    def path_to_root(self) -> Iterator["Node"]:
        node: Node | None = self
        while node:
            yield node
            node = node.parent


class UniqueNames:
    """Gives out names that are not yet in use."""

    def __init__(self, *taken: str) -> None:
        self.taken = set(taken)

    def allocate(self, wanted: str) -> str:
        candidates = (f"{wanted[:90]}_{number}" if number > 1 else wanted for number in count(1))
        name = next(candidate for candidate in candidates if candidate not in self.taken)
        self.taken.add(name)
        return name


class Outline:
    def __init__(self, rows: list[Row], report: Report) -> None:
        if len(rows) > 5 * settings.MAX_ITEMS:
            raise form_refused(f"A questionnaire has at most {settings.MAX_ITEMS} items.", "survey")
        self.report = report
        self.root = Node(Row("survey", 0, {}), RowType("begin_group"), name="page")
        self.questions: list[Node] = []
        self.left_out: set[str] = set()
        # Names used in more than one group. That is allowed unless an expression refers to them.
        self.ambiguous: set[str] = set()
        self.names = UniqueNames(*(row.peek("name") for row in rows))
        self._current_group = self.root
        for row in (*_implicit_rows(rows), *rows):
            self._read(row)
        for node in list(self._current_group.path_to_root())[:-1]:
            report.error(node.row.at("type"), "This is never ended.")
        self._name_questions()

    def _read(self, row: Row) -> None:
        kind = RowType.read(row.take("type"))
        if row.is_yes("disabled") or not ("type" in row or "name" in row):
            self.report.remark(row.at(), "Is disabled." if "type" in row else "Has no type and no name: a comment.")
            row.take_all()
        elif kind.name in ("end_group", "end_repeat"):
            self._end(row, kind)
        else:
            self._add(Node(row, kind, self._current_group, row.take("name")))

    def _end(self, row: Row, kind: RowType) -> None:
        row.take_all()
        if self._current_group.parent is None or self._current_group.kind.name != kind.name.replace("end", "begin"):
            self.report.error(row.at("type"), f"There is no {kind.name.removeprefix('end_')} to end here.")
        else:
            self._current_group = self._current_group.parent

    def _add(self, node: Node) -> None:
        row = node.row
        if reason := _why_unsupported(node):
            self.report.unsupported(row.at(), reason)
            self.left_out.add(node.name)
            row.take_all()
        elif not node.kind.name:
            cell = row.peek("type")
            message = f"Unknown type {quoted(cell)}.{did_you_mean(cell.partition(' ')[0], row_types.KNOWN)}"
            self.report.error(row.at("type"), message if cell else "Is empty.")
            self.left_out.add(node.name)
        else:
            report_media(row, self.report)
            self._current_group.children.append(node)
            self.questions += [] if node.is_group else [node]
        if node.kind.name.startswith("begin_"):
            if len(list(node.path_to_root())) > MAX_GROUP_DEPTH:
                raise form_refused(f"Groups are nested more than {MAX_GROUP_DEPTH} deep.", str(row.at()))
            self._current_group = node

    def _name_questions(self) -> None:
        first: dict[str, Node] = {}
        for node in self.questions:
            if not node.name:
                if node.kind.name not in ("note", "audit"):
                    self.report.error(node.row.at("name"), "Is empty.")
                node.name = self.names.allocate(f"{node.kind.name}_{node.row.number}")
            elif (earlier := first.setdefault(node.name, node)) is not node:
                self.ambiguous.add(node.name)
                node.name = self.names.allocate(node.name)
                used = f"Row {earlier.row.number} has the same name"
                if earlier.parent is node.parent:
                    self.report.error(node.row.at("name"), f"{used}.")
                else:
                    self.report.remark(node.row.at("name"), f"{used}, so this one is called {quoted(node.name)}.")
        self.left_out -= first.keys()


def _implicit_rows(rows: list[Row]) -> Iterator[Row]:
    """Yield a row for `${instanceID}` if the form uses it. Every XLSForm has that value without declaring it."""
    texts = (text for row in rows for cell in row.cells.values() for text in cell.values())
    if any("${instanceID}" in text for text in texts) and all(row.peek("name") != "instanceID" for row in rows):
        cells = {"type": row_types.CALCULATE, "name": "instanceID", "calculation": "concat('uuid:', uuid())"}
        yield Row("survey", 0, {column: {"": text} for column, text in cells.items()})


def report_media(row: Row, report: Report) -> None:
    for column in MEDIA:
        if row.take(column):
            report.unsupported(row.at(column), "Media are not supported. Only the words are kept.")


def _why_unsupported(node: Node) -> str | None:
    _, *ancestors = node.path_to_root()
    if repeat := next((outer for outer in ancestors if outer.kind.name == "begin_repeat"), None):
        return f"Is inside the repeat {quoted(repeat.name)}."
    if node.kind.list_name.startswith("${"):
        return "Choices from a repeat's answers are not supported."
    if node.kind.name in row_types.WITH_CHOICES and "search(" in node.row.peek("appearance"):
        return row_types.UNSUPPORTED["csv_external"]
    return row_types.UNSUPPORTED.get(node.kind.name)
