"""Matches the columns of another survey tool's export to a form's fields.

A form has no multiple choice and no grid. Such a question goes into one field for each option or row, or whole into
one text field, whichever the form has.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from operator import itemgetter

from django.utils.translation import gettext as _

from formresponses.tables.matching import NOT_CARRIED_OVER, CellSource, Matching
from survey_platform.questionnaires.definition import Item
from survey_platform.questionnaires.problems import quoted
from survey_platform.questionnaires.types import Shape, type_of
from survey_platform.questionnaires.wording import BadValue
from survey_platform.tables.cells import Cell, as_text, is_empty
from survey_platform.tables.kinds import ExportColumn
from survey_platform.tables.reading import spellings
from survey_platform.tables.reading.choices import SEPARATOR, JoinedOptions, QuestionColumn, SpreadQuestion, is_other
from survey_platform.tables.reading.grid import Grid
from survey_platform.tables.reading.names import loosely, tidy
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.reading.tools.layout import Heading, Layout, Role

_MAX_DISTINCT_CELLS = 200


class ToolMatching(Matching):
    def __init__(self, grid: Grid, items: tuple[Item, ...], options: ReadingOptions, layout: Layout) -> None:
        super().__init__(grid, items, options)
        self.layout, self.headings = layout, layout.headings
        self.metadata_columns = [column for column in self.unmatched if self.headings[column].role]
        self.unmatched = [column for column in self.unmatched if not self.headings[column].role]
        self.values = _distinct_cells(grid)
        parts: dict[tuple[str, ...], list[QuestionColumn]] = defaultdict(list)
        for column, heading in enumerate(self.headings):
            if heading.parts:
                siblings = parts[heading.questions]
                siblings.append(QuestionColumn(column, heading, len(siblings) + 1, layout))
        self.spreads = {
            questions: SpreadQuestion.of(group, self.values, grid.rows) for questions, group in parts.items()
        }
        self.parts = {part.column: part for group in parts.values() for part in group}
        self.whole_columns = {
            name: column for column, heading in enumerate(self.headings) if not heading.role for name in heading.names
        }

    def match(self) -> None:
        self._match_whole_columns()
        for questions, spread in self.spreads.items():
            self._match_spread(questions, spread)
        for column in list(self.unmatched):
            self._match_joined(column)
        for questions, spread in self.spreads.items():
            self._skip_redundant_columns(questions, spread)
        for column in self.metadata_columns:
            self._match_metadata(column)
        empty = [column for column in self.unmatched if not self.values[column]]
        if empty:
            self.notes.append(f"These columns are empty, and have no field: {', '.join(map(self.grid.title, empty))}.")
        for column in sorted(set(self.unmatched).difference(empty)):
            target = self.names.find(self.grid.header[column])
            if isinstance(target, ExportColumn) and target.name == self.grid.header[column] not in NOT_CARRIED_OVER:
                self.assign(target, CellSource(column, itemgetter(column)))
            else:
                self.refuse_unknown(column)

    def _match_whole_columns(self) -> None:
        """Match single columns, exact names first, so that `Language - C++` does not take the field `Language [C]`."""
        for column in list(self.unmatched):
            if item := self._find_exact(_spellings(self.headings[column])):
                self._assign_column(item, column)
        self._match_repeated_labels()
        for column in list(self.unmatched):
            if item := self._find_unmatched(self.headings[column].names):
                self._assign_column(item, column)

    def _match_repeated_labels(self) -> None:
        """Match questions that have the same text, in order, to an equal number of fields with that label."""
        items, columns = defaultdict(list), defaultdict(list)
        for item in self.items:
            if item not in self.sources:
                items[tidy(str(item.label))].append(item)
        for column in self.unmatched:
            if label := next((name for name in map(tidy, self.headings[column].names) if name in items), None):
                columns[label].append(column)
        for label, found in columns.items():
            if len(found) == len(items[label]):
                for item, column in zip(items[label], found, strict=True):
                    self._assign_column(item, column)

    def _find_exact(self, names: Iterable[str]) -> Item | None:
        return next(filter(None, (self.fields.find(name, is_loose=False) for name in names if name)), None)

    def _find_unmatched(self, names: tuple[str, ...]) -> Item | None:
        """Find an unmatched field by name. Punctuation may differ, except between digits: `Q1_1` is not `Q11`."""
        close = (
            item
            for name in names
            if name and (item := self.fields.find(name)) and _numbers(name) in map(_numbers, (item.name, item.label))
        )
        item = self._find_exact(names) or next(close, None)
        return None if item in self.sources else item

    def _assign_column(self, item: Item, column: int) -> None:
        self.unmatched.remove(column)
        part = self.parts.get(column)
        if part and type_of(item).value_type is bool:
            self.assign(item, CellSource(column, partial(self.spreads[part.heading.questions].truth, part)))
        else:
            self.assign(item, CellSource(column, partial(self._read_answer, item, column)))

    def _read_answer(self, item: Item, column: int, row: list[Cell]) -> Cell:
        """Return a cell without the tool's codes and no-answer markers, unless they could be an answer here."""
        cell = row[column]
        if not isinstance(cell, str) or type_of(item).is_free_text:
            return cell
        if any(tidy(cell) in (tidy(str(option.label)), tidy(str(option.value))) for option in item.options):
            return cell
        if loosely(cell) in self.layout.no_answer:
            return None
        # Microsoft Forms ends each chosen option with a semicolon, even a lone one.
        cell = self.layout.codes.get(cell, cell.removesuffix(";"))
        others = [str(option.label) for option in item.options if is_other(str(option.label))]
        return others[0] if cell != row[column] and is_other(cell) and len(others) == 1 else cell

    def _main_column(self, questions: tuple[str, ...]) -> int | None:
        """Return the column of the question itself, as opposed to the columns of its options or rows."""
        return next((self.whole_columns[name] for name in questions if name in self.whole_columns), None)

    def _match_spread(self, questions: tuple[str, ...], spread: SpreadQuestion) -> None:
        waiting = [part for part in spread.parts if part.column in self.unmatched]
        alone = {part.column: self._find_unmatched(part.heading.parts) for part in waiting}
        whole = self._find_unmatched(questions) if waiting and not all(alone.values()) else None
        if whole and whole.options:
            # The form itself says that this question is a choice.
            spread = replace(spread, is_choice=spread.could_be_choice)
        if whole and len(spread.parts) == 1 and not (spread.is_choice and _can_hold_joined_parts(whole)):
            self._assign_column(whole, waiting[0].column)
        elif whole and _can_hold_joined_parts(whole):
            self.unmatched = [column for column in self.unmatched if column not in alone]
            self.assign(whole, CellSource(waiting[0].column, lambda row: SEPARATOR.join(spread.gathered(waiting, row))))
        else:
            has_main = self._main_column(questions) is not None
            for part in waiting:
                is_mark = has_main and spread.is_choice and not part.is_for_text
                if (item := alone[part.column]) and (type_of(item).value_type is bool or not is_mark):
                    self._assign_column(item, part.column)

    def _skip_redundant_columns(self, questions: tuple[str, ...], spread: SpreadQuestion) -> None:
        """A tool may export the same answer twice: in one column, and in a column for each option or for "Other"."""
        main = self._main_column(questions)
        if main is None or not spread.is_choice:
            return
        waiting = [part for part in spread.parts if part.column in self.unmatched and self.values[part.column]]
        marks = [
            part
            for part in waiting
            if {spellings.parse_number(cell, "point") for cell in self.values[part.column]} <= {0, 1}
        ]
        item = next((target for target, source in self.sources.items() if source.column == main), None)
        if main in self.unmatched and not waiting and not all(part.is_for_text for part in spread.parts):
            repeats = [main] if any(part.column not in self.unmatched for part in spread.parts) else []
        else:
            repeats = [part.column for part in marks if item and not part.is_for_text]
            repeats += [part.column for part in marks if repeats and part.is_for_text]
        self.unmatched = [column for column in self.unmatched if column not in repeats]
        if repeats:
            titles = ", ".join(map(self.grid.title, repeats))
            self.notes.append(f"These columns repeat what others have, and are not needed: {titles}.")
        texts = [part for part in waiting if part.is_for_text and part.column in self.unmatched]
        if texts and isinstance(item, Item) and type_of(item).is_free_text:
            self.unmatched = [column for column in self.unmatched if column not in {part.column for part in texts}]
            self.sources[item] = CellSource(
                main, lambda row: SEPARATOR.join(filter(None, [as_text(row[main]), *spread.gathered(texts, row)]))
            )

    def _match_joined(self, column: int) -> None:
        """Split a column of joined options into boolean fields, named after the question and option or the option
        alone.
        """
        if column in self.parts:
            return
        names, free = self.headings[column].names, [item for item in self.items if item not in self.sources]
        named = {item: labels for item in free if (labels := _options_named(item, names))}
        options = {
            item: {tidy(label) for label in named.get(item) or (str(item.label), item.name)}
            for item in free
            if type_of(item).value_type is bool
        }
        joined = JoinedOptions((label for labels in options.values() for label in labels), self.layout.separator)
        seen = {label for cell in self.values[column] for label in joined.split(as_text(cell))[0]} if options else set()
        options = {item: labels for item, labels in options.items() if item in named or labels & seen}
        if not options or not (seen or len(options) > 1):
            return
        self.unmatched.remove(column)
        joined = JoinedOptions((label for labels in options.values() for label in labels), self.layout.separator)
        other = next((item for item in named if type_of(item).is_free_text and any(map(is_other, named[item]))), None)
        for index, (item, wanted) in enumerate(options.items()):
            self.assign(item, CellSource(column, partial(_is_among, joined, column, wanted, not (index or other))))
        if other:
            self.assign(other, CellSource(column, lambda row: joined.split(as_text(row[column]))[1]))

    def _match_metadata(self, column: int) -> None:
        """Match one of the tool's metadata columns to a field, but only if no question has matched that field."""
        heading = self.headings[column]
        item = self._find_unmatched(heading.names)
        if heading.role is Role.ADDRESS:
            item = next((field for field in self.items if field.own_address and field not in self.sources), None)
        if item and (heading.role in (Role.PERSON, Role.ADDRESS) or item.name == heading.text):
            no_answer = self.layout.no_answer
            source = CellSource(column, lambda row: None if loosely(as_text(row[column])) in no_answer else row[column])
            self.assign(item, source)


