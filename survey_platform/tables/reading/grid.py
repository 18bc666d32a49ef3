"""Finds the table in a file: its sheet, its header, and what each column is."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Generic, TypeVar

from django.utils.translation import gettext as _
from xlsxwriter.utility import xl_col_to_name

from survey_platform.api.refusals import Fault
from survey_platform.questionnaires.problems import quoted
from survey_platform.tables.cells import Cell, as_text, is_empty
from survey_platform.tables.errors import Unreadable
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.reading.sheets import Sheet, read_sheets
from survey_platform.texts import folded

T = TypeVar("T")

# How far down a title and notes may push the header.
_DEEPEST_HEADER = 30


def loosely(text: str) -> str:
    """Without letter case, accents, spacing or punctuation."""
    return re.sub(r"[\W_]", "", _tidy(text)) or text.strip()


class Names(Generic[T]):
    """Things by their spellings, given best first. A spelling that two of them share names neither."""

    def __init__(self, *spellings: Iterable[tuple[str, T]]) -> None:
        lists = [list(each) for each in spellings]
        self._indexes = [(same, self._index(pairs, same)) for same in (str, _tidy, loosely) for pairs in lists]

    @staticmethod
    def _index(pairs: list[tuple[str, T]], same: Callable[[str], str]) -> Mapping[str, list[T]]:
        index: dict[str, list[T]] = {}
        for spelling, thing in pairs:
            index.setdefault(same(spelling), []).append(thing)
        return index

    def find(self, text: str, *, is_loose: bool = True) -> T | None:
        for same, index in self._indexes:
            if (is_loose or same is not loosely) and (found := index.get(same(text))):
                return found[0] if len(found) == 1 else None
        return None


def _tidy(text: str) -> str:
    """Without letter case, accents or extra spaces. Signs still count: `<5` is not `>5`."""
    bare = unicodedata.normalize("NFKD", folded(text))
    return " ".join("".join(each for each in bare if not "\u0300" <= each <= "\u036f").split())


@dataclass(frozen=True)
class Grid:
    sheet: Sheet
    header: list[str]
    # As a spreadsheet numbers it. It is 0 for a table without one.
    header_row: int
    notes: list[str]

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Those that are not empty, each with its number and at least as long as the header."""
        for number, row in islice(enumerate(self.sheet.rows(), 1), self.header_row, None):
            if not all(map(is_empty, row)):
                yield number, row + [None] * (len(self.header) - len(row))

    def title(self, column: int) -> str:
        heading = self.header[column].strip() if column < len(self.header) else ""
        return quoted(heading) if heading else xl_col_to_name(column)

    def fault(self, row: int | None, column: int, message: str, reason: str = "invalid") -> Fault:
        place = _("row %(row)s, column %(column)s") if row else _("column %(column)s")
        return Fault(place % {"row": row, "column": self.title(column)}, message, reason)

    def is_ignored(self, column: int, options: ReadingOptions) -> bool:
        heading = self.header[column] if column < len(self.header) else ""
        wanted = [each.strip() for each in options.ignore.split(",")]
        is_named = bool(heading.strip()) and f",{_tidy(heading)}," in re.sub(
            r"\s*,\s*", ",", f",{_tidy(options.ignore)},"
        )
        return is_named or xl_col_to_name(column) in wanted


def find_grid(data: bytes, options: ReadingOptions, headings: Names[T], *, expected: str = "") -> Grid:
    """The header is the early row that has the most known `headings`. With none anywhere, there is no header."""
    sheets = read_sheets(data, encoding=options.encoding, language=options.language, expected=expected)
    if options.sheet:
        names = ", ".join(quoted(each.name) for each in sheets if each.name)
        sheets = [each for each in sheets if _tidy(each.name) == _tidy(options.sheet)]
        if not sheets:
            raise Unreadable(_("There is no such sheet. The sheets are: %(names)s.") % {"names": names or "–"})
    found = [(*best, sheet) for sheet in sheets if (best := _best_header(sheet, headings))]
    found = [each for each in found if not each[3].is_hidden] or found
    if not found:
        raise Unreadable(_("The file is empty."))
    known, number, header, sheet = max(found, key=lambda each: each[0])
    if len(rivals := [each[3].name for each in found if known and each[0] == known]) > 1:
        raise Unreadable(
            _("The sheets %(names)s all fit. Name one with the option 'sheet'.")
            % {"names": ", ".join(map(quoted, rivals))}
        )
    if len(header) == 1 and sheet.lines:
        # Under a lone heading, a comma belongs to the text or number that it stands in.
        sheet = replace(sheet, rows=sheet.lines)
    notes = [f"Only the sheet {quoted(sheet.name)} is read."] * (len(found) > 1)
    return Grid(sheet, header, number, notes) if known else Grid(sheet, [], 0, notes)


def _best_header(sheet: Sheet, headings: Names[T]) -> tuple[int, int, list[str]] | None:
    filled = ((number, row) for number, row in enumerate(sheet.rows(), 1) if not all(map(is_empty, row)))
    candidates = []
    for number, row in islice(filled, _DEEPEST_HEADER):
        texts = list(map(as_text, row))
        candidates.append(
            (len({id(headings.find(text)) for text in texts if text.strip()} - {id(None)}), number, texts)
        )
    return max(candidates, key=lambda each: each[0], default=None)
