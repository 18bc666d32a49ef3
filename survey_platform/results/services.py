"""Keeps the tallies up to date. Answering only marks a response as changed, and the worker counts and flags it.

Reading responses and entries is slow, so it holds no lock. The new counts are stored only if the book's revision
has not changed in the meantime.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Model, QuerySet
from django.utils import timezone

from survey_platform.foundations.contributions import contributed
from survey_platform.responses.kinds import ResponseKind
from survey_platform.responses.models import AWAITS_FLAGS, MISSING_FROM_FIGURES
from survey_platform.results import facts, selectors
from survey_platform.results.entries import entry_for
from survey_platform.results.models import Book, Entry, Tally
from survey_platform.results.scope import Scope

BATCH = 500
# The most changed responses that a request counts before it shows results.
SMALL_BACKLOG = 200
# The number of filtered tallies is limited, because each one adds to the work of counting a response.
_TALLIES_KEPT = 12
_TALLIES_KEPT_FOR = timedelta(days=1)


def counts_for(source: ResponseKind, subject_id: int, scope: Scope) -> facts.Counts:
    """Return a subject's counts within a scope, as of the last `catch_up`. A new scope's are stored as a tally."""
    book = selectors.book_of(source, subject_id)
    if book is None:
        return facts.by_topic({})
    counts = book.tallies.filter(digest=scope.digest).values_list("counts", flat=True).first()
    if counts is None:
        counts = selectors.counted(book.entries.all(), scope)
        with transaction.atomic():
            if _claim_revision(book):
                Tally.objects.create(book=book, digest=scope.digest, scope=asdict(scope), counts=counts)
                filtered = book.tallies.exclude(digest=Scope().digest).order_by("-pk")
                Tally.objects.filter(pk__in=list(filtered.values_list("pk", flat=True)[_TALLIES_KEPT:])).delete()
    return facts.by_topic(counts)


def catch_up(source: ResponseKind, among: Iterable[int] | QuerySet[Any] | None = None) -> None:
    """Count and flag every change that was committed before this call, for these subjects or all.

    It can take long, so it is for workers, commands and jobs. Pages use `count_small_backlog`.
    """
    for subject_id in selectors.subjects_behind(source, among):
        book, _ = Book.objects.get_or_create(kind=source.label, subject_id=subject_id)
        changed = source.for_snapshots(selectors.uncounted_responses(source, subject_id))
        rest = changed
        while True:
            book.refresh_from_db()
            batch = list(rest[:BATCH])
            entries = {response: entry_for(source, book, response) for response in batch}
            if _store_entries(source, book, entries, raise_flags=True):
                if len(batch) < BATCH:
                    break
                rest = changed.filter(pk__gt=batch[-1].pk)
        # This stores the unfiltered tally if there is none, so that no reader has to.
        counts_for(source, subject_id, Scope())
        source.flag_outliers(subject_id)


def count_small_backlog(kind: ResponseKind, subject_id: int) -> int:
    """Bring a subject's figures up to date for a reader, without raising flags, if few responses have changed.

    A larger backlog is left to the worker, and its size is returned. Otherwise this returns 0.
    """
    if not selectors.subjects_behind(kind, [subject_id], MISSING_FROM_FIGURES):
        return 0
    changed = kind.responses_to(subject_id).filter(MISSING_FROM_FIGURES)
    while True:
        book, _ = Book.objects.get_or_create(kind=kind.label, subject_id=subject_id)
        responses = list(kind.for_snapshots(changed)[: SMALL_BACKLOG + 1])
        deleted = list(book.entries.filter(is_void=True).values_list("pk")[: SMALL_BACKLOG + 1])
        if len(responses) + len(deleted) > SMALL_BACKLOG:
            return changed.count() + book.entries.filter(is_void=True).count()
        entries = {response: entry_for(kind, book, response) for response in responses}
        if not (entries or deleted) or _store_entries(kind, book, entries, raise_flags=False):
            return 0


def catch_up_everywhere() -> None:
    Tally.objects.filter(created_at__lt=timezone.now() - _TALLIES_KEPT_FOR).exclude(digest=Scope().digest).delete()
    for kind in contributed(ResponseKind):
        catch_up(kind)


def lock(source: ResponseKind, subject_id: int) -> None:
    """Keep the subject from being counted until the transaction ends."""
    list(Book.objects.select_for_update(no_key=True).filter(kind=source.label, subject_id=subject_id))


def retract(subjects: type[Model], subject_id: int, response: Model) -> None:
    """Mark a deleted response's entry for removal. Call it in the deleting transaction, with the response locked."""
    books = Book.objects.filter(kind=subjects._meta.label_lower, subject_id=subject_id)
    Entry.objects.filter(book__in=books, key=str(response.pk)).update(is_void=True, texts={})


def _claim_revision(book: Book) -> bool:
    return bool(Book.objects.filter(pk=book.pk, revision=book.revision).update(revision=F("revision") + 1))


def _store_entries(kind: ResponseKind, book: Book, entries: dict[Any, Entry], *, raise_flags: bool) -> bool:
    """Store each response's entry and adjust the tallies. Return false if someone else has changed the book first."""
    with transaction.atomic():
        if not _claim_revision(book):
            return False
        _mark_counted(kind, entries, raise_flags)
        # A response may have been deleted since it was read.
        rows = kind.response_model._default_manager.filter(pk__in=[response.pk for response in entries])
        keys = set(rows.values_list("pk", flat=True))
        existing = [response for response in entries if response.pk in keys]
        voids = book.entries.filter(is_void=True).values_list("key", flat=True)
        touched = book.entries.filter(key__in=[*map(str, keys), *voids])
        tallies = [(tally, Scope(**tally.scope)) for tally in book.tallies.all()]
        before = [selectors.counted(touched, scope) for _, scope in tallies]
        touched.delete()
        Entry.objects.bulk_create(entries[response] for response in existing)
        for (tally, scope), old in zip(tallies, before, strict=True):
            if (new := selectors.counted(touched, scope)) != old:
                counts = Counter(tally.counts)
                counts.update(new)
                counts.subtract(old)
                Tally.objects.filter(pk=tally.pk).update(counts=+counts)
        if raise_flags:
            kind.flag_responses(book.subject_id, existing)
    return True


def _mark_counted(kind: ResponseKind, responses: Iterable[Any], are_flags_raised: bool) -> None:
    """Subtract the counted changes from `uncounted`. A response that changed after it was read stays marked."""
    by_changes = defaultdict(list)
    for response in responses:
        left = AWAITS_FLAGS if kind.can_be_flagged(response) and not are_flags_raised else 0
        by_changes[response.uncounted - left].append(response.pk)
    for changes, keys in by_changes.items():
        kind.response_model._default_manager.filter(pk__in=keys).update(uncounted=F("uncounted") - changes)
