"""A running job belongs to the process that last claimed it, for as long as that process keeps reporting progress."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from survey_platform.tables.models import Chunk, Job

CHUNK_BYTES = 2**19


class Overtaken(Exception):
    """The job was given to another runner, or deleted."""


def report(job: Job, **changes: Any) -> None:
    """Save progress and renew the lease. Raises `Overtaken` if the job no longer belongs to this process."""
    if not held(job).update(heard_at=timezone.now(), **changes):
        raise Overtaken


def held(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, attempts=job.attempts, status=Job.Status.RUNNING)


def keep_chunks(job: Job, attempt: int, pieces: Iterable[bytes]) -> None:
    for number, data in enumerate(pieces):
        Chunk.objects.create(job=job, attempt=attempt, number=number, data=data)
