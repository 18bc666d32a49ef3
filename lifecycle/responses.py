"""Describes survey responses to the code that all responses share: pages, results, exports and retention."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from lifecycle import selectors
from lifecycle.models import Claim, Flag, Participation, Survey, SurveyResponse, TextPrint, new_response_id
from lifecycle.services import flags, screens, surveys
from lifecycle.states import OnePer, ResponseStatus, Verdict
from survey_platform.accounts.models import User
from survey_platform.questionnaires.flow import Flow
from survey_platform.responses.kinds import ResponseSnapshot, VersionedResponseKind
from survey_platform.responses.models import Outcome
from survey_platform.responses.moves import Move, item_name_of
from survey_platform.responses.position import LastScreen


class SurveyResponseKind(VersionedResponseKind):
    name, subject_name, title, export_name = "survey", "survey", "Survey responses", "survey-responses"
    subject_model, response_model = Survey, SurveyResponse
    subject_field, respondent_field = "survey", "respondent"
    outcomes = {status: Outcome(status) for status in ResponseStatus.values}
    completed_at_field = changed_at_field = "last_activity_at"
    answer_fields = ["answers"]
    forgotten_values = {
        "answers": [],
        "values": {},
        "respondent": None,
        "invitation": None,
        "session_id": "",
        "verdict_note": "",
    }

    publish = staticmethod(surveys.launch_survey)
    find_subject = staticmethod(selectors.survey_named)
    position_of = staticmethod(selectors.place_of)
    flow_of = staticmethod(selectors.flow_of)

    def outcome_of(self, response: SurveyResponse) -> Outcome:
        return Outcome.EXCLUDED if response.verdict == Verdict.EXCLUDED else super().outcome_of(response)

    def values_of(self, response: SurveyResponse) -> Mapping[str, Any]:
        return selectors.flow_of(response).values(finished=False) if response.values is None else response.values

    def apply_move(self, handle: int, move: Move, *, user: User | None, link: selectors.Link) -> None:
        screens.make_move(actor=user, response_id=handle, move=move, link=link)

    def forget(self, responses: QuerySet[SurveyResponse]) -> None:
        # If the limit of one response per account was set later, earlier respondents have no `Participation` yet.
        limited = responses.filter(self.is_completed, survey__one_response_per=OnePer.ACCOUNT).exclude(respondent=None)
        participations = [
            Participation(survey_id=survey, user_id=user, done_on=timezone.localdate(at))
            for survey, user, at in limited.values_list("survey", "respondent", "last_activity_at")
        ]
        Participation.objects.bulk_create(participations, ignore_conflicts=True)
        Claim.objects.filter(response__in=responses).delete()
        TextPrint.objects.filter(response__in=responses).delete()
        for number in responses.exclude(self.is_completed).values_list("pk", flat=True):
            # A new id, which no client knows, keeps the draft from being filled in again.
            SurveyResponse.objects.filter(pk=number).update(secret_id=new_response_id())
        responses.filter(verdict=Verdict.FLAGGED).update(verdict="")
        super().forget(responses)

    def snapshot(self, response: SurveyResponse) -> ResponseSnapshot:
        if response.values is None:
            flow = selectors.flow_of(response)
            values = flow.values(finished=False)
        else:
            values, circumstances = response.values, selectors.circumstances_of(response, response.last_activity_at)
            flow = Flow(self.definition_of(response), values, circumstances)
        return ResponseSnapshot(
            response.started_at,
            response.language,
            flow,
            values,
            collector=response.collector_id,
            duration=response.completed_at - response.started_at if response.completed_at else None,
            last_screen=_last_screen(response, values),
        )

    def collectors(self, subject: Survey) -> dict[int, str]:
        return dict(subject.collectors.order_by("pk").values_list("pk", "name"))

    def can_be_flagged(self, response: SurveyResponse) -> bool:
        return response.status == ResponseStatus.COMPLETED

    def flag_responses(self, subject_id: int, responses: list[SurveyResponse]) -> None:
        flags.flag_answers(survey_id=subject_id, responses=responses)

    def flag_outliers(self, subject_id: int) -> None:
        if median := flags.median_seconds(self, subject_id):
            flags.flag_speeders(source=self, survey_id=subject_id, median=median)

    def flags_of(self, responses: Sequence[SurveyResponse]) -> dict[int, list[Flag]]:
        return flags.with_expected_flags(self, responses)


def _last_screen(response: SurveyResponse, values: Mapping[str, Any]) -> LastScreen | None:
    """Return where a response was abandoned, if that was on the site's pages and the API has not changed it since."""
    progress = response.progress
    if response.status != ResponseStatus.ABANDONED or "steps" not in progress:
        return None
    walk = selectors.place_of(response).walk
    screen = LastScreen.of(walk.screen)
    typed = map(item_name_of, progress.get("entries") or ())
    seen = {*walk.answers, *screen.questions, *(progress.get("recalled") or ()), *typed}
    return screen if all(item.name in seen for item in walk.definition.inputs if item.name in values) else None


SURVEY_RESPONSES = SurveyResponseKind()
