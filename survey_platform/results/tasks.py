from datetime import timedelta

from survey_platform.celery import periodic_task
from survey_platform.results.services import catch_up_everywhere


@periodic_task(every=timedelta(seconds=30))
def count_new_responses() -> None:
    catch_up_everywhere()
