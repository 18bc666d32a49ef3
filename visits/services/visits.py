import secrets
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.utils import timezone

from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require, signed_in
from survey_platform.audit import services as audit
from survey_platform.languages import Tongue
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.questionnaires.walk import Screen, Walk
from visits import errors, rules, selectors
from visits.models import Visit
from visits.states import Action, Status

GUEST_PREFIX = "guest_"


@transaction.atomic
def start_visit(*, actor: User | None, slug: str, wanted_languages: Sequence[str] = ()) -> tuple[Visit, str | None]:
    """The visit, and for a guest its token, which is not kept."""
    interview = selectors.interview_at(slug)
    if actor is None and not interview.allow_guests:
        raise errors.GuestsNotAllowed
    token = None if actor else GUEST_PREFIX + secrets.token_hex(32)
    offered = parsed_version(interview.version_id).definition.languages
    visit = Visit.objects.create(
        interview=interview,
        version_id=interview.version_id,
        user=actor,
        guest_token_hash=selectors.token_hash(token) if token else "",
        language=Tongue.choose(wanted_languages, offered).typing[:40],
    )
    _record("started", visit, actor)
    _keep(visit, selectors.walk_of(visit), actor)
    return visit, token


@transaction.atomic
def act(
    *,
    taker: selectors.Taker,
    visit_id: str,
    action: str,
    read_answers: Callable[[Screen], dict[str, Any]],
    state_name: str | None = None,
    language: str = "",
) -> Visit:
    """Take one action. Raises `Unanswered` for faults on the screen, in the questionnaire's `language`.

    `read_answers` is given the screen once the visit is locked, so that a repeated request meets the next one.
    """
    visit = selectors.visit_among(selectors.own_visits(taker), visit_id, lock=True)
    if visit.status != Status.IN_PROGRESS:
        raise errors.ActionNotAvailable
    walk, actor = selectors.walk_of(visit), signed_in(taker)
    if state_name not in (None, rules.state_name(walk, is_aside=visit.is_aside)):
        raise errors.StaleState
    if walk.screen is None or action not in rules.available_actions(walk, is_aside=visit.is_aside):
        raise errors.ActionNotAvailable

    if action == Action.SEE_OTHER_OPTIONS or (action == Action.GO_BACK and visit.is_aside):
        audit.apply_changes(visit, {"is_aside": not visit.is_aside})
        return visit
    visit.acted_at = timezone.now()
    now = selectors.circumstances_of(visit)
    if action == Action.CANCEL:
        _end(visit, Status.CANCELLED, walk.flow.values(finished=False), actor)
    elif action == Action.GO_BACK:
        _keep(visit, walk.back(now), actor)
    else:
        spoken = selectors.circumstances_of(visit, language=language)
        _keep(visit, replace(walk.forward(walk.screen, read_answers(walk.screen), spoken), circumstances=now), actor)
    return visit


@transaction.atomic
def review_visit(*, actor: User, visit_id: str, is_reviewed: bool | None = None, note: str | None = None) -> None:
    require(actor, "visits.change_visit")
    visit = selectors.visit_among(selectors.managed_visits(actor), visit_id, lock=True)
    changes: dict[str, Any] = {} if note is None else {"note": note}
    if is_reviewed is not None:
        changes["reviewed_at"] = (visit.reviewed_at or timezone.now()) if is_reviewed else None
    if changed := audit.apply_changes(visit, changes):
        _record("reviewed", visit, actor, fields=changed, reviewed=visit.reviewed_at is not None)


def _keep(visit: Visit, walk: Walk, actor: User | None) -> None:
    """Like autosaves, steps are not audited."""
    screen = walk.screen
    visit.kept = walk.flow.remembered()
    if screen is None:
        visit.ending = walk.flow.ending.name if walk.flow.ending else ""
        _end(visit, Status.COMPLETED, walk.flow.values(), actor)
    else:
        visit.steps, visit.recalled = list(walk.steps), walk.recalled or {}
        visit.save(update_fields=["steps", "recalled", "kept", "acted_at"])


def _end(visit: Visit, status: Status, values: dict[str, Any], actor: User | None) -> None:
    visit.status, visit.values, visit.steps, visit.recalled, visit.is_aside = status, values, [], {}, False
    visit.save()
    _record(status, visit, actor)


def _record(event: str, visit: Visit, actor: User | None, **details: Any) -> None:
    audit.record(f"visits.visit.{event}", visit, actor=actor, owner_id=visit.interview.creator_id, **details)
