"""The webhook event for a completed visit, and its payload."""

from typing import Any

from survey_platform.outbox.events import Event, Topic
from survey_platform.questionnaires.selectors import parsed_version
from visits import selectors
from visits.models import Interview, Visit


def _describe(visit: Visit) -> dict[str, Any]:
    return {
        "id": visit.pk,
        "interview": visit.interview.slug,
        "version": parsed_version(visit.version_id).number,
        "language": visit.language,
        "user_id": visit.user_id,
        "ending": visit.ending,
        "started_at": visit.started_at,
        "completed_at": visit.acted_at,
        "values": visit.values,
    }


_INTERVIEWS = Topic(
    model=Interview,
    subject_model=Visit,
    permission=selectors.MANAGE_OWN,
    visible=selectors.managed_interviews,
    visible_subjects=selectors.managed_visits,
    describe=_describe,
    owner_field="creator_id",
)
COMPLETED = Event("visit.completed", "A visit is completed", _INTERVIEWS)
