"""Survey responses, as the results read them."""

from collections.abc import Mapping
from typing import Any

from lifecycle import screening, selectors
from lifecycle.models import Survey, SurveyResponse
from lifecycle.services import flags
from lifecycle.states import ResponseStatus, Verdict
from survey_platform.questionnaires.definition import Definition
from survey_platform.questionnaires.flow import Flow
from survey_platform.questionnaires.selectors import definitions_beside, parsed_version
from survey_platform.responses.moves import item_of
from survey_platform.results import facts
from survey_platform.results.figures import Numbers
from survey_platform.results.models import Outcome
from survey_platform.results.scope import Scope
from survey_platform.results.services import counts_for
from survey_platform.results.sources import Reading, Source


class Surveys(Source):
    subjects, responses, subject_field = Survey, SurveyResponse, "survey"

    def read(self, response: SurveyResponse) -> Reading:
        version = parsed_version(response.version_id)
        if response.values is None:
            flow = selectors.flow_of(response)
        else:
            flow = Flow(
                version.definition, response.values, selectors.circumstances_of(response, response.last_activity_at)
            )
        values = flow.values(finished=False) if response.values is None else response.values
        return Reading(
            Outcome.EXCLUDED if response.verdict == Verdict.EXCLUDED else Outcome(response.status),
            response.started_at,
            version.number,
            response.language,
            flow,
            values,
            collector=response.collector_id,
            duration=response.completed_at - response.started_at if response.completed_at else None,
            last_screen=_last_screen(response, values),
        )

    def definitions(self, subject: Survey) -> dict[int, Definition]:
        return definitions_beside(subject.version_id)

    def collectors(self, subject: Survey) -> dict[int, str]:
        return dict(subject.collectors.order_by("pk").values_list("pk", "name"))

    def inspect(self, subject_id: int, responses: list[Any]) -> None:
        flags.flag_answers(survey_id=subject_id, responses=responses)

    def conclude(self, subject_id: int) -> None:
        times = Numbers(counts_for(self, subject_id, Scope())[facts.SECONDS])
        if times.total >= screening.FEWEST_FOR_A_MEDIAN and times.median:
            flags.flag_speeders(source=self, survey_id=subject_id, median=times.median)


def _last_screen(response: SurveyResponse, values: Mapping[str, Any]) -> facts.LastScreen | None:
    """Known only of a response that was left on the site's pages, and not continued through the API."""
    progress = response.progress
    if response.status != ResponseStatus.ABANDONED or "steps" not in progress:
        return None
    walk = selectors.place_of(response).walk
    screen = facts.LastScreen.of(walk.screen)
    typed = map(item_of, progress.get("entries") or ())
    seen = {*walk.answers, *screen.questions, *(progress.get("recalled") or ()), *typed}
    return screen if all(item.name in seen for item in walk.definition.inputs if item.name in values) else None


SURVEYS = Surveys()
