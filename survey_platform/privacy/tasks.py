from datetime import timedelta

from survey_platform.celery import periodic_task
from survey_platform.privacy import retention


@periodic_task(every=timedelta(minutes=10))
def apply_retention() -> None:
    retention.apply_retention()
