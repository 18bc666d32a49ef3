"""The classes with which an app declares the personal data that it stores, and how to export and erase it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from survey_platform.accounts.models import User
from survey_platform.foundations import emails
from survey_platform.foundations.contributions import contributed_by_name
from survey_platform.privacy import mentions
from survey_platform.responses.kinds import ResponseKind
from survey_platform.tables.kinds import Export

_BATCH = 500

Rows = QuerySet[Any]


@dataclass(frozen=True)
class Someone:
    """An e-mail address in lower case, and the account that has it, if any."""

    email: str
    user: User | None

    def is_in(self, *lookups: str) -> Q:
        """Return a filter for the rows that refer to the person's account in any of these fields."""
        return Q(*((lookup, self.user) for lookup in lookups if self.user), Q(pk__in=[]), _connector=Q.OR)

    def is_addressed_in(self, lookup: str) -> Q:
        """Return a filter for the rows that have the person's address in this field, however its domain is spelled."""
        return Q(*((f"{lookup}__iexact", form) for form in emails.spellings(self.email)), _connector=Q.OR)


@dataclass(frozen=True)
class Holding:
    """A person's rows in one model, with the functions that export one row and erase a batch of them."""

    label: str
    rows: Rows
    serialize: Callable[[Any], dict[str, Any]]
    erase: Callable[[Rows], object]
    # What erasing does to the rows. It is shown to the superuser who decides on the request.
    fate: str = "Deleted"
    # Only for responses: the first part of a reference, like `survey` in `survey-12`.
    kind: str = ""
    # The column that holds the person's name, and a function for the text of a row that erasing does not remove.
    name_column: str = ""
    text_kept: Callable[[Any], str] | None = None


@dataclass(frozen=True)
class PersonalData:
    """How to find an app's rows about a person, and how to forget the IP addresses that it stored before a time."""

    holdings: Callable[[Someone], Iterable[Holding]]
    forget_ip_addresses: Callable[[datetime], None] = lambda before: None


def columns(*names: str) -> Callable[[Any], dict[str, Any]]:
    return lambda row: {name: getattr(row, name) for name in names}


def as_exported(name: str, *more: str) -> Callable[[Any], dict[str, Any]]:
    """Return a function that gives a row's columns in the named export, `more` attributes, and any answers."""

    def serialize(row: Any) -> dict[str, Any]:
        export = contributed_by_name(Export)[name]
        own = {column.name: column.cell(row) for column in export.own} | columns(*more)(row)
        if (kind := export.kind) is None:
            return own
        subject_id = type(row).objects.filter(pk=row.pk).values(kind.subject_field)
        subject = kind.subject_model._default_manager.get(pk__in=subject_id)
        return {"to": str(subject), **own, "answers": kind.values_of(row)}

    return serialize


def response_holding(kind: ResponseKind, person: Someone, *more_columns: str, also: Q | None = None) -> Holding:
    """Return the responses that belong to the person's account, give their address as their own, or match `also`."""
    responses = kind.response_model._default_manager.all()
    with_own_address = [
        response.pk
        for response in mentions.possibly_containing(responses, person.email, *kind.answer_fields)
        if mentions.is_respondents_address(person.email, kind.definition_of(response), kind.typed_values_of(response))
    ]
    theirs = responses.filter(person.is_in(kind.respondent_field) | Q(pk__in=with_own_address) | (also or Q()))
    fate = "Emptied of answers and identity; still counted"
    return Holding(kind.title, theirs, as_exported(kind.export_name, *more_columns), kind.forget, fate, kind.name)


def delete(rows: Rows) -> None:
    rows.delete()


def in_batches(rows: Rows, action: Callable[[Rows], object]) -> int:
    """Call `action` on the rows in batches, each locked and read again in a short transaction. Return their number."""
    rest = rows = rows.order_by("pk")
    count = 0
    while keys := list(rest.values_list("pk", flat=True)[:_BATCH]):
        with transaction.atomic():
            locked = rows.filter(pk__in=keys).select_for_update(of=["self"], no_key=True)
            locked_keys = list(locked.values_list("pk", flat=True))
            action(rows.model._default_manager.filter(pk__in=locked_keys))
        count += len(locked_keys)
        rest = rows.filter(pk__gt=keys[-1])
    return count
