"""The webhook events for survey responses, and their payload."""

from typing import Any

from lifecycle import selectors
from lifecycle.models import Survey, SurveyResponse
from survey_platform.outbox.events import Event, Topic
from survey_platform.questionnaires.selectors import parsed_version


def _describe(response: SurveyResponse) -> dict[str, Any]:
    """Build the payload. It omits `secret_id`, which grants access. An anonymous response names no person."""
    return {
        "number": response.number,
        "survey_id": response.survey_id,
        "collector_id": response.collector_id,
        "version": parsed_version(response.version_id).number,
        "status": response.status,
        "language": response.language,
        "respondent_id": response.respondent_id,
        "invited_email": response.invitation.email if response.invitation else None,
        "started_at": response.started_at,
        "completed_at": response.completed_at,
        "values": response.values,
    }


_SURVEYS = Topic(
    model=Survey,
    subject_model=SurveyResponse,
    permission=selectors.MANAGE_OWN,
    visible=selectors.managed_surveys,
    visible_subjects=selectors.managed_responses,
    describe=_describe,
    owner_field="creator_id",
)
COMPLETED = Event("response.completed", "A survey response is completed", _SURVEYS)
ABANDONED = Event("response.abandoned", "A survey response is abandoned", _SURVEYS)
