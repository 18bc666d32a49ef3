"""A respondent's writes. Locks are taken in one order: the response, its invitation, its survey, its collector."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db import connection, transaction
from django.utils import timezone

from lifecycle import errors, rules, selectors, webhooks
from lifecycle.answers import Answer, validate_final
from lifecycle.models import Claim, Collector, Survey, SurveyResponse
from lifecycle.services.abandonment import count_abandoned
from lifecycle.services.turns import use_turn
from lifecycle.states import IdentityMode, OnePer, ResponseStatus
from survey_platform.accounts.models import User
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.database.statements import write
from survey_platform.foundations.languages import best_match
from survey_platform.outbox import services as outbox
from survey_platform.questionnaires.selectors import parsed_version

# This is raw SQL because the ORM's `update` cannot return the new revision, and autosave is the busiest write.
_SAVE = """
    UPDATE lifecycle_surveyresponse
    SET answers = %(answers)s, last_activity_at = %(now)s, revision = revision + 1
    WHERE secret_id = %(id)s AND status = 'started'
      AND (respondent_id IS NULL OR respondent_id = %(caller)s)
      AND revision = COALESCE(%(revision)s, revision)
    RETURNING revision
"""
_INCREMENT_COUNT = """
    UPDATE lifecycle_collector SET response_count = response_count + 1
    WHERE id = %s AND (response_limit IS NULL OR response_count < response_limit)
