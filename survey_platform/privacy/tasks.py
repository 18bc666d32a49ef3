from datetime import timedelta

from survey_platform.celery import sweep
from survey_platform.privacy import retention


@sweep(every=timedelta(minutes=10))
def apply_retention() -> None:
    retention.apply_retention()
