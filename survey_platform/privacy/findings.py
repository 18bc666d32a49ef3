"""Collects the site's data about one person: their own rows, rows that mention them, and what erasing would leave."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.apps import apps
from django.contrib import admin
from django.db.models import CASCADE, ForeignKey, Model, Q
from django.utils.text import capfirst

from survey_platform.admin.links import change_url
from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.foundations.texts import one_line
from survey_platform.privacy import mentions, selectors, spellings
from survey_platform.privacy.holdings import Holding, Someone
from survey_platform.questionnaires.models import Draft, Questionnaire
from survey_platform.responses.kinds import versioned_kinds

# Apps whose matches are not listed. Results and jobs hold only copies, and the rest hold no text about others.
_NOT_LISTED = {"results", "tables", "accounts", "auth", "contenttypes", "sessions"}
_SHORTEST_NAME = 2


@dataclass(frozen=True)
class Record:
    """A row as it is listed for the superuser who decides on a request. `note` says why it is listed."""

    row: Model
    note: str = ""

    @property
    def label(self) -> str:
        kind, name = capfirst(str(self.row._meta.verbose_name)), str(self.row)
        return name if name.startswith(kind) else f"{kind}: {name}"

    @property
    def url(self) -> str:
        return change_url(self.row) if admin.site.is_registered(type(self.row)) else ""


@dataclass(frozen=True)
class Mention:
    """A response that has the person's address, and is not known to be theirs."""

    record: Record
    holding: Holding

    @property
    def reference(self) -> str:
        return f"{self.holding.kind}-{self.record.row.pk}"

    @property
    def content(self) -> dict[str, Any]:
        return self.holding.serialize(self.record.row)


class Findings:
    """The results of a search for one person. `include` lists references of mentions that count as their own."""

    def __init__(self, person: Someone, include: Iterable[str] = ()) -> None:
        self.person, self.include = person, {reference.strip() for reference in include}
        self._own = selectors.holdings_of(person)

    @cached_property
    def mentions(self) -> list[Mention]:
        """The responses that mention the person, whether or not they are included."""
        by_model = {holding.rows.model: holding for holding in self._own if holding.kind}
        rows = [row for row in self._with_address if type(row) in by_model and not _is_among(row, self._own)]
        return [Mention(Record(row), by_model[type(row)]) for row in rows]

    @property
    def left_out(self) -> list[Mention]:
        return [mention for mention in self.mentions if mention.reference not in self.include]

    @cached_property
    def holdings(self) -> list[Holding]:
        """The person's own rows, with the included mentions. Raises `Invalid` for a reference that is not a mention."""
        if unknown := self.include and self.include - {mention.reference for mention in self.mentions}:
            references = ", ".join(sorted(unknown))
            raise Invalid(Fault("include", f"Not among the responses that mention this person: {references}."))
        return [self._with_included(holding) for holding in self._own]

    @cached_property
    def counts(self) -> list[tuple[Holding, int]]:
        return [(holding, count) for holding in self.holdings if (count := holding.rows.count())]

    @cached_property
    def elsewhere(self) -> list[Record]:
        """The other rows from which erasing removes the address, such as another person's listing."""
        responses = {holding.rows.model for holding in self._own if holding.kind}
        rows = [row for row, can_change in self._with_address.items() if can_change and type(row) not in responses]
        return [Record(row) for row in rows if not _is_among(row, self._own)]

    @cached_property
    def is_empty(self) -> bool:
        is_held = self.person.user or self.counts or self._with_address or self._doubtful
        return not (is_held or mentions.is_in_an_upload(self.person.email))

    @cached_property
    def remains(self) -> list[Record]:
        """The rows that may still identify the person after erasing. Read it first, while their names are stored."""
        notes = dict(self._own_texts_kept())
        if self._names:
            for row in _rows_to_show(mentions.mentions_of_names(self._names, email=self.person.email)):
                if not _is_among(row, self.holdings):
                    notes[row] = "It has their name."
        for row in self._doubtful:
            notes[row] = f"{notes.get(row, '')} It may have their address, joined to other text.".strip()
        for row, can_change in self._with_address.items():
            if not can_change:
                notes[row] = "It has their address, in a part that cannot change."
        return [Record(row, note) for row, note in notes.items()]

    @cached_property
    def _with_address(self) -> dict[Model, bool]:
        return _rows_to_show(mentions.mentions_of(self.person.email))

    @cached_property
    def _doubtful(self) -> list[Model]:
        rows = _rows_to_show(mentions.doubtful_mentions_of(self.person.email))
        return [row for row in rows if not _is_among(row, self.holdings)]

    @cached_property
    def _names(self) -> list[str]:
        names = [self.person.user.name] if self.person.user else []
        for holding in self.holdings:
            if holding.name_column:
                names += holding.rows.values_list(holding.name_column, flat=True)
        return sorted({one_line(name) for name in names if len(name.strip()) >= _SHORTEST_NAME})

    def _own_texts_kept(self) -> Iterator[tuple[Model, str]]:
        parts = [part for name in self._names for part in name.split() if len(part) >= _SHORTEST_NAME]
        for holding in self.holdings:
            for row in holding.rows.order_by("pk") if holding.text_kept else []:
                if holding.text_kept and (text := mentions.redact(holding.text_kept(row), self.person.email)):
                    is_named = parts and spellings.names(parts).pattern.search(text)
                    yield row, "Its text stays, and has their name." if is_named else "Its text stays."

    def _with_included(self, holding: Holding) -> Holding:
        chosen = [mention for mention in self.mentions if mention.reference in self.include] if self.include else []
        keys = [mention.record.row.pk for mention in chosen if mention.holding is holding]
        if not keys:
            return holding
        rows = holding.rows.model._default_manager.filter(Q(pk__in=holding.rows.values("pk")) | Q(pk__in=keys))
        return replace(holding, rows=rows)


def _is_among(row: Model, holdings: list[Holding]) -> bool:
    return any(holding.rows.model is type(row) and holding.rows.filter(pk=row.pk).exists() for holding in holdings)


def _rows_to_show(found: Iterable[mentions.Found]) -> dict[Model, bool]:
    """Map the row whose admin page shows each match to whether everything that matched there can be changed."""
    rows: dict[Model, bool] = {}
    for model, pk, columns in list(found):
        is_listed = model._meta.app_label not in _NOT_LISTED and columns != [mentions.SEARCH_COPY]
        if is_listed and (row := model._default_manager.filter(pk=pk).first()):
            shown = _row_with_admin_page(row)
            rows[shown] = rows.get(shown, True) and mentions.can_change(model)
    return rows


def _row_with_admin_page(row: Model) -> Model:
    """Return the row itself if the admin has a page for it, and otherwise its nearest parent that has one."""
    if admin.site.is_registered(type(row)):
        return row
    parents: list[Model | None]
    if isinstance(row, Questionnaire):
        models = [kind.subject_model for kind in versioned_kinds().values()]
        parents = [model._default_manager.filter(version__questionnaire=row).first() for model in models]
    elif isinstance(row, Draft):
        label, _, pk = row.subject.partition(":")
        parents = [apps.get_model(label)._default_manager.filter(pk=pk).first()]
    else:
        keys = [field for field in row._meta.concrete_fields if isinstance(field, ForeignKey)]
        parents = [getattr(row, key.name) for key in keys if key.remote_field.on_delete is CASCADE]
    return next((_row_with_admin_page(parent) for parent in parents if parent), row)
