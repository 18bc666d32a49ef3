"""Finds an e-mail address or a name in any text column of the database, and redacts the address."""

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
from survey_platform.privacy.spellings import TextSearch
from survey_platform.questionnaires.definition import Definition
from survey_platform.tables.models import Job

MARK = "[erased]"
# The column in which a row keeps a case-folded copy of its text for searching.
SEARCH_COPY = "search_text"
# Published versions must never change, because every process caches them and responses depend on them.
_IMMUTABLE_MODELS = {
    "questionnaires.version",
    "questionnaires.questionnaire",
    "formresponses.formversion",
    "formresponses.formfield",
}
_MOST_UNPACKED = 2**26

Found = tuple[type[Model], Any, list[str]]


def possibly_containing(rows: QuerySet[Any], email: str, *fields: str) -> QuerySet[Any]:
    """Filter to the rows that may contain the address. It is a quick, rough test with SQL's LOWER, over every row."""
    return _filter_candidates(rows, spellings.address(email), fields)


def is_respondents_address(email: str, definition: Definition, values: Mapping[str, Any]) -> bool:
    """Return whether the address is the answer to a question that asks for the respondent's own address."""
    asked = (item for item in definition.inputs if item.own_address is True)
    return any(canonical_email(str(values.get(item.name))) in emails.spellings(email) for item in asked)


def mentions_of(email: str) -> Iterator[Found]:
    """Yield the model, the primary key and the matching columns of each row that contains the address."""
    for model, row in _candidates_in_all_models(spellings.address(email)):
        pk = row.pop("pk")
        if found := [name for name, value in row.items() if redact_column(name, value, email) != value]:
            yield model, pk, found


def mentions_of_names(names: list[str], *, email: str) -> Iterator[Found]:
    """Like `mentions_of`, but for a person's names. A name that is only part of their address does not count."""
    return _matches_after_redacting(spellings.names(names), email)


def doubtful_mentions_of(email: str) -> Iterator[Found]:
    """Like `mentions_of`, but for text that may be the address joined to a word, or may be a longer address."""
    return _matches_after_redacting(spellings.address(email, with_doubtful=True), email)


def _matches_after_redacting(search: TextSearch, email: str) -> Iterator[Found]:
    for model, row in _candidates_in_all_models(search):
        pk = row.pop("pk")
        texts = {name: redact(value, email) for name, value in row.items()}
        if found := [name for name, value in texts.items() if _replace_matches(value, search) != value]:
            yield model, pk, found


def is_in_an_upload(email: str) -> bool:
    """Return whether a file uploaded for an import contains the address. NULs are dropped to match UTF-16 too."""
    pattern = spellings.address(email).pattern
    for job in Job.objects.exclude(step=Job.Step.EXPORT):
        data = b"".join(job.chunks.filter(attempt=0).order_by("number").values_list("data", flat=True))
        if any(pattern.search(part.replace(b"\0", b"").decode(errors="replace")) for part in _unpacked(data)):
            return True
    return False


def can_change(model: type[Model]) -> bool:
    return not issubclass(model, AppendOnly) and model._meta.label_lower not in _IMMUTABLE_MODELS


def redact(value: Any, email: str) -> Any:
    return _replace_matches(value, spellings.address(email))


def redact_column(column: str, value: Any, email: str) -> Any:
    """Redact the address in a column's value. The search column may have it case-folded, with `ss` for `ß`."""
    for spelling in emails.spellings(email) if column == SEARCH_COPY else []:
        if folded(spelling) != spelling:
            value = redact(value, folded(spelling))
    return redact(value, email)


def _replace_matches(value: Any, search: TextSearch) -> Any:
    if isinstance(value, str):
        # A value that is only the address may be in a field that must hold an address, so it gets a dummy one.
        return emails.ERASED if search.pattern.fullmatch(value.strip()) else search.pattern.sub(MARK, value)
    if isinstance(value, list):
        return [_replace_matches(part, search) for part in value]
    if isinstance(value, dict):
        return {_replace_matches(key, search): _replace_matches(part, search) for key, part in value.items()}
    return value


def _candidates_in_all_models(search: TextSearch) -> Iterator[tuple[type[Model], dict[str, Any]]]:
    for model in apps.get_models():
        names = [field.attname for field in model._meta.concrete_fields if _is_free_text(field)]
        if names and not model._meta.proxy:
            rows = _filter_candidates(model._default_manager.order_by("pk"), search, tuple(names))
            yield from ((model, row) for row in rows.values("pk", *names).iterator())


def _filter_candidates(rows: QuerySet[Any], search: TextSearch, fields: tuple[str, ...]) -> QuerySet[Any]:
    texts = {f"text_of_{name}": Lower(Cast(name, TextField())) for name in fields}
    clues = (Q(*((f"{alias}__contains", part) for part in clue)) for alias in texts for clue in search.clues)
    found: QuerySet[Any] = rows.alias(**texts).filter(Q(*clues, _connector=Q.OR))
    return found


def _is_free_text(field: "Field[Any, Any]") -> bool:
    return isinstance(field, CharField | TextField | JSONField) and not field.unique and not field.choices


def _unpacked(data: bytes) -> Iterator[bytes]:
    """Yield the file itself and, if it is a zip archive such as a workbook, its members up to a size limit."""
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
