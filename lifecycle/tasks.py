from datetime import timedelta

from lifecycle.services import invitations
from lifecycle.services.abandonment import abandon_all_stale
from survey_platform.celery import periodic_task


@periodic_task(every=timedelta(minutes=2))
def abandon_stale_responses() -> None:
    abandon_all_stale()


@periodic_task(every=timedelta(minutes=5))
def send_due_reminders() -> None:
    invitations.send_due_reminders()
