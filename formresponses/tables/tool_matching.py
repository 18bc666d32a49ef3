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

from formresponses.tables.matching import NOT_CARRIED_OVER, Matching, Source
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

_MOST_VALUES = 200


class ToolMatching(Matching):
    def __init__(self, grid: Grid, items: tuple[Item, ...], options: ReadingOptions, layout: Layout) -> None:
        super().__init__(grid, items, options)
        self.layout, self.headings = layout, layout.headings
        self.own = [place for place in self.open if self.headings[place].role]
        self.open = [place for place in self.open if not self.headings[place].role]
        self.values = _different_cells(grid)
        parts: dict[tuple[str, ...], list[QuestionColumn]] = defaultdict(list)
        for place, heading in enumerate(self.headings):
            if heading.parts:
                siblings = parts[heading.questions]
                siblings.append(QuestionColumn(place, heading, len(siblings) + 1, layout))
        self.spreads = {questions: SpreadQuestion.of(each, self.values, grid.rows) for questions, each in parts.items()}
        self.parts = {part.column: part for each in parts.values() for part in each}
        self.whole_columns = {
            name: place for place, each in enumerate(self.headings) if not each.role for name in each.names
        }

    def match(self) -> None:
        self._match_whole_columns()
        for questions, spread in self.spreads.items():
            self._match_spread(questions, spread)
        for place in list(self.open):
            self._match_joined(place)
        for questions, spread in self.spreads.items():
            self._drop_repeats(questions, spread)
        for place in self.own:
            self._match_own(place)
        empty = [place for place in self.open if not self.values[place]]
        if empty:
            self.notes.append(f"These columns are empty, and have no field: {', '.join(map(self.grid.title, empty))}.")
        for place in sorted(set(self.open).difference(empty)):
            target = self.names.find(self.grid.header[place])
            if isinstance(target, ExportColumn) and target.name == self.grid.header[place] not in NOT_CARRIED_OVER:
                self.assign(target, Source(place, itemgetter(place)))
            else:
                self.refuse_unknown(place)

    def _match_whole_columns(self) -> None:
        """Exact names and labels first, so that `Language - C++` does not take the field `Language [C]`."""
        for place in list(self.open):
            if item := self._exact(_spellings(self.headings[place])):
                self._take(item, place)
        self._match_namesakes()
        for place in list(self.open):
            if item := self._free(self.headings[place].names):
                self._take(item, place)

    def _match_namesakes(self) -> None:
        """Questions with the same text go in their order to as many fields with that label."""
        items, places = defaultdict(list), defaultdict(list)
        for item in self.items:
            if item not in self.sources:
                items[tidy(str(item.label))].append(item)
        for place in self.open:
            if label := next((each for each in map(tidy, self.headings[place].names) if each in items), None):
                places[label].append(place)
        for label, found in places.items():
            if len(found) == len(items[label]):
                for item, place in zip(items[label], found, strict=True):
                    self._take(item, place)

    def _exact(self, names: Iterable[str]) -> Item | None:
        return next(filter(None, (self.fields.find(name, is_loose=False) for name in names if name)), None)

    def _free(self, names: tuple[str, ...]) -> Item | None:
        """A field without a column. Punctuation may differ, except between digits: `Q1_1` is not `Q11`."""
        close = (
            item
            for name in names
            if name and (item := self.fields.find(name)) and _numbers(name) in map(_numbers, (item.name, item.label))
        )
        item = self._exact(names) or next(close, None)
        return None if item in self.sources else item

    def _take(self, item: Item, place: int) -> None:
        self.open.remove(place)
        part = self.parts.get(place)
        if part and type_of(item).value_type is bool:
            self.assign(item, Source(place, partial(self.spreads[part.heading.questions].truth, part)))
        else:
            self.assign(item, Source(place, partial(self._answer, item, place)))

    def _answer(self, item: Item, place: int, row: list[Cell]) -> Cell:
        """Without the tool's own marks, unless the field could hold them as an answer."""
        cell = row[place]
        if not isinstance(cell, str) or type_of(item).is_free_text:
            return cell
        if any(tidy(cell) in (tidy(str(each.label)), tidy(str(each.value))) for each in item.options):
            return cell
        if loosely(cell) in self.layout.no_answer:
            return None
        # Microsoft Forms ends each chosen option with a semicolon, even a lone one.
        cell = self.layout.codes.get(cell, cell.removesuffix(";"))
        others = [str(each.label) for each in item.options if is_other(str(each.label))]
        return others[0] if cell != row[place] and is_other(cell) and len(others) == 1 else cell

    def _main_column(self, questions: tuple[str, ...]) -> int | None:
        """The column for the question itself, beside those for its parts."""
        return next((self.whole_columns[name] for name in questions if name in self.whole_columns), None)

    def _match_spread(self, questions: tuple[str, ...], spread: SpreadQuestion) -> None:
        waiting = [part for part in spread.parts if part.column in self.open]
        alone = {part.column: self._free(part.heading.parts) for part in waiting}
        whole = self._free(questions) if waiting and not all(alone.values()) else None
        if whole and whole.options:
            # The form itself says that this question is a choice.
            spread = replace(spread, is_choice=spread.could_be_choice)
        if whole and len(spread.parts) == 1 and not (spread.is_choice and _can_gather(whole)):
            self._take(whole, waiting[0].column)
        elif whole and _can_gather(whole):
            self.open = [place for place in self.open if place not in alone]
            self.assign(whole, Source(waiting[0].column, lambda row: SEPARATOR.join(spread.gathered(waiting, row))))
        else:
            has_main = self._main_column(questions) is not None
            for part in waiting:
                is_mark = has_main and spread.is_choice and not part.is_for_text
                if (item := alone[part.column]) and (type_of(item).value_type is bool or not is_mark):
                    self._take(item, part.column)

    def _drop_repeats(self, questions: tuple[str, ...], spread: SpreadQuestion) -> None:
        """A tool may give a multiple choice both joined and spread, and a single one with a column for "Other"."""
        main = self._main_column(questions)
        if main is None or not spread.is_choice:
            return
        waiting = [part for part in spread.parts if part.column in self.open and self.values[part.column]]
        marks = [
            part
            for part in waiting
            if {spellings.parse_number(cell, "point") for cell in self.values[part.column]} <= {0, 1}
        ]
        item = next((each for each, source in self.sources.items() if source.place == main), None)
        if main in self.open and not waiting and not all(part.is_for_text for part in spread.parts):
            repeats = [main] if any(part.column not in self.open for part in spread.parts) else []
        else:
            repeats = [part.column for part in marks if item and not part.is_for_text]
            repeats += [part.column for part in marks if repeats and part.is_for_text]
        self.open = [place for place in self.open if place not in repeats]
        if repeats:
            titles = ", ".join(map(self.grid.title, repeats))
            self.notes.append(f"These columns repeat what others have, and are not needed: {titles}.")
        texts = [part for part in waiting if part.is_for_text and part.column in self.open]
        if texts and isinstance(item, Item) and type_of(item).is_free_text:
            self.open = [place for place in self.open if place not in {part.column for part in texts}]
            self.sources[item] = Source(
                main, lambda row: SEPARATOR.join(filter(None, [as_text(row[main]), *spread.gathered(texts, row)]))
            )

    def _match_joined(self, place: int) -> None:
        """Into fields of yes or no, which are named after the question and an option, or after an option alone."""
        if place in self.parts:
            return
        names, free = self.headings[place].names, [item for item in self.items if item not in self.sources]
        named = {item: labels for item in free if (labels := _options_named(item, names))}
        options = {
            item: {tidy(label) for label in named.get(item) or (str(item.label), item.name)}
            for item in free
            if type_of(item).value_type is bool
        }
        joined = JoinedOptions((label for labels in options.values() for label in labels), self.layout.separator)
        seen = {label for cell in self.values[place] for label in joined.split(as_text(cell))[0]} if options else set()
        options = {item: labels for item, labels in options.items() if item in named or labels & seen}
        if not options or not (seen or len(options) > 1):
            return
        self.open.remove(place)
        joined = JoinedOptions((label for labels in options.values() for label in labels), self.layout.separator)
        other = next((item for item in named if type_of(item).is_free_text and any(map(is_other, named[item]))), None)
        for index, (item, wanted) in enumerate(options.items()):
            self.assign(item, Source(place, partial(_is_among, joined, place, wanted, not (index or other))))
        if other:
            self.assign(other, Source(place, lambda row: joined.split(as_text(row[place]))[1]))

    def _match_own(self, place: int) -> None:
        """One of the tool's own columns fills a field only if no question does."""
        heading = self.headings[place]
        item = self._free(heading.names)
        if heading.role is Role.ADDRESS:
            item = next((each for each in self.items if each.own_address and each not in self.sources), None)
        if item and (heading.role in (Role.PERSON, Role.ADDRESS) or item.name == heading.text):
            no_answer = self.layout.no_answer
            self.assign(
                item, Source(place, lambda row: None if loosely(as_text(row[place])) in no_answer else row[place])
            )


