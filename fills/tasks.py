from datetime import timedelta

from fills.services import fills
from survey_platform.celery import periodic_task


@periodic_task(every=timedelta(minutes=5))
def approve_overdue_fills() -> None:
    fills.approve_overdue_fills()
