from collections.abc import Iterator

from django.db.models import QuerySet

from survey_platform.accounts.models import User
from survey_platform.tables.models import Job

INPUT = 0


def own_jobs(user: User) -> QuerySet[Job]:
    """A file holds what its owner could see when it was made, so it is nobody else's."""
    return Job.objects.filter(owner=user)


def chunks_of(job: Job, attempt: int) -> Iterator[bytes]:
    """A query for each, so that no cursor stays open while a slow client reads. Raises if one has gone."""
    for pk in list(job.chunks.filter(attempt=attempt).order_by("number").values_list("pk", flat=True)):
        yield bytes(job.chunks.values_list("data", flat=True).get(pk=pk))
