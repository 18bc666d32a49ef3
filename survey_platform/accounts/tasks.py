from datetime import timedelta

from survey_platform.accounts.services import keys, signing_in
from survey_platform.celery import sweep


@sweep(every=timedelta(hours=1))
def forget_expired_sign_ins() -> None:
    signing_in.forget_expired_sign_ins()


@sweep(every=timedelta(hours=1))
def forget_expired_keys() -> None:
    keys.forget_expired()
