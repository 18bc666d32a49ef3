"""What forms hold on a person, and how they forget it."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from formresponses import schemas, selectors
from formresponses.models import FormResponse, FormResponseField
from formresponses.states import Status
from survey_platform.privacy import mentions
from survey_platform.privacy.holdings import Holding, Someone, as_exported, in_batches
from survey_platform.privacy.retention import Retention


def forget(responses: QuerySet[FormResponse]) -> None:
    """Where it came from, such as its source and campaign, is nobody's and stays."""
    FormResponseField.objects.filter(response__in=responses).delete()
    responses.update(
        user=None,
        ip="",
        user_agent="",
        time_zone="",
        metadata=None,
        progress={},
        search_text="",
        forgotten_at=timezone.now(),
        uncounted=F("uncounted") + 1,
    )


RETENTION = Retention("formresponses.form", Q(status=Status.COMPLETED), "answered_at", "updated_at", forget)


def forget_addresses(before: datetime) -> None:
    in_batches(FormResponse.objects.filter(created_at__lt=before).exclude(ip=""), lambda batch: batch.update(ip=""))


def holdings(person: Someone) -> Iterator[Holding]:
    signed = [
        each.pk
        for each in mentions.containing(FormResponse.objects.all(), person.email, "search_text")
        if mentions.is_an_answer(person.email, schemas.compiled(each.version.source), selectors.values_of(each))
    ]
    theirs = FormResponse.objects.filter(person.is_in("user") | Q(pk__in=signed))
    yield Holding(
        "Form responses",
        theirs,
        as_exported("form-responses"),
        forget,
        "Emptied of answers and identity; still counted",
        kind="form",
    )
