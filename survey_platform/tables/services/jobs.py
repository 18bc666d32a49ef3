"""Runs exports and imports: a short one at once, and a long one in a worker."""

import logging
import time
from contextlib import suppress
from datetime import timedelta
from uuid import UUID

from django.db.models import F, Sum
from django.db.models.functions import Length
from django.utils import timezone

from survey_platform.celery import send_task_on_commit
from survey_platform.foundations.refusals import Refusal
from survey_platform.tables import errors
from survey_platform.tables.models import Job
from survey_platform.tables.services import exports, imports, leases

logger = logging.getLogger(__name__)

KEPT_FOR = timedelta(days=1)
_HEARTBEAT_TIMEOUT = timedelta(minutes=5)
_SHORT_ROWS = 2000
_SHORT_BYTES = 100_000
_WORKERS_GRACE = timedelta(seconds=5)
_TASK = "survey_platform.tables.tasks.run_job"


def dispatch(job: Job) -> None:
    if job.step == Job.Step.EXPORT:
        is_short = job.total <= _SHORT_ROWS
    else:
        is_short = job.chunks.aggregate(size=Sum(Length("data"), default=0))["size"] <= _SHORT_BYTES
    if is_short:
        run(job.pk)
    else:
        send_task_on_commit(_TASK, str(job.pk))


def run(job_id: UUID | str) -> None:
    job = Job.objects.select_related("owner").filter(pk=job_id, status=Job.Status.QUEUED).first()
    claim = {"status": Job.Status.RUNNING, "attempts": F("attempts") + 1, "heard_at": timezone.now()}
    if not job or not Job.objects.filter(pk=job_id, status=job.status, attempts=job.attempts).update(**claim):
        return
    job.attempts += 1
    with suppress(leases.Overtaken):
        try:
            (exports.run_export if job.step == Job.Step.EXPORT else imports.run_import)(job)
        except leases.Overtaken:
            raise
        except Refusal as refusal:
            faults = [[fault.field, fault.message] for fault in refusal.faults]
            outcome = {"message": refusal.message, "faults": faults, "status": refusal.status}
            leases.report(job, status=Job.Status.FAILED, outcome=outcome)
        except Exception:
            logger.exception("An %s of %s failed", "export" if job.step == Job.Step.EXPORT else "import", job.name)
            outcome = {"message": "It failed on the server. The fault has been logged."}
            leases.report(job, status=Job.Status.FAILED, outcome=outcome)


def finished(job: Job) -> Job:
    """Wait for an export, running it here if no worker takes it up. Raises a refusal if it failed."""
    while (current := Job.objects.filter(pk=job.pk).first()) and current.is_waiting:
        if current.status == Job.Status.QUEUED and timezone.now() > current.heard_at + _WORKERS_GRACE:
            run(job.pk)
        elif timezone.now() > current.heard_at + _HEARTBEAT_TIMEOUT:
            fail_silent_jobs()
        else:
            time.sleep(0.25)
    if current is None or current.status == Job.Status.FAILED:
        failure = errors.ExportFailed(current.outcome["message"] if current else "The export was removed.")
        failure.status = current.outcome.get("status", failure.status) if current else failure.status
        raise failure
    return current


def fail_silent_jobs() -> None:
    """Fail the running jobs whose process has died. They are not retried, as a retry might kill another process."""
    silent = Job.objects.filter(status=Job.Status.RUNNING, heard_at__lt=timezone.now() - _HEARTBEAT_TIMEOUT)
    message = "It was interrupted, and nothing of it was kept. Try again."
    silent.update(status=Job.Status.FAILED, outcome={"message": message})


def sweep_jobs() -> None:
    for job in Job.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).only("pk"):
        job.delete()
    fail_silent_jobs()
    for pk in Job.objects.filter(status=Job.Status.QUEUED).values_list("pk", flat=True):
        send_task_on_commit(_TASK, str(pk))
