"""Flags careless responses while the worker counts results, and records what a creator decides about them."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.db.models.functions import Cast

from lifecycle import errors, screening, selectors
from lifecycle.models import Flag, SurveyResponse, TextPrint
from lifecycle.states import FlagKind, ResponseStatus, Verdict
from survey_platform.accounts.models import User
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.texts import digest
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.responses.kinds import ResponseKind
from survey_platform.results.facts import FORGOTTEN, SECONDS
from survey_platform.results.figures import Numbers
from survey_platform.results.scope import Scope
from survey_platform.results.selectors import completed_entries, uncounted_responses
from survey_platform.results.services import SMALL_BACKLOG, count_small_backlog, counts_for, lock

_BATCH = 500


def flag_answers(*, survey_id: int, responses: list[SurveyResponse]) -> None:
    """Flag straight lines and repeated texts. It runs while the survey's results are locked, and is idempotent."""
    flags, prints = _screen_answers(survey_id, responses)
    TextPrint.objects.bulk_create(prints)
    _save_flags(flags)


def with_expected_flags(kind: ResponseKind, responses: Sequence[SurveyResponse]) -> dict[int, list[Flag]]:
    """Return each completed response's flags, with those that the worker will raise. No flag is stored."""
    found = {response.pk: {flag.kind: flag for flag in response.flags.all()} for response in responses}
    unscreened = [response for response in responses if response.uncounted and not response.forgotten_at]
    for survey_id in {response.survey_id for response in unscreened}:
        wanted = [response for response in unscreened if response.survey_id == survey_id]
        # The first use of a repeated text may be in another response that the worker has not seen either.
        backlog = uncounted_responses(kind, survey_id).filter(kind.is_completed)[:SMALL_BACKLOG]
        expected, _ = _screen_answers(survey_id, list({*wanted, *backlog}))
        count_small_backlog(kind, survey_id)
        if median := median_seconds(kind, survey_id):
            for response in wanted:
                seconds = round((response.last_activity_at - response.started_at).total_seconds())
                if seconds < screening.speed_limit(median) and response.verdict != Verdict.EXCLUDED:
                    expected.append(_flag(response.pk, FlagKind.SPEEDER, seconds=seconds, median=round(median)))
        for flag in expected:
            found.get(flag.response_id, {}).setdefault(flag.kind, flag)
    return {number: [flags[name] for name in sorted(flags)] for number, flags in found.items()}


def median_seconds(kind: ResponseKind, survey_id: int) -> float | None:
    """Return the survey's median time, once it has enough responses to tell who was too quick."""
    times = Numbers(counts_for(kind, survey_id, Scope())[SECONDS])
    return times.median if times.total >= screening.FEWEST_FOR_A_MEDIAN else None


def _screen_answers(survey_id: int, responses: list[SurveyResponse]) -> tuple[list[Flag], list[TextPrint]]:
    """Return the flags that these answers deserve, and the hashes of their new long texts. Neither is saved."""
    flags: list[Flag] = []
    texts: list[tuple[SurveyResponse, str, str]] = []
    answered = [response for response in responses if response.values]
    for response in sorted(answered, key=lambda response: (response.last_activity_at, response.pk)):
        definition, values = parsed_version(response.version_id).definition, response.values or {}
        for item, rows in screening.straight_lined(definition, values):
            flags.append(_flag(response.pk, FlagKind.STRAIGHT_LINER, question=str(item.label), rows=rows))
        texts += [(response, str(item.label), digest(text)) for item, text in screening.long_texts(definition, values)]

    known = TextPrint.objects.filter(survey=survey_id, digest__in=[text_hash for _, _, text_hash in texts])
    originals, prints = dict(known.values_list("digest", "response")), []
    for response, question, text_hash in texts:
        if text_hash not in originals:
            originals[text_hash] = response.pk
            prints.append(TextPrint(survey_id=survey_id, digest=text_hash, response=response))
        elif originals[text_hash] != response.pk:
            flags.append(_flag(response.pk, FlagKind.REPEAT, question=question, original=originals[text_hash]))
    return flags, prints


def flag_speeders(*, source: ResponseKind, survey_id: int, median: float) -> None:
    """Flag the responses that were too quick, including those from before there was a median or when it was lower."""
    flagged = Flag.objects.filter(response=Cast(OuterRef("key"), SurveyResponse._meta.pk), kind=FlagKind.SPEEDER)
    entries = completed_entries(source, survey_id, Scope()).exclude(trail__startswith=FORGOTTEN)
    too_quick = entries.filter(~Exists(flagged), seconds__lt=screening.speed_limit(median)).order_by()
    while found := list(too_quick.values_list("key", "seconds")[:_BATCH]):
        with transaction.atomic():
            # Counting also updates many responses, so without this lock the two could deadlock.
            lock(source, survey_id)
            flags = [_flag(int(key), FlagKind.SPEEDER, seconds=seconds, median=round(median)) for key, seconds in found]
            _save_flags(flags)


@transaction.atomic
def decide(*, actor: User, number: int, verdict: Verdict | None, note: str | None = None) -> SurveyResponse:
    """Keep or exclude a completed response. A `verdict` of `None` undoes the decision."""
    response = selectors.managed_responses(actor).select_for_update(no_key=True).filter(pk=number).first()
    if response is None:
        raise errors.ResponseNotFound
    if response.status != ResponseStatus.COMPLETED:
        raise errors.NotCompleted
    before, undecided = response.verdict, Verdict.FLAGGED if response.flags.exists() else ""
    changes = {"verdict": verdict or undecided} | ({} if note is None else {"verdict_note": note})
    if save_changes(response, changes):
        response.save_for_recount()
        action = f"lifecycle.response.{verdict or 'decision_undone'}"
        owner_id = response.survey.creator_id
        audit.record(
            action, response, actor=actor, owner_id=owner_id, survey=response.survey_id, was=before or "unflagged"
        )
    return response


def _flag(number: int, kind: FlagKind, **details: Any) -> Flag:
    return Flag(response_id=number, kind=kind, details=details)


def _save_flags(flags: list[Flag]) -> None:
    """Save flags, at most one of each kind per response, and queue the responses that have no decision yet."""
    undecided = SurveyResponse.objects.filter(pk__in=[flag.response_id for flag in flags], verdict="")
    undecided.update(verdict=Verdict.FLAGGED)
    Flag.objects.bulk_create(flags, ignore_conflicts=True)
