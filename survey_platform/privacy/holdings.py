"""What an app tells the site about the data that it holds on people."""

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
        """Rows that name their account in one of these fields."""
        return Q(*((lookup, self.user) for lookup in lookups if self.user), Q(pk__in=[]), _connector=Q.OR)

    def is_addressed_in(self, lookup: str) -> Q:
        """Rows that have their address in this field, however its domain is spelled."""
        return Q(*((f"{lookup}__iexact", form) for form in emails.spellings(self.email)), _connector=Q.OR)


@dataclass(frozen=True)
class Holding:
    """One kind of row that belongs to someone."""

    label: str
    rows: Rows
    shown: Callable[[Any], dict[str, Any]]
    erase: Callable[[Rows], object]
    # What erasing does to them, for the person who decides on it.
    fate: str = "Deleted"
    # For responses: the word in the reference of one that only mentions the person, like `survey` in `survey-12`.
    kind: str = ""
    # The column that has the person's name, and the text of a row that erasing leaves.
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
    """The columns of a table's export, with `more` attributes, and the answers if it has any."""

    def shown(row: Any) -> dict[str, Any]:
        export = contributed_by_name(Export)[name]
        own = {each.name: each.cell(row) for each in export.own} | columns(*more)(row)
        if (kind := export.kind) is None:
            return own
        subject = kind.subject_model._default_manager.get(
            pk__in=type(row).objects.filter(pk=row.pk).values(kind.subject_field)
        )
        return {"to": str(subject), **own, "answers": kind.values_of(row)}

    return shown


def response_holding(kind: ResponseKind, person: Someone, *more_columns: str, also: Q | None = None) -> Holding:
    """The responses that name the person's account, give their address as the respondent's own, or match `also`."""
    responses = kind.response_model._default_manager.all()
    signed = [
        response.pk
        for response in mentions.containing(responses, person.email, *kind.answer_fields)
        if mentions.is_an_answer(person.email, kind.definition_of(response), kind.typed_values_of(response))
    ]
    theirs = responses.filter(person.is_in(kind.respondent_field) | Q(pk__in=signed) | (also or Q()))
    fate = "Emptied of answers and identity; still counted"
    return Holding(kind.title, theirs, as_exported(kind.export_name, *more_columns), kind.forget, fate, kind.name)


def delete(rows: Rows) -> None:
    rows.delete()


def in_batches(rows: Rows, act: Callable[[Rows], object]) -> int:
    """Act on rows a few at a time, each batch read again under its lock in a short transaction. Gives their number."""
    rest = rows = rows.order_by("pk")
    count = 0
    while keys := list(rest.values_list("pk", flat=True)[:_BATCH]):
        with transaction.atomic():
            held = list(
                rows.filter(pk__in=keys).select_for_update(of=["self"], no_key=True).values_list("pk", flat=True)
            )
            act(rows.model._default_manager.filter(pk__in=held))
        count += len(held)
        rest = rows.filter(pk__gt=keys[-1])
    return count
