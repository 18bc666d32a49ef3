"""Finds the rows that sum up other rows, such as a last row of totals."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from django.utils.translation import gettext as _

from survey_platform.foundations.refusals import Fault
from survey_platform.questionnaires.problems import quoted
from survey_platform.tables.cells import Cell, as_text, is_empty
from survey_platform.tables.reading import spellings
from survey_platform.tables.reading.grid import Grid
from survey_platform.tables.reading.names import tidy, words
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.reading.tools.layout import is_time

_TOTALS = words(
    "total|totals|totais|totaux|totales|totale|totali|totaal|totalt|subtotal|subtotals|subtotale|subtotaal|sum|sums|"
    "soma|somatório|somme|suma|somma|summa|summe|gesamt|gesamtsumme|gesamtergebnis|zwischensumme|insgesamt|eindtotaal|"
    "razem|ogółem|celkem|összesen|yhteensä|toplam|jumlah|σύνολο|итого|итог|всего|сумма|всього|разом|المجموع|الإجمالي|"
    "合计|总计|小计|总和|总数|汇总|合計|總計|小計|総計|集計|합계|총계|소계"
)
# These are also ordinary answers, so they count only at the end of a table and beside a number.
_FIGURES = words(
    "average|averages|avg|mean|median|count|min|max|minimum|maximum|stdev|média|mediana|contagem|mínimo|máximo|"
    "moyenne|médiane|promedio|recuento|mittelwert|durchschnitt|anzahl|gemiddelde|średnia|среднее|平均|平均值|计数|평균"
)
_QUALIFIERS = words(
    "grand|overall|sub|sous|geral|général|general|generale|complessivo|genel|общий|of|de|des|all|the|"
    "responses|answers|rows|people|respostas|réponses|respuestas|n"
)
_FORMULA = re.compile(r"=[\w.]+\(\s*(\d+[,;])?\$?([A-Z]{1,3})\$?\d+:\$?\2\$?\d+\s*\)", re.IGNORECASE)
_UNITS = re.compile(r"R\$|[$€£¥%]")
_LONGEST_LABEL = 60
_MOST_AT_THE_END = 10


def without_summaries(
    grid: Grid, options: ReadingOptions, faults: list[Fault], *, is_option: Callable[[int, Cell], bool]
) -> Grid:
    """Return the grid without its rows of totals. Each is reported as a fault, unless `summaryRows` is set."""
    if options.summaryRows == "keep":
        return grid
    found = dict(_find_summary_rows(grid, is_option))
    for number, text in found.items():
        if options.summaryRows == "skip":
            grid.notes.append(f"Row {number} sums up other rows, and is left out: {quoted(text)}.")
        else:
            message = _(
                "%(row)s seems to sum up other rows. Set the option 'summaryRows' to 'skip' to leave it out, "
                "or to 'keep' to import it."
            )
            faults.append(Fault(_("row %(row)s") % {"row": number}, message % {"row": quoted(text)}, "summary"))
    return replace(grid, left_out_rows=frozenset(found))


@dataclass
class _Row:
    number: int
    cells: list[Cell]
    # By column: the cell's number when read with a decimal point, and when read with a decimal comma.
    figures: dict[int, tuple[float, float]] = field(default_factory=dict)
    texts: dict[int, Cell] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for column, cell in enumerate(self.cells):
            if _is_short(cell) and (readings := _number_readings(cell)):
                self.figures[column] = readings
            elif not is_empty(cell) and cell not in ("-", "–", "—"):
                self.texts[column] = cell


class _Sums:
    """The running sum of each column, read both with a decimal point and with a decimal comma."""

    def __init__(self) -> None:
        self.rows = 0
        self.with_text = Counter[int]()
        self.terms = Counter[int]()
        self.sums: dict[int, list[float]] = defaultdict(lambda: [0, 0])

    def add(self, row: _Row) -> None:
        self.rows += 1
        self.with_text.update(row.texts.keys())
        for column, (with_point, with_comma) in row.figures.items():
            self.terms[column] += bool(with_point)
            self.sums[column][0] += with_point
            self.sums[column][1] += with_comma

    def count_matches(self, row: _Row, *, includes_it: bool = False) -> int:
        """How many of a row's numbers are the sum of two or more others in their column."""
        return sum(
            self.terms[column] >= 2 + includes_it
            and any(
                math.isclose(figure * (1 + includes_it), total, abs_tol=0.005) and figure
                for figure, total in zip(readings, self.sums[column], strict=True)
            )
            for column, readings in row.figures.items()
        )


