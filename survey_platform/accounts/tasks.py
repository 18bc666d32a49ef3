from datetime import timedelta

from survey_platform.accounts.services import keys, signing_in
from survey_platform.celery import periodic_task


@periodic_task(every=timedelta(hours=1))
def forget_expired_sign_ins() -> None:
    signing_in.forget_expired_sign_ins()


@periodic_task(every=timedelta(hours=1))
def forget_expired_keys() -> None:
    keys.forget_expired()
