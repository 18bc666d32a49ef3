"""Applies retention periods. Nothing is forgotten unless one is set."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils import timezone

from survey_platform.audit import services as audit
from survey_platform.foundations.contributions import contributed
from survey_platform.privacy.holdings import PersonalData, Rows, in_batches
from survey_platform.results.services import catch_up
from survey_platform.results.sources import sources_by_kind


@dataclass(frozen=True)
class Retention:
    """For the responses of the `Source` that is named `kind`."""

    kind: str
    completed: Q
    # The times from which a completed response's period runs, and an unfinished one's.
    completed_time: str
    draft_time: str
    # Takes locked rows, and removes their answers and who gave them.
    forget: Callable[[Rows], object]


@dataclass(frozen=True)
class RetentionHold:
    """Responses of one kind that another app still needs, and that retention must therefore leave for now."""

    kind: str
    response_keys: Callable[[], QuerySet[Any, Any]]


def apply_retention() -> None:
    for retention in contributed(Retention):
        source = sources_by_kind()[retention.kind]
        for subject in source.subjects._default_manager.exclude(retention_days=None, draft_retention_days=None):
            _forget_old_responses(retention, subject)
    if settings.IP_RETENTION_DAYS:
        before = timezone.now() - timedelta(days=settings.IP_RETENTION_DAYS)
        for data in contributed(PersonalData):
            data.forget_ip_addresses(before)


def _forget_old_responses(retention: Retention, subject: Any) -> None:
    def older(time: str, *periods: int | None) -> Q:
        days = min(filter(None, periods), default=None)
        return Q(**{f"{time}__lt": timezone.now() - timedelta(days=days)}) if days else Q(pk__in=[])

    def forget(batch: Rows) -> None:
        if count := batch.count():
            retention.forget(batch)
            owner_id = getattr(subject, "creator_id", None)
            audit.record(f"{retention.kind}.answers_expired", subject, actor=None, owner_id=owner_id, responses=count)

    source = sources_by_kind()[retention.kind]
    due = source.responses._default_manager.filter(
        (retention.completed & older(retention.completed_time, subject.retention_days))
        | (~retention.completed & older(retention.draft_time, subject.retention_days, subject.draft_retention_days)),
        forgotten_at=None,
        **{source.subject_field: subject},
    )
    for hold in contributed(RetentionHold):
        if hold.kind == retention.kind:
            due = due.exclude(pk__in=hold.response_keys())
    if in_batches(due, forget):
        # The results have their own copy of each answer.
        catch_up(source, [subject.pk])
