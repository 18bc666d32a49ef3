import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import islice
from tempfile import TemporaryFile
from typing import IO, Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.text import slugify

from survey_platform.accounts.models import User
from survey_platform.audit import services as audit
from survey_platform.foundations.contributions import contributed_by_name
from survey_platform.tables import selectors
from survey_platform.tables.cells import Cell
from survey_platform.tables.kinds import Export
from survey_platform.tables.models import Job
from survey_platform.tables.services import leases
from survey_platform.tables.writing.formats import FORMATS
from survey_platform.tables.writing.workbooks import check_fits

BATCH = 500
_KEYS_IN_A_CHUNK = 10_000


def begin_export(
    *, actor: User, export: Export, rows: QuerySet[Any], subject: Any, query: Mapping[str, str], form: str, labels: bool
) -> Job:
    """Create an export job, and store its rows' keys, oldest first. Running it needs no filter or permission check."""
    # The order is the export's own: `rows` may come from a list that is sorted or reversed.
    ordered = export.rows().filter(pk__in=rows.order_by().values("pk")).prefetch_related(None)
    keys = ordered.values_list("pk", flat=True).iterator(_KEYS_IN_A_CHUNK)
    total, chunks = 0, []
    while batch := list(islice(keys, _KEYS_IN_A_CHUNK)):
        total += len(batch)
        chunks.append(json.dumps(batch).encode())
    if form == "xlsx":
        check_fits(rows=total + 1, columns=len(export.layout(subject, query, labels=labels)[0]))
    title = slugify(str(subject or ""), allow_unicode=True)[:80] or export.name
    with transaction.atomic():
        job = Job.objects.create(
            owner=actor,
            name=export.name,
            step=Job.Step.EXPORT,
            subject_id=subject.pk if subject else None,
            options={"as": form, "labels": labels, "query": dict(query)},
            file_name=f"{title}-{timezone.localdate()}.{FORMATS[form].suffix}",
            total=total,
        )
        leases.keep_chunks(job, selectors.INPUT, chunks)
        # A filter's value can be a person's name, so only which filters there were is recorded.
        details = {"table": export.name, "rows": total, "format": form, "filters": sorted(query)}
        owner_id = getattr(subject, "creator_id", actor.pk)
        audit.record(f"{export.app}.table.exported", subject or job, actor=actor, owner_id=owner_id, **details)
    return job


def run_export(job: Job) -> None:
    """Write the export to a temporary file, and store it in chunks only when it is complete."""
    with TemporaryFile() as file:
        _write_file(job, file)
        size = file.tell()
        file.seek(0)
        leases.report(job)
        leases.keep_chunks(job, job.attempts, iter(partial(file.read, leases.CHUNK_BYTES), b""))
    leases.report(job, status=Job.Status.DONE, outcome={"size": size})


def _write_file(job: Job, file: IO[bytes]) -> None:
    export = contributed_by_name(Export)[job.name]
    subject = export.kind.subject_model._default_manager.get(pk=job.subject_id) if export.kind else None
    export.prepare(subject)
    columns, cells = export.layout(subject, job.options["query"], labels=job.options["labels"])
    FORMATS[job.options["as"]].write(file, columns, _export_rows(job, export, cells))
    file.seek(0, 2)


def _export_rows(job: Job, export: Export, cells: Callable[[Any], list[Cell]]) -> Iterator[list[Cell]]:
    """Yield the cells of each row, with one short query for each batch. Rows deleted in the meantime are left out."""
    done = 0
    for batch in _batches(selectors.chunks_of(job, selectors.INPUT)):
        found = export.rows().order_by().in_bulk(batch)
        yield from (cells(found[key]) for key in batch if key in found)
        done += len(batch)
        leases.report(job, done=done)


def _batches(chunks: Iterable[bytes]) -> Iterator[list[Any]]:
    for keys in map(json.loads, chunks):
        yield from (keys[start : start + BATCH] for start in range(0, len(keys), BATCH))
