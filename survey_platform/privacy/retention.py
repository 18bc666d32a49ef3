"""Removes answers and IP addresses whose retention period is over. Nothing is removed unless a period is set."""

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
from survey_platform.responses.kinds import ResponseKind
from survey_platform.results.services import catch_up


@dataclass(frozen=True)
class RetentionHold:
    """Lets an app exempt responses that it still needs from retention. `kind` is the label of their `ResponseKind`."""

    kind: str
    response_keys: Callable[[], QuerySet[Any, Any]]


def apply_retention() -> None:
    for kind in contributed(ResponseKind):
        for subject in kind.subject_model._default_manager.exclude(retention_days=None, draft_retention_days=None):
            _forget_old_responses(kind, subject)
    if settings.IP_RETENTION_DAYS:
        before = timezone.now() - timedelta(days=settings.IP_RETENTION_DAYS)
        for data in contributed(PersonalData):
            data.forget_ip_addresses(before)


def _forget_old_responses(kind: ResponseKind, subject: Any) -> None:
    def older_than(time: str, *periods: int | None) -> Q:
        days = min(filter(None, periods), default=None)
        return Q(**{f"{time}__lt": timezone.now() - timedelta(days=days)}) if days else Q(pk__in=[])

    def forget(batch: Rows) -> None:
        if count := batch.count():
            kind.forget(batch)
            owner_id = getattr(subject, "creator_id", None)
            audit.record(f"{kind.label}.answers_expired", subject, actor=None, owner_id=owner_id, responses=count)

    due = kind.responses_to(subject).filter(
        (kind.is_completed & older_than(kind.completed_at_field, subject.retention_days))
        | (
            ~kind.is_completed & older_than(kind.changed_at_field, subject.retention_days, subject.draft_retention_days)
        ),
        forgotten_at=None,
    )
    for hold in contributed(RetentionHold):
        if hold.kind == kind.label:
            due = due.exclude(pk__in=hold.response_keys())
    if in_batches(due, forget):
        # The results have their own copy of each answer.
        catch_up(kind, [subject.pk])
