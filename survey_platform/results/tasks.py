from datetime import timedelta

from survey_platform.celery import sweep
from survey_platform.results.services import catch_up_everywhere


@sweep(every=timedelta(seconds=30))
def count_new_responses() -> None:
    catch_up_everywhere()
