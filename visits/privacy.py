"""What interviews hold on a person, and how they forget it."""

from collections.abc import Iterator

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from survey_platform.privacy import mentions
from survey_platform.privacy.holdings import Holding, Someone, as_exported
from survey_platform.privacy.retention import Retention
from survey_platform.questionnaires.selectors import parsed_version
from visits import selectors
from visits.models import Visit
from visits.states import Status


def forget(visits: QuerySet[Visit]) -> None:
    """With neither a user nor a token, nobody can go on with one. An ending says much about the answers, so it goes."""
    visits.update(
        progress={},
        values={},
        ending="",
        note="",
        user=None,
        guest_token_hash="",
        forgotten_at=timezone.now(),
        uncounted=F("uncounted") + 1,
    )


RETENTION = Retention("visits.interview", Q(status=Status.COMPLETED), "acted_at", "acted_at", forget)


def holdings(person: Someone) -> Iterator[Holding]:
    signed = [
        each.pk
        for each in mentions.containing(Visit.objects.all(), person.email, "progress", "values")
        if mentions.is_an_answer(person.email, parsed_version(each.version_id).definition, selectors.values_of(each))
    ]
    theirs = Visit.objects.filter(person.is_in("user") | Q(pk__in=signed))
    yield Holding("Visits", theirs, as_exported("visits"), forget, "Emptied of answers and identity; still counted")
