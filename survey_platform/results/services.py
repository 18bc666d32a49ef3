"""Keeps the tallies. Answering only marks a response; whoever reads results first counts what is marked.

The slow part, reading responses and entries, holds no lock. Its outcome is stored only if the book's revision is
still the one that it began with.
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
from survey_platform.results import facts, selectors
from survey_platform.results.models import UNCOUNTED, Book, Entry, Tally
from survey_platform.results.scope import Scope
from survey_platform.results.sources import Source

BATCH = 500
# Each kept tally adds to the work of counting a response.
_TALLIES_KEPT = 12
_TALLIES_KEPT_FOR = timedelta(days=1)


def counts_for(source: Source, subject_id: int, scope: Scope) -> facts.Counts:
    """As of the last `catch_up`."""
    book = selectors.book_of(source, subject_id)
    if book is None:
        return facts.by_topic({})
    counts = book.tallies.filter(digest=scope.digest).values_list("counts", flat=True).first()
    if counts is None:
        counts = selectors.counted(book.entries.all(), scope)
        with transaction.atomic():
            if _take_turn(book):
                Tally.objects.create(book=book, digest=scope.digest, scope=asdict(scope), counts=counts)
                filtered = book.tallies.exclude(digest=Scope().digest).order_by("-pk")
                Tally.objects.filter(pk__in=list(filtered.values_list("pk", flat=True)[_TALLIES_KEPT:])).delete()
    return facts.by_topic(counts)


def catch_up(source: Source, among: Iterable[int] | QuerySet[Any] | None = None) -> None:
    """Count every change that was committed before this call, for these subjects or all."""
    for subject_id in selectors.subjects_behind(source, among):
        book, _ = Book.objects.get_or_create(kind=source.kind, subject_id=subject_id)
        changed = source.rows().filter(UNCOUNTED, **{source.subject_field: subject_id}).order_by("pk")
        rest = changed
        while True:
            book.refresh_from_db()
            batch = list(rest[:BATCH])
            if _count(source, book, batch):
                if len(batch) < BATCH:
                    break
                rest = changed.filter(pk__gt=batch[-1].pk)
        source.conclude(subject_id)


def catch_up_everywhere() -> None:
    Tally.objects.filter(created_at__lt=timezone.now() - _TALLIES_KEPT_FOR).exclude(digest=Scope().digest).delete()
    for source in contributed(Source):
        catch_up(source)


def lock(source: Source, subject_id: int) -> None:
    """Keep the subject from being counted until the transaction ends."""
    list(Book.objects.select_for_update(no_key=True).filter(kind=source.kind, subject_id=subject_id))


def retract(subjects: type[Model], subject_id: int, response: Model) -> None:
    """In the transaction that deletes a response, under that response's lock."""
    books = Book.objects.filter(kind=subjects._meta.label_lower, subject_id=subject_id)
    Entry.objects.filter(book__in=books, key=str(response.pk)).update(is_void=True, texts={})


def _take_turn(book: Book) -> bool:
    return bool(Book.objects.filter(pk=book.pk, revision=book.revision).update(revision=F("revision") + 1))


def _count(source: Source, book: Book, responses: list[Any]) -> bool:
    entries = {
        each.pk: source.read(each).as_entry(is_forgotten=bool(each.forgotten_at), book=book, key=str(each.pk))
        for each in responses
    }
    with transaction.atomic():
        if not _take_turn(book):
            return False
        standing = _mark_counted(source, responses)
        voids = book.entries.filter(is_void=True).values_list("key", flat=True)
        touched = book.entries.filter(key__in=[*map(str, standing), *voids])
        tallies = [(tally, Scope(**tally.scope)) for tally in book.tallies.all()]
        before = [selectors.counted(touched, scope) for _, scope in tallies]
        touched.delete()
        Entry.objects.bulk_create(entries[pk] for pk in standing)
        for (tally, scope), old in zip(tallies, before, strict=True):
            if (new := selectors.counted(touched, scope)) != old:
                counts = Counter(tally.counts)
                counts.update(new)
                counts.subtract(old)
                Tally.objects.filter(pk=tally.pk).update(counts=+counts)
        source.inspect(book.subject_id, [each for each in responses if each.pk in standing])
    return True


def _mark_counted(source: Source, responses: list[Any]) -> set[Any]:
    """One that has changed again since it was read stays marked. Gives those that have not been deleted since."""
    rows, by_changes = source.responses._default_manager, defaultdict(list)
    for each in responses:
        by_changes[each.uncounted].append(each.pk)
    for changes, keys in by_changes.items():
        rows.filter(pk__in=keys).update(uncounted=F("uncounted") - changes)
    return set(rows.filter(pk__in=[each.pk for each in responses]).values_list("pk", flat=True))
