"""Works out which field each column of a file is for."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter

from django.utils.translation import gettext as _

from formresponses.tables.exporting import FormResponses
from survey_platform.foundations.refusals import Fault
from survey_platform.questionnaires.definition import Item
from survey_platform.questionnaires.problems import did_you_mean, quoted
from survey_platform.tables.cells import Cell, as_text
from survey_platform.tables.kinds import ExportColumn
from survey_platform.tables.reading.grid import Grid
from survey_platform.tables.reading.names import Names, tidy
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.writing.formats import Column, with_unique_names

Target = Item | ExportColumn

# These columns mean something only on the site that exported them. Together they identify one of our exports.
NOT_CARRIED_OVER = {"id", "version", "user_id"}


@dataclass(frozen=True)
class CellSource:
    """Where a field's value comes from. `cell` reads it from a row, and may raise `BadValue`."""

    # The index of the column that an error message names.
    column: int
    cell: Callable[[list[Cell]], Cell]


def fields_of(items: tuple[Item, ...]) -> Names[Item]:
    return Names([(item.name, item) for item in items], [(str(item.label), item) for item in items])


def names_of(items: tuple[Item, ...]) -> Names[Target]:
    own = with_unique_names(
        [Column(export_column.name) for export_column in FormResponses.own], [item.name for item in items]
    )
    return Names(
        [(item.name, item) for item in items],
        [(column.name, export_column) for column, export_column in zip(own, FormResponses.own, strict=True)],
        [(str(item.label), item) for item in items],
    )


class Matching:
    """Matches the columns of a plain table to a form's fields, or to a response's own columns such as `status`."""

    def __init__(self, grid: Grid, items: tuple[Item, ...], options: ReadingOptions) -> None:
        self.grid, self.items, self.names = grid, items, names_of(items)
        self.fields = fields_of(items)
        named = {getattr(self.names.find(heading), "name", "") for heading in grid.header}
        self.is_our_export = not grid.layout and named >= NOT_CARRIED_OVER | {"created_at"}
        self.sources: dict[Target, CellSource] = {}
        self.faults: list[Fault] = []
        ignored = [column for column in range(len(grid.header)) if grid.is_ignored(column, options)]
        self.notes = [f"Column {grid.title(column)} is ignored." for column in ignored]
        # The columns that are still to be matched, and those without a heading.
        self.unmatched = [column for column, text in enumerate(grid.header) if text.strip() and column not in ignored]
        self.unheaded_columns = set(range(len(grid.header))).difference(self.unmatched, ignored)

    def match(self) -> None:
        for column in list(self.unmatched):
            heading = self.grid.header[column]
            # In a file that is not ours, a field labelled "Status" or "Source" is what such a column means.
            target = (not self.is_our_export and self.fields.find(heading)) or self.names.find(heading)
            if isinstance(target, ExportColumn) and target.name in NOT_CARRIED_OVER:
                if not self.is_our_export:
                    self.refuse_unknown(column)
            elif target is None:
                self.refuse_unknown(column)
            else:
                self.assign(target, CellSource(column, itemgetter(column)))

    def is_option(self, column: int, cell: Cell) -> bool:
        items = [
            target for target, source in self.sources.items() if source.column == column and isinstance(target, Item)
        ]
        texts = {tidy(str(text)) for item in items for option in item.options for text in (option.label, option.value)}
        return tidy(as_text(cell)) in texts

    def assign(self, target: Target, source: CellSource) -> None:
        if target in self.sources:
            message = _("Another column is already for %(name)s.") % {"name": quoted(target.name)}
            self.faults.append(self.grid.fault(None, source.column, message))
        else:
            self.sources[target] = source

    def refuse_unknown(self, column: int) -> None:
        message = _("This form has no such field. Remove the column, or name it in the option 'ignore'.")
        hint = did_you_mean(self.grid.header[column], [item.name for item in self.items])
        self.faults.append(self.grid.fault(None, column, message + hint, "unknown"))
