"""Raises flags as the results count responses, and records what a creator decides about them."""

from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.db.models.functions import Cast

from lifecycle import errors, screening, selectors
from lifecycle.models import Flag, SurveyResponse, TextPrint
from lifecycle.states import FlagKind, ResponseStatus, Verdict
from survey_platform.accounts.models import User
from survey_platform.audit import services as audit
from survey_platform.foundations.texts import digest
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.results.facts import FORGOTTEN
from survey_platform.results.scope import Scope
from survey_platform.results.selectors import completed_entries
from survey_platform.results.services import lock
from survey_platform.results.sources import Source

_BATCH = 500


def flag_answers(*, survey_id: int, responses: list[SurveyResponse]) -> None:
    """Straight lines and repeats. It runs under the lock of the survey's results, and again does no harm."""
    flags: list[Flag] = []
    texts: list[tuple[SurveyResponse, str, str]] = []
    for response in sorted((each for each in responses if each.values), key=lambda each: each.last_activity_at):
        definition, values = parsed_version(response.version_id).definition, response.values or {}
        for item, rows in screening.straight_lined(definition, values):
            flags.append(_flag(response.pk, FlagKind.STRAIGHT_LINER, question=str(item.label), rows=rows))
        texts += [(response, str(item.label), digest(text)) for item, text in screening.long_texts(definition, values)]

    known = TextPrint.objects.filter(survey=survey_id, digest__in=[each for _, _, each in texts])
    originals, prints = dict(known.values_list("digest", "response")), []
    for response, question, text in texts:
        if text not in originals:
            originals[text] = response.pk
            prints.append(TextPrint(survey_id=survey_id, digest=text, response=response))
        elif originals[text] != response.pk:
            flags.append(_flag(response.pk, FlagKind.REPEAT, question=question, original=originals[text]))
    TextPrint.objects.bulk_create(prints)
    _raise(flags)


def flag_speeders(*, source: Source, survey_id: int, median: float) -> None:
    """Also those that were completed before there was a median, or when it was lower."""
    flagged = Flag.objects.filter(response=Cast(OuterRef("key"), SurveyResponse._meta.pk), kind=FlagKind.SPEEDER)
    entries = completed_entries(source, survey_id, Scope())
    hasty = (
        entries.exclude(trail__startswith=FORGOTTEN)
        .filter(~Exists(flagged), seconds__lt=screening.speed_limit(median))
        .order_by()
    )
    while found := list(hasty.values_list("key", "seconds")[:_BATCH]):
        with transaction.atomic():
            # Counting updates many responses too, and the two could each hold a row that the other wants.
            lock(source, survey_id)
            _raise([_flag(int(key), FlagKind.SPEEDER, seconds=seconds, median=round(median)) for key, seconds in found])


@transaction.atomic
def decide(*, actor: User, number: int, verdict: Verdict | None, note: str | None = None) -> SurveyResponse:
    """Keep or exclude a completed response, or with `None` undo that."""
    response = selectors.managed_responses(actor).select_for_update(no_key=True).filter(pk=number).first()
    if response is None:
        raise errors.ResponseNotFound
    if response.status != ResponseStatus.COMPLETED:
        raise errors.NotCompleted
    before, undecided = response.verdict, Verdict.FLAGGED if response.flags.exists() else ""
    changes = {"verdict": verdict or undecided} | ({} if note is None else {"verdict_note": note})
    if audit.apply_changes(response, changes):
        audit.apply_changes(response, {"uncounted": response.uncounted + 1})
        action = f"lifecycle.response.{verdict or 'decision_undone'}"
        owner_id = response.survey.creator_id
        audit.record(
            action, response, actor=actor, owner_id=owner_id, survey=response.survey_id, was=before or "unflagged"
        )
    return response


def _flag(number: int, kind: FlagKind, **details: Any) -> Flag:
    return Flag(response_id=number, kind=kind, details=details)


def _raise(flags: list[Flag]) -> None:
    """A response has one flag of each kind. One that has been kept or excluded stays so."""
    undecided = SurveyResponse.objects.filter(pk__in=[flag.response_id for flag in flags], verdict="")
    undecided.update(verdict=Verdict.FLAGGED)
    Flag.objects.bulk_create(flags, ignore_conflicts=True)
