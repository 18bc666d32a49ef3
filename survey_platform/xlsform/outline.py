"""The survey sheet as a tree of groups and questions, without what is not supported."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

from django.conf import settings

from survey_platform.questionnaires.problems import did_you_mean, quoted
from survey_platform.xlsform import kinds
from survey_platform.xlsform.kinds import Kind
from survey_platform.xlsform.report import Report, refusal
from survey_platform.xlsform.workbook import MEDIA, Row

DEEPEST = 50


@dataclass(eq=False)
class Node:
    row: Row
    kind: Kind
    parent: "Node | None" = None
    name: str = ""
    children: list["Node"] = field(default_factory=list)

    @property
    def is_group(self) -> bool:
        return self.kind.name == "begin_group"

    @cached_property
    def appearances(self) -> set[str]:
        return set(self.row.peek("appearance").lower().split())

    def appears(self, *known: str) -> bool:
        if self.appearances <= set(known):
            self.row.take("appearance")
        return not self.appearances.isdisjoint(known)

    def parameters(self, *known: str) -> dict[str, str]:
        """Like `appears`, it takes the cell only if all that is there is known."""
        found = dict(re.findall(r"([\w-]{1,40})\s*=\s*([^\s;,]*)", self.row.peek("parameters").lower()))
        if found and found.keys() <= set(known):
            self.row.take("parameters")
        return found

    @cached_property
    def is_computed(self) -> bool:
        """Whether its value is a calculation's, and not the respondent's."""
        row = self.row
        if self.kind.name in kinds.CALCULATED:
            return True
        is_unseen = "label" not in row and "hint" not in row
        has_value = "calculation" in row or "default" in row
        is_fixed = self.kind.name == "note" or row.says("read_only") or (is_unseen and "calculation" in row)
        return has_value and is_fixed and not self.is_group

    def lineage(self) -> Iterator["Node"]:
        node: Node | None = self
        while node:
            yield node
            node = node.parent


class Names:
    """Gives out names that are not yet in use."""

    def __init__(self, *taken: str) -> None:
        self.taken = set(taken)

    def free(self, wanted: str) -> str:
        name = next(each for n in count(1) if (each := f"{wanted[:90]}_{n}" if n > 1 else wanted) not in self.taken)
        self.taken.add(name)
        return name


class Outline:
    def __init__(self, rows: list[Row], report: Report) -> None:
        if len(rows) > 5 * settings.MAX_ITEMS:
            raise refusal(f"A questionnaire has at most {settings.MAX_ITEMS} items.", "survey")
        self.report = report
        self.root = Node(Row("survey", 0, {}), Kind("begin_group"), name="page")
        self.questions: list[Node] = []
        self.left_out: set[str] = set()
        # Two groups may each have a question of one name, so long as no expression uses it.
        self.ambiguous: set[str] = set()
        self.names = Names(*(row.peek("name") for row in rows))
        self._open = self.root
        for row in (*_implied(rows), *rows):
            self._read(row)
        for node in list(self._open.lineage())[:-1]:
            report.mistake(node.row.at("type"), "This is never ended.")
        self._name_questions()

    def _read(self, row: Row) -> None:
        kind = Kind.read(row.take("type"))
        if row.says("disabled") or not ("type" in row or "name" in row):
            self.report.remark(row.at(), "Is disabled." if "type" in row else "Has no type and no name: a comment.")
            row.take_all()
        elif kind.name in ("end_group", "end_repeat"):
            self._end(row, kind)
        else:
            self._add(Node(row, kind, self._open, row.take("name")))

    def _end(self, row: Row, kind: Kind) -> None:
        row.take_all()
        if self._open.parent is None or self._open.kind.name != kind.name.replace("end", "begin"):
            self.report.mistake(row.at("type"), f"There is no {kind.name.removeprefix('end_')} to end here.")
        else:
            self._open = self._open.parent

    def _add(self, node: Node) -> None:
        row = node.row
        if reason := _why_unsupported(node):
            self.report.unsupported(row.at(), reason)
            self.left_out.add(node.name)
            row.take_all()
        elif not node.kind.name:
            written = row.peek("type")
            message = f"Unknown type {quoted(written)}.{did_you_mean(written.partition(' ')[0], kinds.KNOWN)}"
            self.report.mistake(row.at("type"), message if written else "Is empty.")
            self.left_out.add(node.name)
        else:
            report_media(row, self.report)
            self._open.children.append(node)
            self.questions += [] if node.is_group else [node]
        if node.kind.name.startswith("begin_"):
            if len(list(node.lineage())) > DEEPEST:
                raise refusal(f"Groups are nested more than {DEEPEST} deep.", str(row.at()))
            self._open = node

    def _name_questions(self) -> None:
        first: dict[str, Node] = {}
        for node in self.questions:
            if not node.name:
                if node.kind.name not in ("note", "audit"):
                    self.report.mistake(node.row.at("name"), "Is empty.")
                node.name = self.names.free(f"{node.kind.name}_{node.row.number}")
            elif (earlier := first.setdefault(node.name, node)) is not node:
                self.ambiguous.add(node.name)
                node.name = self.names.free(node.name)
                used = f"Row {earlier.row.number} has the same name"
                if earlier.parent is node.parent:
                    self.report.mistake(node.row.at("name"), f"{used}.")
                else:
                    self.report.remark(node.row.at("name"), f"{used}, so this one is called {quoted(node.name)}.")
        self.left_out -= first.keys()


def _implied(rows: list[Row]) -> Iterator[Row]:
    """Every XLSForm has `${instanceID}` without a row for it. Here it is kept only if it is used."""
    texts = (text for row in rows for cell in row.cells.values() for text in cell.values())
    if any("${instanceID}" in text for text in texts) and all(row.peek("name") != "instanceID" for row in rows):
        cells = {"type": kinds.CALCULATE, "name": "instanceID", "calculation": "concat('uuid:', uuid())"}
        yield Row("survey", 0, {column: {"": text} for column, text in cells.items()})


def report_media(row: Row, report: Report) -> None:
    for column in MEDIA:
        if row.take(column):
            report.unsupported(row.at(column), "Media are not supported. Only the words are kept.")


def _why_unsupported(node: Node) -> str | None:
    if repeat := next((each for each in list(node.lineage())[1:] if each.kind.name == "begin_repeat"), None):
        return f"Is inside the repeat {quoted(repeat.name)}."
    if node.kind.list_name.startswith("${"):
        return "Choices from a repeat's answers are not supported."
    if node.kind.name in kinds.LISTED and "search(" in node.row.peek("appearance"):
        return kinds.UNSUPPORTED["csv_external"]
    return kinds.UNSUPPORTED.get(node.kind.name)
