"""Applies retention periods. Nothing is forgotten unless one is set."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from survey_platform import registry
from survey_platform.audit import services as audit
from survey_platform.privacy.holdings import Rows, in_batches
from survey_platform.results.services import catch_up


@dataclass(frozen=True)
class Retention:
    """For the responses of one of `registry.sources`."""

    kind: str
    completed: Q
    # The times from which a completed response's period runs, and an unfinished one's.
    completed_time: str
    draft_time: str
    # Takes locked rows, and removes their answers and who gave them.
    forget: Callable[[Rows], object]


def apply_retention() -> None:
    for retention in registry.retentions:
        source = registry.sources[retention.kind]
        for subject in source.subjects._default_manager.exclude(retention_days=None, draft_retention_days=None):
            _forget_old_responses(retention, subject)
    if settings.IP_RETENTION_DAYS:
        before = timezone.now() - timedelta(days=settings.IP_RETENTION_DAYS)
        for forget_addresses in registry.address_keepers:
            forget_addresses(before)


def _forget_old_responses(retention: Retention, subject: Any) -> None:
    def older(time: str, *periods: int | None) -> Q:
        days = min(filter(None, periods), default=None)
        return Q(**{f"{time}__lt": timezone.now() - timedelta(days=days)}) if days else Q(pk__in=[])

    def forget(batch: Rows) -> None:
        if count := batch.count():
            retention.forget(batch)
            owner_id = getattr(subject, "creator_id", None)
            audit.record(f"{retention.kind}.answers_expired", subject, actor=None, owner_id=owner_id, responses=count)

    source = registry.sources[retention.kind]
    due = source.responses._default_manager.filter(
        (retention.completed & older(retention.completed_time, subject.retention_days))
        | (~retention.completed & older(retention.draft_time, subject.retention_days, subject.draft_retention_days)),
        forgotten_at=None,
        **{source.subject_field: subject},
    )
    for held in registry.holds.get(retention.kind, []):
        due = due.exclude(pk__in=held())
    if in_batches(due, forget):
        # The results have their own copy of each answer.
        catch_up(source, [subject.pk])
