from collections.abc import Iterator

from django.db.models import QuerySet

from survey_platform.accounts.models import User
from survey_platform.tables.models import Job

INPUT = 0


def own_jobs(user: User) -> QuerySet[Job]:
    """Return the user's jobs. Nobody else may see them, because a file holds what its owner could see at the time."""
    return Job.objects.filter(owner=user)


def chunks_of(job: Job, attempt: int) -> Iterator[bytes]:
    """Yield a file with one query per chunk, so no cursor stays open for a slow client. Raises if a chunk is gone."""
    for pk in list(job.chunks.filter(attempt=attempt).order_by("number").values_list("pk", flat=True)):
        yield bytes(job.chunks.values_list("data", flat=True).get(pk=pk))
