from collections.abc import Iterator
from typing import Any, TypeVar

from django.db.models import Count, Min, QuerySet
from django.utils import timezone
from prometheus_client import Metric
from prometheus_client.core import GaugeMetricFamily

from survey_platform.outbox.models import WAITING, Delivery, Mail, Outgoing, Status

T = TypeVar("T", bound=Outgoing)


def troubled(rows: QuerySet[T]) -> QuerySet[T]:
    return rows.filter(status__in=[Status.QUEUED, Status.SENDING, Status.FAILED]).exclude(last_error="")


def longest_due(rows: QuerySet[T]) -> int | None:
    """Return the id of the most overdue row: a queued one, or one whose sender's claim has expired."""
    return rows.filter(due_at__lte=timezone.now()).order_by("due_at", "pk").values_list("pk", flat=True).first()


def gauges() -> Iterator[Metric]:
    yield from _gauges("outbox", "Mail", Mail.objects.all())
    yield from _gauges("webhooks", "Webhook deliveries", Delivery.objects.all())


def _gauges(prefix: str, noun: str, rows: QuerySet[Any]) -> Iterator[Metric]:
    waiting = rows.filter(WAITING).aggregate(depth=Count("*"), oldest=Min("created_at"))
    age = (timezone.now() - waiting["oldest"]).total_seconds() if waiting["oldest"] else 0
    yield GaugeMetricFamily(f"{prefix}_depth", f"{noun} waiting to be sent.", waiting["depth"])
    yield GaugeMetricFamily(f"{prefix}_oldest_age_seconds", "How long the oldest has waited.", age)
    yield GaugeMetricFamily(f"{prefix}_failed", f"{noun} given up on.", rows.filter(status=Status.FAILED).count())
