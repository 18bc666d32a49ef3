"""Finds an e-mail address, or a name, wherever somebody has typed it."""

import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from io import BytesIO
from typing import Any

from django.apps import apps
from django.db.models import CharField, Field, JSONField, Model, Q, QuerySet, TextField
from django.db.models.functions import Cast, Lower

from survey_platform.accounts.models import canonical_email
from survey_platform.foundations import emails
from survey_platform.foundations.database.append_only import AppendOnly
from survey_platform.foundations.texts import folded
from survey_platform.privacy import spellings
from survey_platform.privacy.spellings import Wanted
from survey_platform.questionnaires.definition import Definition
from survey_platform.tables.models import Job

MARK = "[erased]"
# The column in which a row keeps its words again, without letter case.
SEARCH_COPY = "search_text"
# What was published stays word for word: every process keeps its own copy, and responses depend on it.
_FIXED = {
    "questionnaires.version",
    "questionnaires.questionnaire",
    "formresponses.formversion",
    "formresponses.formfield",
}
_MOST_UNPACKED = 2**26

Found = tuple[type[Model], Any, list[str]]


def containing(rows: QuerySet[Any], email: str, *fields: str) -> QuerySet[Any]:
    """A first, rough choice, by the database's own `lower`, which is quick. It reads every row."""
    return _worth_reading(rows, spellings.address(email), fields)


def is_an_answer(email: str, definition: Definition, values: Mapping[str, Any]) -> bool:
    """Whether the address is the answer to a question that asks for the respondent's own."""
    asked = (item for item in definition.inputs if item.own_address is True)
    return any(canonical_email(str(values.get(item.name))) in emails.spellings(email) for item in asked)


def mentions_of(email: str) -> Iterator[Found]:
    """Each row that has the address, as its model, its key, and the columns that have it."""
    for model, row in _rows_worth_reading(spellings.address(email)):
        pk = row.pop("pk")
        if found := [name for name, value in row.items() if struck_out_of(name, value, email) != value]:
            yield model, pk, found


def uses_of(names: list[str], *, email: str) -> Iterator[Found]:
    """The same for a person's names. A name that is only a part of their address does not count."""
    return _left_after_erasing(spellings.names(names), email)


def doubtful_mentions_of(email: str) -> Iterator[Found]:
    """The same for a text that is either the address with a word joined to it, or a longer address."""
    return _left_after_erasing(spellings.address(email, with_doubtful=True), email)


def _left_after_erasing(wanted: Wanted, email: str) -> Iterator[Found]:
    for model, row in _rows_worth_reading(wanted):
        pk = row.pop("pk")
        texts = {name: struck_out(value, email) for name, value in row.items()}
        if found := [name for name, value in texts.items() if _replaced(value, wanted) != value]:
            yield model, pk, found


def is_in_an_upload(email: str) -> bool:
    """Whether a file that was uploaded for an import has the address. Without its NULs, UTF-16 reads as UTF-8."""
    pattern = spellings.address(email).pattern
    for job in Job.objects.exclude(step=Job.Step.EXPORT):
        data = b"".join(job.chunks.filter(attempt=0).order_by("number").values_list("data", flat=True))
        if any(pattern.search(part.replace(b"\0", b"").decode(errors="replace")) for part in _unpacked(data)):
            return True
    return False


def can_change(model: type[Model]) -> bool:
    return not issubclass(model, AppendOnly) and model._meta.label_lower not in _FIXED


def struck_out(value: Any, email: str) -> Any:
    return _replaced(value, spellings.address(email))


def struck_out_of(column: str, value: Any, email: str) -> Any:
    """Folding the letter case changes some addresses: it turns `ß` into `ss`."""
    for spelling in emails.spellings(email) if column == SEARCH_COPY else []:
        if folded(spelling) != spelling:
            value = struck_out(value, folded(spelling))
    return struck_out(value, email)


def _replaced(value: Any, wanted: Wanted) -> Any:
    if isinstance(value, str):
        # A text that is only the address may be in a place that takes nothing but addresses.
        return emails.ERASED if wanted.pattern.fullmatch(value.strip()) else wanted.pattern.sub(MARK, value)
    if isinstance(value, list):
        return [_replaced(part, wanted) for part in value]
    if isinstance(value, dict):
        return {_replaced(key, wanted): _replaced(part, wanted) for key, part in value.items()}
    return value


def _rows_worth_reading(wanted: Wanted) -> Iterator[tuple[type[Model], dict[str, Any]]]:
    for model in apps.get_models():
        names = [field.attname for field in model._meta.concrete_fields if _holds_words(field)]
        if names and not model._meta.proxy:
            rows = _worth_reading(model._default_manager.order_by("pk"), wanted, tuple(names))
            yield from ((model, row) for row in rows.values("pk", *names).iterator())


def _worth_reading(rows: QuerySet[Any], wanted: Wanted, fields: tuple[str, ...]) -> QuerySet[Any]:
    texts = {f"text_of_{name}": Lower(Cast(name, TextField())) for name in fields}
    clues = (Q(*((f"{alias}__contains", part) for part in clue)) for alias in texts for clue in wanted.clues)
    found: QuerySet[Any] = rows.alias(**texts).filter(Q(*clues, _connector=Q.OR))
    return found


def _holds_words(field: "Field[Any, Any]") -> bool:
    return isinstance(field, CharField | TextField | JSONField) and not field.unique and not field.choices


def _unpacked(data: bytes) -> Iterator[bytes]:
    """The file itself, and the parts of a workbook up to a bound."""
    yield data
    room = _MOST_UNPACKED
    unreadable = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError)
    with suppress(*unreadable), zipfile.ZipFile(BytesIO(data)) as book:
        for member in book.infolist():
            if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                with book.open(member) as part:
                    content = part.read(room)
                room -= len(content)
                yield content
