"""Finds an e-mail address wherever somebody has typed it."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from django.apps import apps
from django.db.models import CharField, Field, JSONField, Model, Q, QuerySet, TextField
from django.db.models.functions import Cast, Lower

from survey_platform.append_only import AppendOnly
from survey_platform.questionnaires.definition import TEXTS, Definition

MARK = "[erased]"
# What was published stays word for word: every process keeps its own copy, and responses depend on it.
_FIXED = {
    "questionnaires.version",
    "questionnaires.questionnaire",
    "formresponses.formversion",
    "formresponses.formfield",
}


def containing(rows: QuerySet[Any], email: str, *fields: str) -> QuerySet[Any]:
    """A first, rough choice, by the database's own `lower`, which is quick. It reads every row."""
    # Beyond ASCII, SQLite neither lowers a letter nor, in JSON, keeps it as it is.
    start = re.split(r"[^ -~]", email)[0]
    texts = {f"text_of_{name}": Lower(Cast(name, TextField())) for name in fields}
    anywhere = Q(*((f"{alias}__contains", start) for alias in texts), _connector=Q.OR)
    found: QuerySet[Any] = rows.alias(**texts).filter(anywhere)
    return found


def is_an_answer(email: str, definition: Definition, values: Mapping[str, Any]) -> bool:
    """Whether the address, and nothing else, was typed for some question. An option that is an address is not."""
    return any(
        item.type in TEXTS and str(values.get(item.name, "")).strip().lower() == email for item in definition.inputs
    )


def mentions_of(email: str) -> Iterator[tuple[type[Model], Any, list[str]]]:
    """Each row that has the address, as its model, its key, and the columns that have it."""
    for model in apps.get_models():
        names = [each.attname for each in model._meta.concrete_fields if _holds_words(each)]
        if names and not model._meta.proxy:
            for row in containing(model._default_manager.all(), email, *names).values("pk", *names).iterator():
                if found := [name for name in names if struck_out(row[name], email) != row[name]]:
                    yield model, row["pk"], found


def can_change(model: type[Model]) -> bool:
    return not issubclass(model, AppendOnly) and model._meta.label_lower not in _FIXED


def struck_out(value: Any, email: str) -> Any:
    """Only the whole address: not `joann@example.org` for `ann@example.org`, nor `ann@example.org.uk`."""
    if isinstance(value, str):
        return re.sub(
            rf"(?<![A-Za-z0-9_.+-]){re.escape(email)}(?![A-Za-z0-9_-]|\.[A-Za-z0-9])", MARK, value, flags=re.IGNORECASE
        )
    if isinstance(value, list):
        return [struck_out(each, email) for each in value]
    if isinstance(value, dict):
        return {struck_out(key, email): struck_out(each, email) for key, each in value.items()}
    return value


def _holds_words(field: "Field[Any, Any]") -> bool:
    return isinstance(field, CharField | TextField | JSONField) and not field.unique and not field.choices
