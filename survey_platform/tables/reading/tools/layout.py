"""Describes another survey tool's export: its header rows, and the meaning of each column."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from survey_platform.tables.cells import Cell, as_text, is_empty
from survey_platform.tables.reading import spellings
from survey_platform.tables.reading.names import loosely, words

_BRACKETED = re.compile(r"(.*?\S)\s*\[(.*)\]", re.DOTALL)


class Role(Enum):
    """The meaning of a metadata column, which is one that the tool adds beside the questions."""

    STARTED = auto()
    ENDED = auto()
    SUBMITTED = auto()
    # When it was last saved. It counts only where no other time is given.
    SAVED = auto()
    FINISHED = auto()
    # Whether it is a real response, a preview or a test.
    KIND = auto()
    # The respondent's name, which a form may have a field for, and their e-mail address.
    PERSON = auto()
    ADDRESS = auto()
    OTHER = auto()


TIMES = (Role.STARTED, Role.ENDED, Role.SUBMITTED, Role.SAVED)


@dataclass(frozen=True)
class Heading:
    # The name by which messages refer to the column.
    text: str
    role: Role | None = None
    # Other names of the whole column, best first.
    aliases: tuple[str, ...] = ()
    # Where a question is spread over columns: the names of the question, and those of this option or row of it.
    questions: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    # The time zone of its times, if the file says it.
    zone: str = ""
    # Whether the file says that this part is an option of a multiple choice, and not a row of a grid.
    is_option: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return (self.text, *self.aliases)


@dataclass(frozen=True)
class Layout:
    tool: str
    headings: list[Heading]
    header_rows: int = 1
    # What stands between the options of a multiple choice that is joined in one cell, as a pattern.
    separator: str = r"\s*[;,]\s*"
    # Whether the cell of an option that was not chosen is empty.
    leaves_unchosen_empty: bool = False
    # Whether a chosen option can be written as its position among the question's columns.
    numbers_its_options: bool = False
    # Whether it can mark the options of a multiple choice with "Y", or with its words for yes and no.
    ticks_with_yes: bool = False
    # Whether it always gives an option by its label, and never by a code.
    writes_labels: bool = False
    # The texts that the tool writes for a missing answer, normalised with `loosely`.
    no_answer: frozenset[str] = frozenset()
    # Its own codes for answers, with the words that they stand for.
    codes: Mapping[str, str] = field(default_factory=dict)
    # How its dates and numbers are read where a column could be read in two ways.
    date_order: str = ""
    decimal_mark: str = ""
    # Whether a response without a time of submission is unfinished.
    submits_only_finished: bool = False
    # Whether it exports unfinished responses without marking them.
    hides_unfinished: bool = False


@dataclass(frozen=True)
class Sample:
    """A row that may be a header, and the first rows below it. None of them is empty."""

    rows: list[list[Cell]]
    # Whether a heading names something that is being imported, such as a field of the form.
    is_expected: Callable[[str], bool]

    @cached_property
    def header(self) -> list[str]:
        return self.texts(0)

    def texts(self, row: int) -> list[str]:
        """Return a row as texts, padded to the length of the longest of the first three rows."""
        cells = self.rows[row] if row < len(self.rows) else []
        width = max(map(len, self.rows[:3]))
        return [as_text(cell).strip() for cell in cells] + [""] * (width - len(cells))

    def cells(self, column: int) -> list[Cell]:
        """Return the column's non-empty cells below the header."""
        return [row[column] for row in self.rows[1:] if column < len(row) and not is_empty(row[column])]

    def has_only(self, column: int, pattern: str) -> bool:
        """Return whether all of a column's cells match the pattern. This is true for an empty column."""
        return all(re.fullmatch(pattern, as_text(cell).strip()) for cell in self.cells(column))

    def has_times(self, column: int) -> bool:
        cells = self.cells(column)
        return bool(cells) and all(is_time(cell) for cell in cells)


def is_time(cell: Cell) -> bool:
    return not isinstance(cell, int | float) and any(spellings.parse_datetime(cell, order) for order in ("dmy", "mdy"))


def roles_by_name(*lists: tuple[Role, str]) -> dict[str, Role]:
    return {name: role for role, listed in lists for name in words(listed)}


def named_roles(names: list[str], roles: Mapping[str, Role], sample: Sample) -> dict[int, Role]:
    """Return the roles of the tool's metadata columns, by index. A repeated name is taken to be a question.

    Metadata comes first, unless someone has moved it. After the first question, an expected name is a question too.
    """
    found: dict[int, Role] = {}
    seen: set[str] = set()
    is_among_questions = False
    for column, text in enumerate(names):
        name = loosely(text)
        if name in roles and name not in seen and not (is_among_questions and sample.is_expected(text)):
            found[column] = roles[name]
            seen.add(name)
        elif name:
            is_among_questions = True
    return found


def split_at_bracket(text: str) -> tuple[str, str]:
    """Split `Question [Part]` into the question and the part. The part is empty if there is none."""
    match = _BRACKETED.fullmatch(text)
    return (match[1], match[2].strip()) if match else (text, "")
