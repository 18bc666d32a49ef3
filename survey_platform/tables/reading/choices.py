"""Reads multiple choices and matrix questions, which other survey tools spread over columns or join in one cell."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from survey_platform.tables.cells import Cell, as_text, is_empty
from survey_platform.tables.reading import spellings
from survey_platform.tables.reading.names import loosely, tidy, words
from survey_platform.tables.reading.tools.layout import Heading, Layout

# The separator between the parts of a question when they are stored in one text field.
SEPARATOR = "; "

Rows = Callable[[], Iterable[tuple[int, list[Cell]]]]

_OTHER = words(
    "other|others|comment|outro|outra|outros|comentário|autre|autres|commentaire|otro|otra|otros|sonstiges|sonstige|"
    "kommentar|altro|anders|inne|другое|其他|その他|기타"
)


def is_other(label: str) -> bool:
    """Return whether an option is "Other", for which respondents type their own answer."""
    return any(loosely(word) in _OTHER for word in re.findall(r"\w+", label)[:1])


@dataclass(frozen=True)
class QuestionColumn:
    """One column of a question that is spread over several."""

    # Its index among the table's columns.
    column: int
    heading: Heading
    # Its position among the question's columns, counted from 1.
    position: int
    layout: Layout

    @property
    def label(self) -> str:
        return self.heading.parts[0]

    @cached_property
    def tidy_labels(self) -> set[str]:
        return set(map(tidy, self.heading.parts))

    @property
    def is_for_text(self) -> bool:
        return is_other(self.label) or self.heading.text.endswith("_TEXT")

    def is_chosen(self, cell: Cell) -> bool | None:
        """Return whether the cell marks its option as chosen, or `None` if it holds something other than a mark."""
        text = as_text(cell).strip()
        if self.is_blank(cell):
            return False
        if tidy(text) in self.tidy_labels:
            return True
        return True if self.layout.numbers_its_options and text == str(self.position) else spellings.parse_boolean(cell)

    def is_blank(self, cell: Cell) -> bool:
        """Return whether the cell has no answer. Qualtrics writes `-99` for a question that was seen but skipped."""
        return is_empty(cell) or as_text(cell) == "-99" or loosely(as_text(cell)) in self.layout.no_answer


@dataclass(frozen=True)
class SpreadQuestion:
    """A question that has a column for each of its options, or for each row of its matrix."""

    parts: list[QuestionColumn]
    # Whether it is known to be a multiple choice, and whether its cells could be read as one.
    is_choice: bool
    could_be_choice: bool
    # Whether only the chosen options are filled in.
    is_sparse: bool
    # The indexes of the columns that hold text typed by the respondent.
    text_columns: frozenset[int]

    @classmethod
    def of(cls, parts: list[QuestionColumn], values: Sequence[Collection[Cell]], rows: Rows) -> "SpreadQuestion":
        """Work out how the columns mark their answers. `values` holds the distinct cells of each column."""
        cells = [(part, cell) for part in parts if not part.is_for_text for cell in values[part.column]]
        marks = {part.is_chosen(cell) for part, cell in cells if not part.is_blank(cell)}
        signs = {as_text(cell) for part, cell in cells if not _is_label(part, cell)}
        # In a grid of "Yes" and "No", an empty cell is a row that was skipped.
        has_words = any(len(sign) > 1 and spellings.parse_boolean(sign) for sign in signs)
        is_sparse = marks == {True} and parts[0].layout.leaves_unchosen_empty and not has_words
        # "Other" can also be an ordinary option, and then its column is marked as the others are.
        texts = frozenset(
            part.column
            for part in parts
            if part.is_for_text
            and not all(_is_label(part, cell) or as_text(cell) in {*signs, "0", "1"} for cell in values[part.column])
        )
        return cls(parts, None not in marks and _are_ticks(parts, cells, rows), None not in marks, is_sparse, texts)

    def truth(self, part: QuestionColumn, row: list[Cell]) -> Cell:
        """Return one column's value for a yes-or-no field."""
        cell = row[part.column]
        if part.is_blank(cell):
            is_answered = self.is_sparse and not all(other.is_blank(row[other.column]) for other in self.parts)
            return False if is_answered else None
        chosen = part.is_chosen(cell) if self.could_be_choice else None
        return cell if chosen is None else chosen

    def gathered(self, parts: Iterable[QuestionColumn], row: list[Cell]) -> list[str]:
        """Return the texts to store in one field: the chosen options, or each row of a matrix with its answer."""
        texts = []
        for part in parts:
            cell = row[part.column]
            if part.is_blank(cell):
                continue
            chosen, text = part.is_chosen(cell), as_text(cell).strip()
            if not self.is_choice:
                texts.append(f"{part.label}: {text}")
            elif chosen is None or part.column in self.text_columns:
                texts.append(text)
            elif chosen:
                texts.append(part.label)
        return texts


def _are_ticks(parts: list[QuestionColumn], cells: list[tuple[QuestionColumn, Cell]], rows: Rows) -> bool:
    """Return whether the layout shows that these cells mark options. A matrix can also hold 1 and 0, or yes and no."""
    layout, options = parts[0].layout, [part for part in parts if not part.is_for_text]
    signs = {as_text(cell).strip() for part, cell in cells if not (_is_label(part, cell) or part.is_blank(cell))}
    if not signs or all(part.heading.is_option for part in options):
        return True
    if signs == {"0"}:
        return any(_is_label(part, cell) for part, cell in cells)
    answered = (row for _number, row in rows() if not all(part.is_blank(row[part.column]) for part in options))

    def has_gap(row: list[Cell]) -> bool:
        return any(part.is_blank(row[part.column]) for part in options)

    if layout.numbers_its_options:
        # A ranking or a grid can have each column's own number too, but then no column is left empty.
        is_numbered = all(as_text(cell).strip() == str(part.position) for part, cell in cells)
        return is_numbered and signs != {"1"} and any(map(has_gap, answered))
    if not layout.ticks_with_yes or signs & {"N", "0", "1"}:
        return False
    # Listing the options with a yes loses nothing only if all the others have a no, and every row has a yes.
    return signs == {"Y"} or not any(
        has_gap(row) or all(part.is_chosen(row[part.column]) is False for part in parts) for row in answered
    )


def _is_label(part: QuestionColumn, cell: Cell) -> bool:
    return tidy(as_text(cell)) in part.tidy_labels


class JoinedOptions:
    """Splits a cell that lists the chosen options. An option's own label may contain the separator."""

    def __init__(self, labels: Iterable[str], separator: str) -> None:
        self._labels = {tidy(label) for label in labels}
        self._separator = re.compile(separator)
        self._longest = max((len(self._separator.findall(label)) for label in self._labels), default=0) + 1
        self.split = lru_cache(maxsize=256)(self._split)

    def _split(self, text: str) -> tuple[frozenset[str], str]:
        """Return the chosen options' labels, normalised with `tidy`, and the remaining text that matches no option."""
        gaps = list(self._separator.finditer(text))
        starts, ends = [0, *(gap.end() for gap in gaps)], [*(gap.start() for gap in gaps), len(text)]
        chosen, rest, index = set(), "", 0
        while index < len(starts):
            for last in reversed(range(index, min(index + self._longest, len(starts)))):
                if (label := tidy(text[starts[index] : ends[last]])) in self._labels:
                    chosen.add(label)
                    index = last + 1
                    break
            else:
                if piece := text[starts[index] : ends[index]]:
                    rest += (gaps[index - 1][0] if rest else "") + piece
                index += 1
        return frozenset(chosen), rest.strip()
