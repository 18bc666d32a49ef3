"""Imports a file completely or not at all: the whole file is checked first, and then stored in one transaction."""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from tempfile import TemporaryFile
from typing import IO, Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from survey_platform.accounts.models import User
from survey_platform.foundations.contributions import contributed_by_name
from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.tables import errors, selectors
from survey_platform.tables.kinds import Import
from survey_platform.tables.models import ImportedFile, Job
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.services import leases

MOST_FAULTS = 1000
_PREVIEWED = 10
_REPORT_EVERY = 1000


@dataclass
class Prepared:
    """A file that has passed its checks and is ready to store. Its records are in the temporary file `spool`."""

    kind: Import
    subject: Any
    options: ReadingOptions
    digest: str
    spool: IO[str]
    count: int = 0
    preview: dict[str, Any] = field(default_factory=dict)
    findings: dict[str, Any] = field(default_factory=dict)

    @property
    def mark(self) -> dict[str, Any]:
        return {"name": self.kind.name, "subject_id": self.subject.pk, "digest": self.digest}

    @property
    def is_refused_as_a_repeat(self) -> bool:
        return self.kind.refuses_repeats and not self.options.again

    def check_is_new(self) -> None:
        if self.is_refused_as_a_repeat and ImportedFile.objects.filter(**self.mark).exists():
            raise errors.AlreadyImported

    @transaction.atomic
    def store(self, actor: User) -> dict[str, int]:
        if not ImportedFile.objects.get_or_create(**self.mark)[1] and self.is_refused_as_a_repeat:
            raise errors.AlreadyImported
        self.spool.seek(0)
        return self.kind.store(actor, self.subject, map(json.loads, self.spool))


@contextmanager
def prepared(
    *,
    actor: User,
    name: str,
    subject_id: int,
    data: bytes,
    options: dict[str, Any],
    on_progress: Callable[[int], None] = lambda _: None,
) -> Iterator[Prepared]:
    """Check a file, and yield it ready to store. Raises `Invalid` with the row and column of each error."""
    kind = contributed_by_name(Import)[name]
    subject, reading = kind.subject(actor, subject_id), ReadingOptions(**options)
    checked, rows = kind.check(subject, data, reading), []
    with TemporaryFile("w+", encoding="utf-8") as spool:
        file = Prepared(kind, subject, reading, hashlib.sha256(data).hexdigest(), spool)
        for file.count, record in enumerate(checked.records, 1):
            if len(checked.faults) > MOST_FAULTS:
                checked.faults[MOST_FAULTS:] = [Fault("file", _("There are more faults than these."))]
                break
            spool.write(json.dumps(record) + "\n")
            if file.count <= _PREVIEWED and not checked.faults:
                rows.append([text[:200] for text in checked.shown(record)])
            if file.count % _REPORT_EVERY == 0:
                on_progress(file.count)
        if checked.faults:
            raise Invalid(*checked.faults)
        if not file.count:
            raise errors.Unreadable(_("There are no rows under the header."))
        file.preview = {"count": file.count, "header": checked.header, "rows": rows, "notes": checked.notes}
        file.findings = checked.findings
        yield file


@transaction.atomic
def begin_import(
    *, actor: User, name: str, subject_id: int, data: bytes, file_name: str, options: dict[str, Any]
) -> Job:
    contributed_by_name(Import)[name].subject(actor, subject_id)
    job = Job.objects.create(
        owner=actor, name=name, step=Job.Step.CHECK, subject_id=subject_id, options=options, file_name=file_name[-255:]
    )
    chunks = (data[start : start + leases.CHUNK_BYTES] for start in range(0, len(data), leases.CHUNK_BYTES))
    leases.keep_chunks(job, selectors.INPUT, chunks)
    return job


def check_again(*, job: Job, options: dict[str, Any]) -> None:
    is_unstored = Q(status=Job.Status.FAILED) | Q(status=Job.Status.DONE, step=Job.Step.CHECK)
    unstored = Job.objects.filter(is_unstored, pk=job.pk).exclude(step=Job.Step.EXPORT)
    unstored.update(step=Job.Step.CHECK, options=options, total=0, **_requeued())


def confirm(*, job: Job) -> None:
    """Queue a previewed import for storing. A second call changes nothing."""
    Job.objects.filter(pk=job.pk, step=Job.Step.CHECK, status=Job.Status.DONE).update(
        step=Job.Step.STORE, **_requeued()
    )


def run_import(job: Job) -> None:
    data = b"".join(selectors.chunks_of(job, selectors.INPUT))
    arguments = {"actor": job.owner, "name": job.name, "subject_id": job.subject_id, "options": job.options}
    with prepared(**arguments, data=data, on_progress=lambda done: leases.report(job, done=done)) as file:
        if job.step == Job.Step.CHECK:
            file.check_is_new()
            leases.report(job, status=Job.Status.DONE, total=file.count, outcome=file.preview)
            return
        with transaction.atomic():
            # This comes first, because its row lock keeps the sweep from taking the job away during the long
            # transaction.
            leases.report(job)
            outcome = {"counts": file.store(job.owner), "notes": file.preview["notes"]}
            leases.report(job, status=Job.Status.DONE, outcome=outcome)
            job.chunks.all().delete()


def _requeued() -> dict[str, Any]:
    return {"status": Job.Status.QUEUED, "done": 0, "outcome": {}, "heard_at": timezone.now()}
