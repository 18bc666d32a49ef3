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

# These mean something only on the site that exported them. Together they mark one of our exports.
NOT_CARRIED_OVER = {"id", "version", "user_id"}


@dataclass(frozen=True)
class Source:
    """Where a field's cell comes from. `cell` takes a row, and may raise `BadValue`."""

    # The column that a fault names.
    place: int
    cell: Callable[[list[Cell]], Cell]


def fields_of(items: tuple[Item, ...]) -> Names[Item]:
    return Names([(item.name, item) for item in items], [(str(item.label), item) for item in items])


def names_of(items: tuple[Item, ...]) -> Names[Target]:
    own = with_unique_names([Column(each.name) for each in FormResponses.own], [item.name for item in items])
    return Names(
        [(item.name, item) for item in items],
        [(column.name, each) for column, each in zip(own, FormResponses.own, strict=True)],
        [(str(item.label), item) for item in items],
    )


class Matching:
    """For a plain table: each column is a field, or one of a response's own columns."""

    def __init__(self, grid: Grid, items: tuple[Item, ...], options: ReadingOptions) -> None:
        self.grid, self.items, self.names = grid, items, names_of(items)
        self.fields = fields_of(items)
        named = {getattr(self.names.find(each), "name", "") for each in grid.header}
        self.is_our_export = not grid.layout and named >= NOT_CARRIED_OVER | {"created_at"}
        self.sources: dict[Target, Source] = {}
        self.faults: list[Fault] = []
        ignored = [place for place in range(len(grid.header)) if grid.is_ignored(place, options)]
        self.notes = [f"Column {grid.title(place)} is ignored." for place in ignored]
        # The columns that are still to be matched, and those without a heading.
        self.open = [place for place, text in enumerate(grid.header) if text.strip() and place not in ignored]
        self.strays = set(range(len(grid.header))).difference(self.open, ignored)

    def match(self) -> None:
        for place in list(self.open):
            heading = self.grid.header[place]
            # In a file that is not ours, a field labelled "Status" or "Source" is what such a column means.
            target = (not self.is_our_export and self.fields.find(heading)) or self.names.find(heading)
            if isinstance(target, ExportColumn) and target.name in NOT_CARRIED_OVER:
                if not self.is_our_export:
                    self.refuse_unknown(place)
            elif target is None:
                self.refuse_unknown(place)
            else:
                self.assign(target, Source(place, itemgetter(place)))

    def is_option(self, place: int, cell: Cell) -> bool:
        items = [each for each, source in self.sources.items() if source.place == place and isinstance(each, Item)]
        texts = {tidy(str(text)) for item in items for each in item.options for text in (each.label, each.value)}
        return tidy(as_text(cell)) in texts

    def assign(self, target: Target, source: Source) -> None:
        if target in self.sources:
            message = _("Another column is already for %(name)s.") % {"name": quoted(target.name)}
            self.faults.append(self.grid.fault(None, source.place, message))
        else:
            self.sources[target] = source

    def refuse_unknown(self, place: int) -> None:
        message = _("This form has no such field. Remove the column, or name it in the option 'ignore'.")
        hint = did_you_mean(self.grid.header[place], [item.name for item in self.items])
        self.faults.append(self.grid.fault(None, place, message + hint, "unknown"))
