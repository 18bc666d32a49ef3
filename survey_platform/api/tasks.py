from datetime import timedelta

from django.utils import timezone

from survey_platform.api.models import KeptAnswer, RateHit
from survey_platform.celery import periodic_task


@periodic_task(every=timedelta(minutes=1))
def forget_expired_keys() -> None:
    now = timezone.now()
    RateHit.objects.filter(expires_at__lte=now).delete()
    KeptAnswer.objects.filter(expires_at__lte=now).delete()
