"""Describes visits to the code that all responses share: pages, results, exports and retention."""

from collections.abc import Mapping
from typing import Any

from survey_platform.accounts.models import User
from survey_platform.foundations.refusals import AccessDenied
from survey_platform.questionnaires.definition import Page
from survey_platform.questionnaires.flow import Flow
from survey_platform.responses.kinds import ResponseSnapshot, VersionedResponseKind
from survey_platform.responses.models import Outcome
from survey_platform.responses.moves import Move, entry_name
from survey_platform.responses.position import LastScreen
from visits import selectors
from visits.models import Interview, Visit
from visits.services import interviews, visits
from visits.states import Status


def taker_of(handle: list[Any], user: User | None) -> selectors.Taker:
    """Return who is taking a visit: the guest token in a page's handle (`[visit id, token]`), or else the user."""
    taker: selectors.Taker | None = handle[1] or user
    if taker is None:
        raise AccessDenied
    return taker


class VisitKind(VersionedResponseKind):
    name, subject_name, title, export_name = "visit", "interview", "Visits", "visits"
    noun, abandoned_label = "visits", "Cancelled"
    subject_model, response_model, subject_field = Interview, Visit, "interview"
    outcomes = {
        Status.IN_PROGRESS: Outcome.STARTED,
        Status.COMPLETED: Outcome.COMPLETED,
        Status.CANCELLED: Outcome.ABANDONED,
    }
    completed_at_field = changed_at_field = "acted_at"
    answer_fields = ["progress", "values"]
    # Without a user or a token, nobody can continue the visit. Its ending goes because it reveals the answers.
    forgotten_values = {"values": {}, "ending": "", "note": "", "user": None, "guest_token_hash": ""}

    publish = staticmethod(interviews.launch_interview)
    position_of = staticmethod(selectors.place_of)
    flow_of = staticmethod(selectors.flow_of)
    values_of = staticmethod(selectors.values_of)

    def find_subject(self, key: str) -> Interview | None:
        return Interview.objects.filter(slug=key).first()

    def has_ended(self, response: Visit) -> bool:
        return response.status != Status.IN_PROGRESS

    def ending_of(self, response: Visit, flow: Flow) -> Page | None:
        return selectors.ending_of(response)

    def typed_values_of(self, response: Visit) -> Mapping[str, Any]:
        inputs, entries = self.definition_of(response).inputs, response.progress.get("entries", {})
        typed = {item.name: texts[0] for item in inputs if (texts := entries.get(entry_name(item.name)))}
        return self.values_of(response) | typed

    def apply_move(self, handle: list[Any], move: Move, *, user: User | None, link: Interview) -> None:
        visits.act(taker=taker_of(handle, user), visit_id=handle[0], move=move, language=move.typing)

    def snapshot(self, response: Visit) -> ResponseSnapshot:
        flow, left = self.flow_of(response), response.progress.get("left")
        return ResponseSnapshot(
            response.started_at,
            flow.language,
            flow,
            response.values or {},
            duration=response.acted_at - response.started_at,
            last_screen=LastScreen(**left) if left else None,
        )


VISITS = VisitKind()
