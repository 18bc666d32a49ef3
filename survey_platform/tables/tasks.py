from datetime import timedelta

from survey_platform.celery import app, periodic_task
from survey_platform.tables.services import jobs


@app.task
def run_job(job_id: str) -> None:
    jobs.run(job_id)


@periodic_task(every=timedelta(minutes=1))
def sweep_jobs() -> None:
    jobs.sweep_jobs()
