"""Visits, as the results read them."""

from survey_platform.questionnaires.definition import Definition
from survey_platform.questionnaires.selectors import definitions_beside, parsed_version
from survey_platform.results.facts import LastScreen
from survey_platform.results.models import Outcome
from survey_platform.results.sources import Reading, Source
from visits import selectors
from visits.models import Interview, Visit
from visits.states import Status

_OUTCOMES: dict[str, Outcome] = {
    Status.IN_PROGRESS: Outcome.STARTED,
    Status.COMPLETED: Outcome.COMPLETED,
    Status.CANCELLED: Outcome.ABANDONED,
}


class Interviews(Source):
    subjects, responses, subject_field = Interview, Visit, "interview"
    noun, abandoned = "visits", "Cancelled"

    def read(self, response: Visit) -> Reading:
        flow, number = selectors.flow_of(response), parsed_version(response.version_id).number
        outcome, duration = _OUTCOMES[response.status], response.acted_at - response.started_at
        left = LastScreen(**response.progress["left"]) if "left" in response.progress else None
        return Reading(
            outcome,
            response.started_at,
            number,
            flow.language,
            flow,
            response.values or {},
            duration=duration,
            last_screen=left,
        )

    def definitions(self, subject: Interview) -> dict[int, Definition]:
        return definitions_beside(subject.version_id)
