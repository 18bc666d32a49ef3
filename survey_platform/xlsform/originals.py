"""An export rewrites some cells and names for ODK. Its own column keeps what they were, for an import to restore."""

import zlib
from collections.abc import Mapping

from survey_platform.questionnaires.definition import Document
from survey_platform.questionnaires.expressions.syntax import REFERENCE
from survey_platform.xlsform.workbook import OWN_COLUMN, Workbook

FORMER_NAME = "name.original"
# In the settings sheet's own column: the expressions of this export have ODK's meaning.
TRANSLATED = "translated"


def record(column: str, ours: str, theirs: str) -> Document:
    """The keys for the own column. The checksum tells whether the cell has been edited since."""
    return {f"{column}.checksum": _checksum(theirs)} | ({f"{column}.original": ours} if ours != theirs else {})


def renamed(text: str, names: Mapping[str, str]) -> str:
    return REFERENCE.sub(lambda found: f"${{{names[found[1]]}}}" if found[1] in names else found[0], text)


def rename_exported(survey: list[Document], choices: list[Document], names: Mapping[str, str]) -> None:
    """Changes the references in every cell. The own column keeps the original names."""
    for row in (*survey, *choices):
        row.update({column: renamed(cell, names) for column, cell in row.items() if isinstance(cell, str)})
    for row in survey:
        if row.get("name") in names:
            row[OWN_COLUMN] |= {FORMER_NAME: row["name"]}
            row["name"] = names[row["name"]]


def restore_names(book: Workbook) -> None:
    taken = {row.peek("name") for row in book.survey}
    names = {row.peek("name"): str(row.own[FORMER_NAME]) for row in book.survey if FORMER_NAME in row.own}
    if names := {new: old for new, old in names.items() if new and old not in taken}:
        for row in (*book.survey, *book.choices):
            for column in row.cells.keys() - {OWN_COLUMN}:
                row.cells[column] = {heading: renamed(text, names) for heading, text in row.cells[column].items()}
        for row in book.survey:
            if row.peek("name") in names:
                row.cells["name"] = {"": names[row.peek("name")]}


def restore_expressions(book: Workbook) -> None:
    is_export = any(row.own.get("as") == "page" for row in book.survey)
    has_checksums = any(key.endswith(".checksum") for row in book.survey for key in row.own)
    # Release 0.1.0 wrote our expressions as they were.
    is_untranslated = is_export and not has_checksums and TRANSLATED not in book.settings.own
    for row in book.survey:
        for column in row.cells:
            if row.own.get(f"{column}.checksum") == _checksum(row.peek(column)):
                row.cells[column] = {"": str(row.own.get(f"{column}.original", row.peek(column)))}
                row.originals.add(column)
            elif is_untranslated:
                row.originals.add(column)


def _checksum(cell: str) -> str:
    return f"{zlib.crc32(cell.strip().encode()):08x}"
