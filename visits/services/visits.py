import secrets
from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone

from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require, signed_in
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.texts import digest
from survey_platform.outbox import services as outbox
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.responses.moves import Action, ActionNotAvailable, Move
from survey_platform.responses.position import Position
from visits import errors, selectors, webhooks
from visits.models import Visit
from visits.states import Status

GUEST_PREFIX = "guest_"


@transaction.atomic
def start_visit(
    *, actor: User | None, slug: str, wanted_languages: Sequence[str] = (), seed: str = "", zone: str = ""
) -> tuple[Visit, str | None]:
    """Create a visit. Return it and, for a guest, its token, of which only a hash is stored."""
    interview = selectors.published_interview(slug)
    if actor is None and not interview.allow_guests:
        raise errors.GuestsNotAllowed
    token = None if actor else GUEST_PREFIX + secrets.token_hex(32)
    offered = parsed_version(interview.version_id).definition.languages
    visit = Visit.objects.create(
        interview=interview,
        version_id=interview.version_id,
        user=actor,
        progress={"seed": seed or secrets.token_hex(16), "zone": zone},
        guest_token_hash=digest(token) if token else "",
        language=LanguageChoice.choose(wanted_languages, offered).typing[:40],
    )
    _audit("started", visit, actor)
    _save_position(visit, selectors.place_of(visit), actor)
    return visit, token


@transaction.atomic
def act(*, taker: selectors.Taker, visit_id: str, move: Move, language: str = "") -> Visit:
    """Apply a move to a visit, and store `language` if it is given. Raises `Unanswered` for invalid answers."""
    visit = selectors.own_visit(taker, visit_id, lock=True)
    if visit.status != Status.IN_PROGRESS:
        raise ActionNotAvailable
    position = selectors.place_of(visit).after(move, timezone.now())
    visit.language = language[:40] or visit.language
    visit.acted_at = position.walk.circumstances.now
    if move.action == Action.CANCEL:
        _end_visit(visit, Status.CANCELLED, position, signed_in(taker))
    else:
        _save_position(visit, position, signed_in(taker))
    return visit


@transaction.atomic
def review_visit(*, actor: User, visit_id: str, is_reviewed: bool | None = None, note: str | None = None) -> None:
    require(actor, "visits.change_visit")
    visit = selectors.visit_among(selectors.managed_visits(actor), visit_id, lock=True)
    changes: dict[str, Any] = {} if note is None else {"note": note}
    if is_reviewed is not None:
        changes["reviewed_at"] = (visit.reviewed_at or timezone.now()) if is_reviewed else None
    if changed := save_changes(visit, changes):
        _audit("reviewed", visit, actor, fields=changed, reviewed=visit.reviewed_at is not None)


def _save_position(visit: Visit, position: Position, actor: User | None) -> None:
    """Save the progress, or complete the visit after its last screen. Like autosaves, steps are not audited."""
    if position.walk.screen is None:
        visit.ending = position.walk.flow.ending.name if position.walk.flow.ending else ""
        _end_visit(visit, Status.COMPLETED, position, actor)
        outbox.announce(webhooks.COMPLETED, visit.interview, [visit.pk])
    else:
        visit.progress = position.stored()
        visit.save(update_fields=["progress", "language", "acted_at"])


def _end_visit(visit: Visit, status: Status, position: Position, actor: User | None) -> None:
    unsaved = {name: getattr(visit, name) for name in ("language", "acted_at", "ending")}
    visit.save_for_recount(
        status=status, values=position.walk.values(), progress=position.stored(ended=True), **unsaved
    )
    _audit(status, visit, actor)


def _audit(event: str, visit: Visit, actor: User | None, **details: Any) -> None:
    audit.record(f"visits.visit.{event}", visit, actor=actor, owner_id=visit.interview.creator_id, **details)