"""


@dataclass(frozen=True)
class Saved:
    secret_id: int
    revision: int
    last_activity_at: datetime
    status: str = ResponseStatus.STARTED


@transaction.atomic
def start_response(
    *,
    actor: User | None,
    survey_id: int,
    token: str,
    session_id: str = "",
    seed: str = "",
    wanted_languages: Sequence[str] = (),
    zone: str = "",
) -> SurveyResponse:
    link = _find_link(survey_id, token)
    if not link.collector.survey.has_responses:
        # The first response fixes the identity mode. This update waits for any change in progress, which is then read.
        Survey.objects.filter(pk=survey_id).update(has_responses=True)
        link = _find_link(survey_id, token)
    collector, survey, now = link.collector, link.collector.survey, timezone.now()
    selectors.check_can_start(link, actor, now)
    claim = Claim(invitation=link.invitation, user=actor if survey.one_response_per == OnePer.ACCOUNT else None)
    if survey.identity_mode == IdentityMode.ANONYMOUS_ONLY:
        # A session's id would tie this response to the same person's others.
        actor, session_id = None, ""
    offered = parsed_version(survey.version_id).definition.languages
    response = SurveyResponse.objects.create(
        survey=survey,
        collector=collector,
        version_id=survey.version_id,
        respondent=actor,
        session_id=session_id,
        language=best_match(wanted_languages, offered) or offered[0],
        started_at=now,
        last_activity_at=now,
        progress={key: value for key, value in {"seed": seed, "zone": zone}.items() if value},
        takes_a_turn=bool(claim.invitation_id or claim.user_id),
    )
    if response.takes_a_turn:
        claim.response = response
        claim.save(force_insert=True)
    _audit("started", response, actor)
    return response


def save_answers(*, actor: User | None, response_id: int, answers: list[Answer], revision: int | None = None) -> Saved:
    """Replace the draft, in one statement. A `revision` that is not the current one is refused."""
    now = timezone.now()
    parameters = {
        "answers": json.dumps(answers, ensure_ascii=False),
        "now": SurveyResponse._meta.get_field("last_activity_at").get_db_prep_value(now, connection),
        "id": response_id,
        "caller": actor.pk if actor else None,
        "revision": revision,
    }
    while True:
        with connection.cursor() as cursor:
            cursor.execute(_SAVE, parameters)
            rows = cursor.fetchall()
        if rows:
            return Saved(response_id, rows[0][0], now)
        # No row matched, so raise the reason. If there is none, the response was just resumed, so try again.
        response = selectors.own_response(actor, response_id)
        rules.check_unfinished(response.status)
        _check_revision(response, revision)


@transaction.atomic
def complete_response(
    *,
    actor: User | None,
    response_id: int,
    answers: list[Answer] | None = None,
    revision: int | None = None,
    zone: str = "",
) -> SurveyResponse:
    """Validate and complete a response. `answers` replace the saved ones, but only if it is accepted."""
    response = selectors.own_response(actor, response_id, lock=True)
    collector, now = response.collector, timezone.now()
    rules.check_unfinished(response.status, errors.ResponseAlreadyCompleted)
    _check_revision(response, revision)
    selectors.check_open(collector, now)
    rules.check_identity(collector.survey.identity_mode, response.respondent_id)

    if zone and zone != response.progress.get("zone"):
        save_changes(response, {"progress": {**response.progress, "zone": zone}})
    definition, sent = parsed_version(response.version_id).definition, response.answers if answers is None else answers
    checked, values = validate_final(definition, sent, selectors.circumstances_of(response, now))
    if response.takes_a_turn:
        use_turn(response)
    response.save_for_recount(
        answers=checked,
        values=values,
        invitation_id=response.invitation_id,
        status=ResponseStatus.COMPLETED,
        completed_at=now,
        last_activity_at=now,
        revision=response.revision + 1,
    )
    _audit("completed", response, actor)
    outbox.announce(webhooks.COMPLETED, collector.survey, [response.pk])
    _count_completion(collector)
    return response


@transaction.atomic
def abandon_response(*, response_id: int) -> SurveyResponse:
    """Mark a response as abandoned. Knowing its id is enough, since a page that is closing cannot send a token."""
    response = selectors.response_with(response_id, lock=True)
    if response.status == ResponseStatus.STARTED:
        response.save_for_recount(status=ResponseStatus.ABANDONED)
        _audit("abandoned", response, None)
        outbox.announce(webhooks.ABANDONED, response.collector.survey, [response.pk])
        count_abandoned(response.collector_id, 1)
    return response


@transaction.atomic
def resume_response(*, actor: User | None, response_id: int) -> SurveyResponse:
    response = selectors.own_response(actor, response_id, lock=True)
    if response.status == ResponseStatus.COMPLETED:
        raise errors.ResponseCompleted
    if response.status == ResponseStatus.ABANDONED:
        if not response.collector.survey.allow_resume:
            raise errors.ResponseAbandoned("This response was abandoned, and its survey does not allow resuming.")
        now = timezone.now()
        selectors.check_open(response.collector, now)
        response.save_for_recount(status=ResponseStatus.STARTED, last_activity_at=now)
        _audit("resumed", response, actor)
        count_abandoned(response.collector_id, -1)
    return response


def _find_link(survey_id: int, token: str) -> selectors.Link:
    try:
        link = selectors.link_with(token)
        if link.collector.survey_id == survey_id:
            return link
        reason = "This collector token belongs to another survey."
    except errors.CollectorNotFound:
        reason = "This collector token is unknown."
    if not Survey.objects.filter(pk=survey_id).exists():
        raise errors.SurveyNotFound
    raise errors.CollectorInactive(reason)


def _check_revision(response: SurveyResponse, revision: int | None) -> None:
    if revision not in (None, response.revision):
        raise errors.RevisionConflict(response.revision)


def _count_completion(collector: Collector) -> None:
    """Count a completion against the survey's and collector's limits. Call it last, since it locks busy rows."""
    survey = collector.survey
    if survey.response_limit is not None:
        # The limit spans collectors, so every completion locks the survey's row.
        limit = Survey.objects.select_for_update(no_key=True).get(pk=survey.pk).response_limit
        if limit is not None and selectors.completed_count(survey) >= limit:
            raise errors.CollectorInactive(rules.SURVEY_FULL)
    if not write(_INCREMENT_COUNT, collector.pk):
        raise errors.CollectorInactive(rules.COLLECTOR_FULL)


def _audit(event: str, response: SurveyResponse, actor: User | None) -> None:
    # A guest's response stays anonymous in the audit log, even if the caller is signed in.
    named = actor if response.respondent_id else None
    owner_id = response.collector.survey.creator_id
    audit.record(f"lifecycle.response.{event}", response, actor=named, owner_id=owner_id, survey=response.survey_id)