def _different_cells(grid: Grid) -> list[set[Cell]]:
    """Of each column, up to a number that shows what kind it is."""
    found: list[set[Cell]] = [set() for _heading in grid.header]
    for _number, row in grid.rows():
        for cells, cell in zip(found, row, strict=False):
            if len(cells) < _MOST_VALUES and not is_empty(cell):
                cells.add(cell)
    return found


def _spellings(heading: Heading) -> list[str]:
    """Its own names, and those that other tools would give the same part of a question."""
    pairs = [(question, part) for question in heading.questions for part in heading.parts]
    return [*heading.names, *(pattern % pair for pair in pairs for pattern in ("%s [%s]", "%s - %s"))]


def _numbers(name: object) -> list[str]:
    return re.findall(r"\d+", str(name))


def _can_gather(item: Item) -> bool:
    return type_of(item).is_free_text or type_of(item).shape is Shape.CHOICE


def _options_named(item: Item, questions: Iterable[str]) -> list[str]:
    """`Apple`, for a field that is labelled `Fruit [Apple]` or `Fruit - Apple`, or is named `fruit_apple`."""
    labels = []
    for question in filter(None, map(tidy, questions)):
        for text in (tidy(str(item.label)), tidy(item.name)):
            rest = text.removeprefix(question)
            if rest != text and rest.strip()[:1] in tuple("[(-–:/._"):
                rest = rest.strip()
                labels.append(rest[1:-1] if rest[0] + rest[-1] in ("[]", "()") else rest[1:].strip())
    return list(filter(None, labels))


def _is_among(joined: JoinedOptions, place: int, labels: set[str], checks_the_rest: bool, row: list[Cell]) -> Cell:
    if is_empty(row[place]):
        return None
    chosen, rest = joined.split(as_text(row[place]))
    if rest and checks_the_rest:
        message = _("This form has no field for the option %(option)s.") % {"option": quoted(rest)}
        raise BadValue("not_an_option", message)
    return not chosen.isdisjoint(labels)
