from datetime import timedelta

from survey_platform.accounts import services
from survey_platform.celery import sweep


@sweep(every=timedelta(hours=1))
def forget_expired_sign_ins() -> None:
    services.forget_expired_sign_ins()
