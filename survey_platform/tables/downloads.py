from collections.abc import Iterator

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from survey_platform.tables import selectors
from survey_platform.tables.models import Job
from survey_platform.tables.writing.formats import FORMATS


def download(job: Job, *, only_once: bool = False) -> StreamingHttpResponse:
    """Stream an export's file. It has a Content-Length, so that a client notices a transfer that breaks off."""

    def content() -> Iterator[bytes]:
        yield from selectors.chunks_of(job, job.attempts)
        if only_once:
            job.delete()

    headers = {
        "Content-Length": job.outcome["size"],
        "Content-Disposition": content_disposition_header(True, job.file_name),
        "Cache-Control": "no-store",
    }
    return StreamingHttpResponse(content(), content_type=FORMATS[job.options["as"]].media_type, headers=headers)