def _find_summary_rows(grid: Grid, is_option: Callable[[int, Cell], bool]) -> Iterator[tuple[int, str]]:
    """Yield the number and text of each row of totals.

    A row needs a formula, or a label and a correct sum. At the end of the table, a label is enough.
    """
    whole, section = _Sums(), _Sums()
    found: list[_Row] = []
    # The labelled rows since the last ordinary one, and the labels that ordinary rows have had as answers.
    ending: list[_Row] = []
    answers: set[tuple[int, Cell]] = set()
    first = unlabelled = None
    for number, cells in grid.rows():
        row = _Row(number, cells)
        kind = _kind_of_label(row, is_option) if len(cells) > 1 else ""
        adds_up = (kind or _has_total_in_label(row)) and (whole.count_matches(row) or section.count_matches(row))
        if adds_up or number in grid.sheet.summing_rows or any(map(_is_formula, row.texts.values())):
            found.append(row)
            section = _Sums()
            continue
        # A remark below the summaries, such as who exported the file, does not make them ordinary rows.
        is_below = ending or unlabelled or (found and not section.rows)
        is_remark = is_below and not row.figures and len(row.texts) < min(len(cells), 3)
        if (kind or is_remark) and answers.isdisjoint(row.texts.items()) and len(ending) < _MOST_AT_THE_END:
            first = row if kind == "total" and not whole.rows else first
            ending.append(row)
            continue
        for ordinary in ending:
            answers.update(ordinary.texts.items())
            whole.add(ordinary)
        ending, unlabelled = [], row if _adds_up_without_a_label(row, whole) else None
        whole.add(row)
        section.add(row)
    # A table that has only such rows has nothing for them to sum up.
    found += ending if whole.rows else []
    found += [unlabelled] if unlabelled else []
    found += [first] if first and whole.count_matches(first, includes_it=True) else []
    for row in sorted(found, key=lambda found_row: found_row.number):
        yield row.number, ", ".join(as_text(cell).strip() for cell in row.cells if not is_empty(cell))


def _is_short(cell: Cell) -> bool:
    return not isinstance(cell, str) or len(cell) <= _LONGEST_LABEL


@lru_cache(maxsize=4096, typed=True)
def _number_readings(cell: Cell) -> tuple[float, float] | None:
    if isinstance(cell, str):
        if not re.search(r"\d", cell):
            return None
        cell = _UNITS.sub("", cell)
    point, comma = spellings.parse_number(cell, "point"), spellings.parse_number(cell, "comma")
    return None if point is None and comma is None else (point or comma or 0, comma or point or 0)


def _is_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_FORMULA.fullmatch(cell.strip()))


def _words_of(cell: Cell) -> list[str]:
    could_be_a_label = isinstance(cell, str) and _is_short(cell) and "@" not in cell
    return re.findall(r"[^\W\d_]+", tidy(as_text(cell))) if could_be_a_label else []


def _kind_of_label(row: _Row, is_option: Callable[[int, Cell], bool]) -> str:
    """Return `total` or `figure` if all of a row's texts are labels like "Total" or "Average", and otherwise ""."""
    named: set[str] = set()
    for column, cell in row.texts.items():
        found = set(_words_of(cell)) - _QUALIFIERS
        if not found or not found <= _TOTALS | _FIGURES or is_option(column, cell):
            return ""
        named |= found
    return "total" if named & _TOTALS else "figure" if named and row.figures else ""


def _has_total_in_label(row: _Row) -> bool:
    """Return whether the row's only text starts or ends with a word for total, like `North Total`."""
    found = _words_of(next(iter(row.texts.values()))) if len(row.texts) == 1 else []
    return not _TOTALS.isdisjoint(found[:1] + found[-1:])


def _adds_up_without_a_label(row: _Row, above: _Sums) -> bool:
    """Return whether an unlabelled row is a total.

    A correct sum can be chance, so it needs two of these signs: a gap in a column of texts, a second correct sum, and
    at least three rows above it.
    """
    matches = above.count_matches(row) if len(row.texts) <= 1 else 0
    if not matches or any(map(is_time, row.texts.values())):
        return False
    has_gap = not row.texts and above.rows in above.with_text.values()
    signs = has_gap + (matches >= 2 and matches == len(row.figures)) + (above.rows >= 3)
    return signs >= 2
