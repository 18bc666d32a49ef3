"""Marks responses as abandoned when they have been inactive for too long."""

from collections import Counter

from django.db import transaction
from django.db.models import Exists, F, OuterRef
from django.utils import timezone

from lifecycle import rules, webhooks
from lifecycle.models import Abandonments, Survey, SurveyResponse
from lifecycle.states import ResponseStatus
from survey_platform.audit import services as audit
from survey_platform.outbox import services as outbox
from survey_platform.responses.models import update_for_recount

BATCH = 500


def abandon_stale(*, survey: Survey, minutes: int | None = None) -> None:
    """Mark one survey's stale responses as abandoned, in batches, so that no other writer waits long."""
    cutoff = rules.stale_before(timezone.now(), minutes or survey.abandon_after_minutes)
    stale = SurveyResponse.objects.filter(
        collector__in=survey.collectors.all(), status=ResponseStatus.STARTED, last_activity_at__lt=cutoff
    )
    while stale.exists():
        with transaction.atomic():
            # Read again under the lock. A row that a save or a completion has locked is not stale, and is skipped.
            collectors = dict(stale.select_for_update(skip_locked=True).values_list("pk", "collector")[:BATCH])
            numbers = list(collectors)
            update_for_recount(SurveyResponse.objects.filter(pk__in=numbers), status=ResponseStatus.ABANDONED)
            audit.record_many(
                "lifecycle.response.abandoned",
                SurveyResponse,
                numbers,
                actor=None,
                owner_id=survey.creator_id,
                survey=survey.pk,
                by="timeout",
            )
            outbox.announce(webhooks.ABANDONED, survey, numbers)
            for collector_id, count in sorted(Counter(collectors.values()).items()):
                count_abandoned(collector_id, count)
        if len(numbers) < BATCH:
            return


def count_abandoned(collector_id: int, change: int) -> None:
    Abandonments.objects.filter(pk=collector_id).update(count=F("count") + change)


def abandon_all_stale() -> None:
    started = SurveyResponse.objects.filter(collector__survey=OuterRef("pk"), status=ResponseStatus.STARTED)
    for survey in Survey.objects.filter(Exists(started)):
        abandon_stale(survey=survey)
