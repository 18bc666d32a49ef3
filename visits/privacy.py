"""What interviews hold on a person, and how they forget it."""

from collections.abc import Iterator

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from survey_platform.privacy import mentions
from survey_platform.privacy.holdings import Holding, Someone, as_exported
from survey_platform.privacy.retention import Retention
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.responses.moves import entry_name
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
        visit.pk
        for visit in mentions.containing(Visit.objects.all(), person.email, "progress", "values")
        if _gives_as_its_own(visit, person.email)
    ]
    yield Holding(
        "Visits",
        Visit.objects.filter(person.is_in("user") | Q(pk__in=signed)),
        as_exported("visits"),
        forget,
        "Emptied of answers and identity; still counted",
        kind="visit",
    )


def _gives_as_its_own(visit: Visit, email: str) -> bool:
    """What a page has saved counts too, although it is no answer until the screen is left."""
    definition, entries = parsed_version(visit.version_id).definition, visit.progress.get("entries", {})
    typed = {item.name: texts[0] for item in definition.inputs if (texts := entries.get(entry_name(item.name)))}
    return mentions.is_an_answer(email, definition, selectors.values_of(visit) | typed)
