from collections.abc import Iterator

from django.db.models import Count, Min, QuerySet
from django.utils import timezone
from prometheus_client import Metric
from prometheus_client.core import GaugeMetricFamily

from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import overseen_by
from survey_platform.outbox.models import Mail, Status


def visible_mail(user: User) -> QuerySet[Mail]:
    return Mail.objects.filter(overseen_by(user, "purpose")).defer("sealed_body")


def troubled_mail(user: User) -> QuerySet[Mail]:
    return visible_mail(user).filter(status__in=[Status.QUEUED, Status.SENDING, Status.FAILED]).exclude(last_error="")


def mail_about(purpose: str, topic: str) -> QuerySet[Mail]:
    return Mail.objects.filter(purpose=purpose, topic=topic).defer("sealed_body").order_by("-pk")


def next_due() -> int | None:
    """The mail that has been due the longest: a queued one, or one whose sender's claim has run out."""
    return Mail.objects.filter(due_at__lte=timezone.now()).order_by("due_at").values_list("pk", flat=True).first()


def gauges() -> Iterator[Metric]:
    waiting = Mail.objects.filter(due_at__isnull=False).aggregate(depth=Count("*"), oldest=Min("created_at"))
    age = (timezone.now() - waiting["oldest"]).total_seconds() if waiting["oldest"] else 0
    failed = Mail.objects.filter(status=Status.FAILED).count()
    yield GaugeMetricFamily("outbox_depth", "Mail that waits to be sent.", waiting["depth"])
    yield GaugeMetricFamily("outbox_oldest_age_seconds", "How long the oldest of it has waited.", age)
    yield GaugeMetricFamily("outbox_failed", "Mail that has been given up on.", failed)
