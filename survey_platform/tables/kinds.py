"""The base classes with which an app declares a table that it can export or import."""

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
from survey_platform.tables.writing.formats import Column, with_unique_names


@dataclass(frozen=True)
class ExportColumn:
    """An export column that does not hold an answer. `source` is a function of the row, or the path of an attribute."""

    name: str
    label: str
    source: Callable[[Any], Cell] | str = ""
    type: str = ""

    def cell(self, row: Any) -> Cell:
        value = self.source(row) if callable(self.source) else attrgetter(self.source or self.name)(row)
        return timezone.localtime(value) if isinstance(value, datetime) else None if value == "" else value


def datetime_column(name: str, label: str, source: str = "") -> ExportColumn:
    return ExportColumn(name, label, source, "moment")


class Export(ABC):
    # The name that commands and jobs use for this export, and the app label that starts its audit action.
    name: str
    app: str
    own: Sequence[ExportColumn]
    filters: type[FilterSet]
    # The path parameters of its route. The `export` command takes them as filters.
    path_filters: Sequence[str] = ()
    # Set if the rows are responses. One file holds those of one subject, with a column for each question.
    kind: ResponseKind | None = None

    @abstractmethod
    def rows(self) -> QuerySet[Any]:
        """Return all rows, with everything that their columns read prefetched."""

    @abstractmethod
    def select(self, user: User, query: Mapping[str, str]) -> tuple[QuerySet[Any], Any]:
        """Return the rows that the user may export, before `filters` apply, and any subject. May raise a refusal."""

    def prepare(self, subject: Any) -> None:  # noqa: B027
        """This hook is called before the rows are written."""

    def definitions(self, subject: Any, query: Mapping[str, str]) -> dict[int, Definition]:
        """Return the versions whose questions become columns."""
        return self.kind.definitions(subject) if self.kind else {}

    def layout(
        self, subject: Any, query: Mapping[str, str], *, labels: bool
    ) -> tuple[list[Column], Callable[[Any], list[Cell]]]:
        definitions = self.definitions(subject, query)
        answers = AnswerColumns(definitions, labels=labels)
        taken = [column.name for column in answers.columns]
        own = with_unique_names([Column(column.name, column.label, column.type) for column in self.own], taken)

        def cells(row: Any) -> list[Cell]:
            own_cells = [column.cell(row) for column in self.own]
            if self.kind is None or not definitions:
                return own_cells
            return own_cells + answers.cells(self.kind.version_number(row), self.kind.values_of(row))

        return own + answers.columns, cells


@dataclass
class CheckedFile:
    """The result of checking a file. `records` yields plain JSON values, and adds to `faults` as it is read."""

    header: list[str]
    records: Iterator[Any]
    faults: list[Fault]
    # Turns a record into its row in the preview, which has the columns of `header`.
    shown: Callable[[Any], list[str]]
    # Notes for the user. They are complete only when all the records have been read.
    notes: list[str] = field(default_factory=list)
    # What the notes say about another tool's export or about skipped rows, in a form that programs can read.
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
        """Return the object that the rows are imported into. Raises a refusal if the user may not import there."""

    @abstractmethod
    def check(self, subject: Any, data: bytes, options: ReadingOptions) -> CheckedFile: ...

    @abstractmethod
    def store(self, user: User, subject: Any, records: Iterable[Any]) -> dict[str, int]:
        """Store the records. It runs in one transaction, and returns counts that include `created`."""
