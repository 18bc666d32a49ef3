"""Keeps the expressions and names that an export rewrites for ODK in the extras column, and restores them on import."""

import zlib
from collections.abc import Mapping

from survey_platform.questionnaires.definition import Document
from survey_platform.questionnaires.expressions.syntax import REFERENCE
from survey_platform.xlsform.workbook import EXTRAS_COLUMN, Workbook

FORMER_NAME = "name.original"
# A key in the settings sheet's extras, which says that the export's expressions were translated for ODK.
TRANSLATED = "translated"


def extras_for(column: str, ours: str, odk: str) -> Document:
    """Return the extras that keep our original expression. The checksum shows whether the cell is edited later."""
    return {f"{column}.checksum": _checksum(odk)} | ({f"{column}.original": ours} if ours != odk else {})


def rename_references(text: str, names: Mapping[str, str]) -> str:
    return REFERENCE.sub(lambda found: f"${{{names[found[1]]}}}" if found[1] in names else found[0], text)


def rename_exported(survey: list[Document], choices: list[Document], names: Mapping[str, str]) -> None:
    """Rename rows, and the references to them in every cell. The extras column keeps the original names."""
    for row in (*survey, *choices):
        row.update({column: rename_references(cell, names) for column, cell in row.items() if isinstance(cell, str)})
    for row in survey:
        if row.get("name") in names:
            row[EXTRAS_COLUMN] |= {FORMER_NAME: row["name"]}
            row["name"] = names[row["name"]]


def restore_names(book: Workbook) -> None:
    taken = {row.peek("name") for row in book.survey}
    names = {row.peek("name"): str(row.extras[FORMER_NAME]) for row in book.survey if FORMER_NAME in row.extras}
    if names := {new: old for new, old in names.items() if new and old not in taken}:
        for row in (*book.survey, *book.choices):
            for column in row.cells.keys() - {EXTRAS_COLUMN}:
                texts = row.cells[column]
                row.cells[column] = {heading: rename_references(text, names) for heading, text in texts.items()}
        for row in book.survey:
            if row.peek("name") in names:
                row.cells["name"] = {"": names[row.peek("name")]}


def restore_expressions(book: Workbook) -> None:
    is_export = any(row.extras.get("as") == "page" for row in book.survey)
    has_checksums = any(key.endswith(".checksum") for row in book.survey for key in row.extras)
    # Release 0.1.0 exported our expressions without translating them.
    is_untranslated = is_export and not has_checksums and TRANSLATED not in book.settings.extras
    for row in book.survey:
        for column in row.cells:
            if row.extras.get(f"{column}.checksum") == _checksum(row.peek(column)):
                row.cells[column] = {"": str(row.extras.get(f"{column}.original", row.peek(column)))}
                row.originals.add(column)
            elif is_untranslated:
                row.originals.add(column)


def _checksum(cell: str) -> str:
    return f"{zlib.crc32(cell.strip().encode()):08x}"
