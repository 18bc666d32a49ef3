from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import Q, QuerySet, TextField
from django.db.models.fields.json import KT
from django.db.models.functions import Cast

from survey_platform.questionnaires.definition import Item
from survey_platform.responses.kinds import ResponseKind
from survey_platform.responses.models import UNCOUNTED, Outcome
from survey_platform.results import facts
from survey_platform.results.models import Book, Entry, Tally
from survey_platform.results.scope import Scope


def book_of(source: ResponseKind, subject_id: int) -> Book | None:
    return Book.objects.filter(kind=source.label, subject_id=subject_id).first()


def subjects_behind(
    source: ResponseKind, among: Iterable[int] | QuerySet[Any] | None = None, marked: Q = UNCOUNTED
) -> set[int]:
    """Return the ids of the subjects that have changed or deleted responses which are not yet counted."""
    changed = source.response_model._default_manager.filter(marked)
    deleted = Entry.objects.filter(is_void=True, book__kind=source.label)
    if among is not None:
        changed = changed.filter(**{f"{source.subject_field}__in": among})
        deleted = deleted.filter(book__subject_id__in=among)
    return {*changed.values_list(source.subject_field, flat=True).union(deleted.values_list("book__subject_id"))}


def uncounted_responses(kind: ResponseKind, subject_id: int) -> QuerySet[Any]:
    return kind.responses_to(subject_id).filter(UNCOUNTED).order_by("pk")


def counted(entries: QuerySet[Entry], scope: Scope) -> Counter[str]:
    """Count the facts of the entries that are in scope. It uses one query, so the counts are consistent."""
    entries = entries.filter(scope.condition)
    if scope.across:
        return _count_comparison(entries, scope)
    counts: Counter[str] = Counter()
    groups: Counter[tuple[Any, ...]] = Counter()
    zone = ZoneInfo(scope.time_zone)
    rows = entries.values_list("outcome", "collector", "language", "at", "seconds", "answers", "trail")
    for outcome, collector, language, at, seconds, answers, trail in rows.iterator():
        groups[outcome, collector, language] += 1
        if outcome == Outcome.COMPLETED:
            trail += f"{answers}{facts.DAY}={at.astimezone(zone).date()}"
            trail += "" if seconds is None else f" {facts.SECONDS}={seconds}"
        counts.update(trail.split())
    for (outcome, collector, language), count in groups.items():
        counts[f"{facts.OUTCOME}={outcome}"] += count
        counts[f"{facts.COLLECTOR}.{collector}={outcome}"] += count
        counts[f"{facts.LANGUAGE}={language}"] += count
    return counts


def _count_comparison(entries: QuerySet[Entry], scope: Scope) -> Counter[str]:
    """Count a cross-tabulation as facts `group=value`, and `group=a` for the responses that gave any value."""
    counts: Counter[str] = Counter()
    groups_start, values_start = f"{scope.across}=", f"{scope.compared}="
    for answers in entries.filter(outcome=Outcome.COMPLETED).values_list("answers", flat=True).iterator():
        found = answers.split()
        if values := [fact.removeprefix(values_start) for fact in found if fact.startswith(values_start)]:
            groups = [fact.removeprefix(groups_start) for fact in found if fact.startswith(groups_start)]
            counts.update(f"{group}={value}" for group in groups for value in [*values, facts.ANSWERED])
    return counts


def completed_entries(source: ResponseKind, subject_id: int, scope: Scope) -> QuerySet[Entry]:
    entries = Entry.objects.filter(scope.condition, book=book_of(source, subject_id), outcome=Outcome.COMPLETED)
    return entries.order_by("-at", "-pk")


def text_answers(entries: QuerySet[Entry], item: Item, containing: str = "") -> QuerySet[Any, Any]:
    """Return the `key`, `at` and `texts` of the entries that answer this text question."""
    key = facts.text_key(item)
    having = entries.filter(texts__has_key=key)
    if containing:
        having = having.alias(text=Cast(KT(f"texts__{key}"), TextField())).filter(text__icontains=containing)
    return having.values_list("key", "at", "texts")


def miscounted_tallies() -> Iterator[str]:
    for pk in list(Tally.objects.values_list("pk", flat=True)):
        if tally := Tally.objects.select_related("book").filter(pk=pk).first():
            is_wrong = counted(tally.book.entries.all(), Scope(**tally.scope)) != Counter(tally.counts)
            # If the book changed while we were counting, a difference does not show an error.
            if is_wrong and Book.objects.filter(pk=tally.book_id, revision=tally.book.revision).exists():
                yield f"tally {pk} of {tally.book} differs from its entries"
