"""Records audit events. Call these functions inside the transaction of the change that they describe."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Model
from django.utils import timezone

from survey_platform.access.checks import Actor
from survey_platform.audit.models import Event
from survey_platform.foundations.database.statements import insert


def record(action: str, subject: Model, *, actor: Actor | None, owner_id: int | None = None, **details: Any) -> None:
    """Record an audit event. `details` may hold ids, states and field names, but never an answer or an address."""
    record_many(action, subject._meta.model, [subject.pk], actor=actor, owner_id=owner_id, **details)


def record_many(
    action: str,
    model: type[Model],
    ids: Iterable[object],
    *,
    actor: Actor | None,
    owner_id: int | None = None,
    **details: Any,
) -> None:
    event = {
        "at": timezone.now(),
        "action": action,
        "actor_id": actor.pk if actor else None,
        "subject_type": model._meta.label_lower,
        "owner_id": owner_id,
        "details": details,
    }
    insert(Event, (event | {"subject_id": str(subject_id)} for subject_id in ids))