def _distinct_cells(grid: Grid) -> list[set[Cell]]:
    """Return each column's distinct values, up to a number that is enough to tell what kind of column it is."""
    found: list[set[Cell]] = [set() for _heading in grid.header]
    for _number, row in grid.rows():
        for cells, cell in zip(found, row, strict=False):
            if len(cells) < _MAX_DISTINCT_CELLS and not is_empty(cell):
                cells.add(cell)
    return found


def _spellings(heading: Heading) -> list[str]:
    """Return a heading's names, and those that other tools would give the same part of a question."""
    pairs = [(question, part) for question in heading.questions for part in heading.parts]
    return [*heading.names, *(pattern % pair for pair in pairs for pattern in ("%s [%s]", "%s - %s"))]


def _numbers(name: object) -> list[str]:
    return re.findall(r"\d+", str(name))


def _can_hold_joined_parts(item: Item) -> bool:
    return type_of(item).is_free_text or type_of(item).shape is Shape.CHOICE


def _options_named(item: Item, questions: Iterable[str]) -> list[str]:
    """Return `Apple` for a field that is labelled `Fruit [Apple]` or `Fruit - Apple`, or is named `fruit_apple`."""
    labels = []
    for question in filter(None, map(tidy, questions)):
        for text in (tidy(str(item.label)), tidy(item.name)):
            rest = text.removeprefix(question)
            if rest != text and rest.strip()[:1] in tuple("[(-–:/._"):
                rest = rest.strip()
                labels.append(rest[1:-1] if rest[0] + rest[-1] in ("[]", "()") else rest[1:].strip())
    return list(filter(None, labels))


def _is_among(joined: JoinedOptions, column: int, labels: set[str], checks_the_rest: bool, row: list[Cell]) -> Cell:
    if is_empty(row[column]):
        return None
    chosen, rest = joined.split(as_text(row[column]))
    if rest and checks_the_rest:
        message = _("This form has no field for the option %(option)s.") % {"option": quoted(rest)}
        raise BadValue("not_an_option", message)
    return not chosen.isdisjoint(labels)
