"""What an app tells the site about a table that it can export or import."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django_filters import FilterSet

from survey_platform.accounts.models import User
from survey_platform.foundations.refusals import Fault
from survey_platform.questionnaires.definition import Definition
from survey_platform.responses.kinds import ResponseKind
from survey_platform.tables.cells import Cell
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.writing.answers import AnswerColumns
from survey_platform.tables.writing.formats import Column, apart_from


@dataclass(frozen=True)
class Own:
    """One of a row's own columns. `source` is a function of the row, or the path of an attribute."""

    name: str
    label: str
    source: Callable[[Any], Cell] | str = ""
    type: str = ""

    def cell(self, row: Any) -> Cell:
        value = self.source(row) if callable(self.source) else attrgetter(self.source or self.name)(row)
        return timezone.localtime(value) if isinstance(value, datetime) else None if value == "" else value


def moment(name: str, label: str, source: str = "") -> Own:
    return Own(name, label, source, "moment")


class Export(ABC):
    # As commands and jobs name it, and the start of its audit action.
    name: str
    app: str
    own: Sequence[Own]
    filters: type[FilterSet]
    # What its route has in its path, and the command takes as filters.
    path_filters: Sequence[str] = ()
    # Set if the rows are responses. One file holds those of one subject, with a column for each question.
    kind: ResponseKind | None = None

    @abstractmethod
    def rows(self) -> QuerySet[Any]:
        """All rows, with whatever their columns need."""

    @abstractmethod
    def select(self, user: User, query: Mapping[str, str]) -> tuple[QuerySet[Any], Any]:
        """What the user may export before `filters` narrow it, and its subject if it has one. Raises a refusal."""

    def prepare(self, subject: Any) -> None:  # noqa: B027
        """Called before the rows are written."""

    def definitions(self, subject: Any, query: Mapping[str, str]) -> dict[int, Definition]:
        """The versions whose questions are columns."""
        return self.kind.definitions(subject) if self.kind else {}

    def layout(
        self, subject: Any, query: Mapping[str, str], *, labels: bool
    ) -> tuple[list[Column], Callable[[Any], list[Cell]]]:
        definitions = self.definitions(subject, query)
        answers = AnswerColumns(definitions, labels=labels)
        own = apart_from(
            (Column(each.name, each.label, each.type) for each in self.own), (each.name for each in answers.columns)
        )

        def cells(row: Any) -> list[Cell]:
            own_cells = [column.cell(row) for column in self.own]
            if self.kind is None or not definitions:
                return own_cells
            return own_cells + answers.cells(self.kind.version_number(row), self.kind.values_of(row))

        return own + answers.columns, cells


@dataclass
class Checked:
    """What an import makes of a file. Its `records` are plain JSON, and fill `faults` as they are read."""

    header: list[str]
    records: Iterator[Any]
    faults: list[Fault]
    # A record as the preview shows it, under `header`.
    shown: Callable[[Any], list[str]]
    # They are complete once all the records have been read.
    notes: list[str] = field(default_factory=list)
    # What the notes say of another survey tool's export or of rows that are left out, for a program.
    findings: dict[str, Any] = field(default_factory=dict)


class Import(ABC):
    name: str
    # What its rows are called.
    noun: str
    explanation: str
    # Whether the same file a second time is refused.
    refuses_repeats = True

    @abstractmethod
    def subject(self, user: User, subject_id: int) -> Any:
        """What the rows go into. Raises a refusal if the user may not import there."""

    @abstractmethod
    def check(self, subject: Any, data: bytes, options: ReadingOptions) -> Checked: ...

    @abstractmethod
    def store(self, user: User, subject: Any, records: Iterable[Any]) -> dict[str, int]:
        """In one transaction. Gives counts, of which `created` is one."""
